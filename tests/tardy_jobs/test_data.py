"""The instance, its generators and text formats, schedules and the verifier."""

import statistics

import numpy as np
import pytest

import hybrid
from hybrid import InputError, VerificationError
from hybrid_models.tardy_jobs import Group, TardyJobs
from hybrid_models.tardy_jobs.formats import FORMATS
from hybrid_models.tardy_jobs.schedule import on_time_sequence, solution_from
from tests.conftest import ROOT

from .exhaustive import feasible_sets, optimum, random_instance

COLUMNS = {"release": [0, 1, 2], "duration": [3, 2, 0], "due": [4, 4, 2], "weight": [5, 7, 1]}


def jobs(**changes):
    return TardyJobs(**{**COLUMNS, **changes})


def test_instances_compare_by_value_whatever_they_were_built_from():
    arrays = {name: np.array(column) for name, column in COLUMNS.items()}
    other = TardyJobs(**arrays, required=np.zeros(3, bool), cost=[])
    assert other == jobs() and hash(other) == hash(jobs())
    assert other.names == ("1", "2", "3") and not other.constrained


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration": [3, -2, 0]}, "duration"),
        ({"weight": [1, 2]}, "weight"),
        ({"due": [1, 2.5, 3]}, "due"),
        ({"due": [0, 0, 2**60]}, r"span .* above 2\*\*60"),
        ({"weight": [2**59, 2**59, 1]}, "sum of the weights"),
        ({"budget": 3}, "no column cost"),
        ({"budget": -1, "cost": [1, 1, 1]}, "budget"),
        ({"required": [1, 0]}, "one flag for each"),
        ({"required": [1, 0, "no"]}, "job 3: required"),
        ({"group": "abc", "groups": [Group("a"), Group("b")]}, "unknown group 'c'"),
    ],
)
def test_bad_data_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        jobs(**changes)


def test_exhaustive_search_on_a_case_worked_by_hand():
    assert sorted(feasible_sets(jobs())) == [(), (0,), (0, 2), (1,), (1, 2), (2,)]
    assert optimum(jobs()) == 5
    assert optimum(jobs(required=[1, 0, 0])) == 7
    assert optimum(jobs(required=[1, 1, 0])) is None


def test_a_job_that_happens_to_fit_is_on_time_only_without_side_constraints():
    assert on_time_sequence(jobs(), solution_from(jobs(), [])) == [0, 2]
    limited = jobs(cost=[1, 1, 1], budget=0)
    assert hybrid.verify(limited, solution_from(limited, [])) == 13


def test_any_sequence_gives_a_valid_schedule():
    for seed in range(200):
        instance = random_instance(seed)
        solution = solution_from(instance, range(0, len(instance.names), 2))
        value = hybrid.verify(instance, solution)
        assert value >= optimum(instance)
        assert hybrid.verify(instance, solution_from(instance, on_time_sequence(instance, solution))) <= value


@pytest.mark.parametrize(
    ("row", "changes", "message"),
    [
        (0, {"start": 0, "end": 2}, "job 2 starts at 0, before its release at 1"),
        (0, {"end": 2}, "job 2 runs for 1, but its duration is 2"),
        (0, {"on_time": False}, "job 2 is marked late"),
        (0, {"on_time": "yes"}, "neither true nor false"),
        (0, {"job": "1"}, "job 1 is scheduled twice"),
        (0, {"job": "x"}, "job x is not in the instance"),
        (2, {"on_time": True}, "job 1 is marked on time"),
        (2, {"start": 2, "end": 5}, "jobs 2 and 1 overlap"),
    ],
)
def test_the_verifier_names_what_is_broken(row, changes, message):
    solution = solution_from(jobs(), [1, 2])
    assert hybrid.verify(jobs(), solution) == 5
    solution["schedule"][row].update(changes)
    with pytest.raises(VerificationError, match=message):
        hybrid.verify(jobs(), solution)


@pytest.mark.parametrize("solution", [{}, {"schedule": []}, {"schedule": [3]}, {"schedule": [{"job": "1"}]}])
def test_the_verifier_refuses_incomplete_schedules(solution):
    with pytest.raises(VerificationError, match="schedule"):
        hybrid.verify(jobs(), solution)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"required": [1, 0, 0]}, "job 1 is required"),
        ({"cost": [0, 2, 2], "budget": 3}, "cost 4, above the budget of 3"),
        ({"group": "aaa", "groups": [Group("a", 3)]}, "below its min of 3"),
        ({"group": "aaa", "groups": [Group("a", 0, 1)]}, "above its max of 1"),
    ],
)
def test_the_verifier_checks_side_constraints(limits, message):
    with pytest.raises(VerificationError, match=message):
        hybrid.verify(jobs(**limits), solution_from(jobs(), [1, 2]))


@pytest.mark.parametrize("family", "sdb")
def test_a_seed_fixes_a_generated_instance(family):
    first, again, other = (hybrid.generate("tardy-jobs", family, seed=seed, jobs=30) for seed in (1, 1, 2))
    assert first == again != other
    assert hybrid.generate("tardy-jobs", family, jobs=0).names == ()
    with pytest.raises(InputError, match="option jobs"):
        hybrid.generate("tardy-jobs", family, jobs=-1)


def slacks(instance):
    return np.array(instance.due) - instance.release - instance.duration


def test_generators_follow_their_distributions():
    s = hybrid.generate("tardy-jobs", "s", jobs=2000, release_range=1, slack_range=10)
    assert (min(s.duration), max(s.duration), min(s.weight), max(s.weight)) == (1, 100, 1, 99)
    assert 1950 < max(s.release) <= 2000 and slacks(s).min() >= 0 and 19500 < slacks(s).max() <= 20000
    d = hybrid.generate("tardy-jobs", "d", jobs=2000, delta=10)
    assert max(abs(np.array(d.weight) - d.duration)) == 10 and max(d.weight) == 99
    b = hybrid.generate("tardy-jobs", "b", jobs=2000, load=2.2, max_slack=50)
    assert statistics.stdev(b.release) == pytest.approx((sum(b.duration) / 2.2 - 150) / 4, rel=0.05)
    assert (min(b.release), slacks(b).min(), slacks(b).max()) == (0, 0, 50)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("detienne", "3 1 1\r\n3 0 4 5 \r\n2 1 4 7\r\n0 2 2 1\r\n"),
        ("lefebvre", "3\n5\t0\t4\t3\t9\n7\t1\t4\t2\t9\n1\t2\t2\t0\t9\n\n\n# Generated"),
    ],
)
def test_text_formats(name, text):
    assert [key for key, format in FORMATS.items() if format.detect(text)] == [name]
    assert FORMATS[name].parse(text) == {"": jobs()}
    with pytest.raises(InputError, match=r"line \d+: the file ends after 3 jobs, .* announces 5"):
        FORMATS[name].parse("5" + text[1:])
    with pytest.raises(InputError, match="line 4"):
        FORMATS[name].parse("2" + text[1:])


def test_published_files(data):
    assert len(hybrid.read(data / "wntj_detienne" / "WNTJ_1_500_p100_r10_t10_c100e.dat").names) == 500
    assert hybrid.read(data / "wntj_lefebvre" / "instance_N20_R10_D10__0.txt").duration[0] == 28
    with pytest.raises(InputError, match=r"line \d+: .*after 9 jobs"):
        hybrid.read(data / "wntj_detienne" / "WNTJ_1_30_p100_r5_t1_c100j.dat")


@pytest.mark.parametrize("seed", range(8))
def test_json_keeps_everything(seed, tmp_path):
    instance = random_instance(seed, constrained=seed > 1)
    hybrid.write(instance, tmp_path / "jobs.json")
    assert hybrid.read(tmp_path / "jobs.json") == instance


def test_the_sample_with_side_constraints():
    folder = ROOT / "instances"
    instance = hybrid.read(folder / "orders.csv", budget="900.5", groups=folder / "orders-groups.csv")
    assert instance.units.text("cost", instance.budget) == "900.5"
    assert sum(instance.required) == 2 and len(instance.groups) == 3
