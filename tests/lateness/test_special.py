import re

import pytest

import hybrid
from hybrid import InputError
from hybrid_models.lateness import Lateness
from tests.checkers.test_single_machine import odd_gap

from .exhaustive import finish_of, of, outcomes, random_instance, sequence_of

EXAMPLE_2_1 = of((0, 10, 10), (2, 2, 4), (13, 10, 23), (15, 2, 17))


def front_of(instance):
    statistics = hybrid.solve(instance, "pareto").statistics
    assert statistics["complete"]
    return [(point["finish"], point["lateness"]) for point in statistics["front"]]


@pytest.mark.parametrize("method", ["falling-slack", "nested"])
def test_optimum_front_and_earliest_finish_equal_exhaustive_search(method):
    trade_offs = 0
    for seed in range(350):
        instance = random_instance(seed, method)
        points = outcomes(instance)
        front = sorted(a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points))
        assert front_of(instance) == front, seed
        trade_offs += len(front) > 1
        result = hybrid.solve(instance, method)
        assert (finish_of(result), result.objective) == front[-1]
        assert result.status == "optimal"
        for target in {late - less for _, late in front for less in (0, 1)}:
            result = hybrid.solve(instance, method, target=target)
            if target < front[-1][1]:
                assert result.status == "infeasible" and result.conflict
            else:
                assert result.objective <= target
                assert finish_of(result) == min(end for end, late in points if late <= target)
    assert trade_offs > 15


@pytest.mark.parametrize("method", ["falling-slack", "nested"])
def test_longer_instances_agree_with_the_default(method):
    for seed in range(150):
        instance = random_instance(seed, method, most=40)
        assert hybrid.solve(instance, method).bound == hybrid.solve(instance).objective, seed


@pytest.mark.parametrize(
    ("jobs", "front"),
    [
        ([(0, 4, 4), (1, 1, 2)], [(5, 3), (6, 2)]),
        ([(0, 6, 6), (1, 1, 2), (3, 1, 4)], [(8, 5), (10, 4)]),
        ([(0, 3, 3), (1, 1, 2), (4, 4, 8), (5, 1, 6)], [(9, 3), (10, 2)]),
        ([(0, 10, 10), (1, 1, 2), (4, 2, 6)], [(13, 9), (14, 8), (16, 6)]),
    ],
)
def test_fronts_that_algorithm_2_3_gets_wrong(jobs, front):
    assert front_of(of(*jobs)) == front


def test_example_2_1():
    assert front_of(EXAMPLE_2_1) == [(25, 8), (27, 4)]
    assert sequence_of(hybrid.solve(EXAMPLE_2_1, "falling-slack", target=4)) == [2, 1, 4, 3]
    assert hybrid.solve(EXAMPLE_2_1, "falling-slack", target=3).status == "infeasible"


@pytest.mark.parametrize(("numbers", "best"), [((1, 2, 3), 0), ((1, 1, 4), 1)])
def test_partition(numbers, best):
    assert hybrid.solve(of(*[(0, a, 7) for a in numbers], (3, 1, 4)), "nested").objective == best


def test_nested_proves_what_defeats_branching():
    result = hybrid.solve(Lateness(*odd_gap(40)), "nested")
    assert (result.status, result.objective) == ("optimal", 1)


def test_a_table_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="larger unit of time"):
        hybrid.solve(of((0, 10**12, 10**13), (1, 1, 2)), "nested")


def test_instances_on_which_the_algorithms_would_lie_are_refused():
    with pytest.raises(InputError, match=r"job 2 is due after job 3 and has more slack \(0 against -2\)"):
        hybrid.solve(of((1, 2, 5), (1, 2, 3), (2, 1, 1)), "falling-slack", target=2)
    with pytest.raises(InputError, match="job 1 is released after job 2 and is due after it"):
        hybrid.solve(of((3, 1, 5), (0, 1, 0), (0, 1, 4)), "nested", target=1)
    with pytest.raises(InputError, match=r"more slack .* released after"):
        hybrid.solve(of((0, 1, 1), (1, 1, 9)), "pareto")


def test_equal_releases_may_have_different_due_dates():
    assert hybrid.solve(of((0, 2, 2), (0, 2, 9), (0, 2, 4)), "nested").objective == 0


@pytest.mark.parametrize(
    ("method", "breaks"),
    [
        ("falling-slack", lambda a, b: b[2] > a[2] and b[2] - b[0] - b[1] > a[2] - a[0] - a[1]),
        ("nested", lambda a, b: b[0] > a[0] and b[2] > a[2]),
    ],
)
def test_a_refusal_names_two_jobs_that_break_the_condition(method, breaks):
    for seed in range(200):
        instance = random_instance(seed)
        jobs = list(zip(instance.release, instance.duration, instance.due, strict=True))
        if not any(breaks(a, b) for a in jobs for b in jobs if a[1] and b[1]):
            assert hybrid.solve(instance, method).objective == hybrid.solve(instance).objective
            continue
        with pytest.raises(InputError) as caught:
            hybrid.solve(instance, method)
        second, first = (jobs[int(name) - 1] for name in re.findall(r"job (\d+)", str(caught.value)))
        assert breaks(first, second)
