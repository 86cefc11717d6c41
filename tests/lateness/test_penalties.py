import math
import random
from decimal import Decimal

import pytest

import hybrid
from hybrid import InputError, Units
from hybrid.checkers import preemptive_bound
from hybrid_models.lateness import Lateness, dual_bound, minimize_penalty

from .exhaustive import TABLE_1_1, all_ends, of, random_instance

METHODS = ["deadlines", "branch-and-bound"]


def lateness(instance):
    return lambda job, end: end - instance.due[int(job) - 1]


def random_penalty(instance, seed):
    """Weighted lateness, squared tardiness, or steps with long flat stretches."""
    rng = random.Random(seed)
    weight = {name: rng.randint(0, 5) for name in instance.names}
    shape = rng.choice([lambda late: late, lambda late: max(late, 0) ** 2 / 4, lambda late: late // 5])
    return lambda job, end: weight[job] * shape(lateness(instance)(job, end))


def test_bound_and_methods_equal_exhaustive_search():
    searched = 0
    for seed in range(350):
        instance = random_instance(seed)
        penalty = random_penalty(instance, seed)
        schedules = list(all_ends(instance))
        best = min(max(penalty(str(job + 1), end) for job, end in ends.items()) for ends in schedules)
        bound = dual_bound(instance, penalty)
        assert bound <= best
        if all(instance.duration):
            lasts = [max(ends.items(), key=lambda pair: pair[1]) for ends in schedules]
            assert bound == min(penalty(str(job + 1), end) for job, end in lasts)
        searched += bound < best
        for method in METHODS:
            result = minimize_penalty(instance, penalty, method)
            assert (result.status, result.objective) == ("optimal", best), (seed, method)
            assert max(penalty(row["job"], row["end"]) for row in result.solution["schedule"]) == best
    assert searched > 50


def test_methods_agree_on_longer_instances():
    for seed in range(30):
        instance = hybrid.generate("lateness", "s", seed=seed, jobs=12, release_range=40, due_range=10)
        assert (
            len({minimize_penalty(instance, random_penalty(instance, seed), way).bound for way in METHODS})
            == 1
        )
        best = hybrid.solve(instance).objective
        assert all(minimize_penalty(instance, lateness(instance), way).objective == best for way in METHODS)


def test_the_dual_bound_takes_the_least_last_job():
    assert dual_bound(of((0, 1, 0), (0, 1, 1))) == 1
    assert dual_bound(TABLE_1_1) == 9
    instance = of((0, 2, 3), (1, 2, 0))
    assert minimize_penalty(instance, lateness(instance), "branch-and-bound").objective == 3


def test_the_dual_bound_can_beat_the_preemptive_bound():
    assert dual_bound(of((2, 1, 0), (1, 2, 1))) == 4
    assert preemptive_bound([2, 1], [1, 2], [0, 1]) == 3


def test_nodes_do_not_grow_with_the_due_dates():
    instances = [of((1, 1, 0), (0, 3, due), (2, 1, due)) for due in (10, 80)]
    results = [minimize_penalty(instance, lateness(instance), "branch-and-bound") for instance in instances]
    assert [result.objective for result in results] == [2, 2]
    assert results[0].statistics == results[1].statistics


@pytest.mark.parametrize("method", METHODS)
def test_limits_units_and_infinite_penalties(method):
    assert minimize_penalty(of(), lambda job, end: end, method).objective == 0
    instance = of((0, 10, 10), (1, 1, 2), (4, 2, 6), (90, 1, 200))
    stopped = minimize_penalty(instance, lateness(instance), method, time_limit=0)
    assert stopped.status == "feasible"
    assert stopped.bound <= 6 <= stopped.objective
    tenths = Lateness([0, 1], [15, 5], [0, 0], units=Units.decimal(time=1))
    result = minimize_penalty(tenths, lambda job, end: math.inf if job == "2" and end > 1 else end, method)
    assert result.objective == Decimal("2.1")


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="no method 'fast'"):
        minimize_penalty(TABLE_1_1, lateness(TABLE_1_1), "fast")
    with pytest.raises(InputError, match="time_limit"):
        minimize_penalty(TABLE_1_1, lateness(TABLE_1_1), time_limit=-1)
    with pytest.raises(InputError, match=r"penalty of job \d at \d+ is nan"):
        minimize_penalty(TABLE_1_1, lambda job, end: math.nan)
