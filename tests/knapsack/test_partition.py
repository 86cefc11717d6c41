from decimal import Decimal
from random import Random

import pytest

from hybrid import InputError
from hybrid_models.knapsack import Partition, partition


def difference(numbers, split):
    assert sorted(split.first + split.second) == list(range(len(numbers)))
    return abs(sum(numbers[k] for k in split.first) - sum(numbers[k] for k in split.second))


def test_the_example_of_the_book():
    assert partition([100, 70, 50, 20]) == Partition(0, (0, 3), (1, 2), optimal=True)


@pytest.mark.parametrize(("numbers", "least"), [([], 0), ([1], 1), ([5, 5, 3, 3, 3], 1)])
def test_the_nearest_point_outside_the_window_is_kept(numbers, least):
    assert partition(numbers).difference == least


def test_partitions_equal_exhaustive_search():
    for seed in range(150):
        random = Random(seed)
        top = random.choice((5, 100, 10**15))
        numbers = [random.randint(-top // 3, top) for _ in range(random.randint(1, 14))]
        sums = {0}
        for number in numbers:
            sums = {total + sign * number for total in sums for sign in (1, -1)}
        split = partition(numbers)
        assert split.optimal
        assert split.difference == difference(numbers, split) == min(map(abs, sums))


def test_decimals_are_exact():
    assert partition([0.1, "0.2", Decimal("0.35")]).difference == Decimal("0.05")


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": 1}])
def test_a_limit_leaves_a_partition_that_is_not_called_optimal(limit):
    numbers = Random(0).sample(range(10**16), 50)
    split = partition(numbers, **limit)
    assert not split.optimal
    assert split.difference == difference(numbers, split)


@pytest.mark.parametrize(("numbers", "cause"), [([2**62, 1], "add up"), (["many"], "not a number")])
def test_bad_numbers(numbers, cause):
    with pytest.raises(InputError, match=cause):
        partition(numbers)
