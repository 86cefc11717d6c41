import pytest

from benchmarks.tardy_peers import PEERS

from .exhaustive import optimum, random_instance


@pytest.mark.parametrize("name", PEERS)
def test_peers_equal_exhaustive_search(name):
    for seed in range(25):
        instance = random_instance(seed, max_jobs=7)
        assert PEERS[name](instance, 60) == (optimum(instance), True), seed
