from decimal import Decimal

import pytest

import hybrid
from hybrid import InputError, VerificationError
from hybrid_models.parallel_machines import ParallelMachines

DURATION, COST, RELEASE, DUE = [[4, 6], [3, 2], [5, 5]], [[1, 2], [3, 4], [5, 9]], [0, 1, 2], [9, 8, 7]
PLAIN = ParallelMachines.from_matrices(DURATION, COST, RELEASE, DUE)
SHARED = ParallelMachines.from_matrices(
    DURATION, COST, RELEASE, DUE, demand=[[2, 1], [1, 1], [2, 3]], capacities=[3, 4]
)
JAIN_GROSSMANN = "3 2\n1 2\n3 4\n5 9\n4 6\n3 2\n5 5\n0 1 2\n9 8 7"
CMIN = "3\n2\n4 2 1 3 1 3 5 2 5\n6 1 2 2 1 4 5 3 9\n3 4\n0 9 1 8 2 7\n"
DZN = """% a comment; with a semicolon
job_count = 3 ; machine_count = 2;
duration = [|4, 6|3, 2|5, 5|] ;
cost = [| 1, 2
        | 3, 4
        | 5, 9 |];
resource = [|2, 1|1, 1|2, 3|] ;
release = [0, 1, 2] ; deadline = [9, 8, 7] ;
capacities = [3, 4] ;
"""
TABLE = """job,machine,duration,cost,release,due,demand
a,oven,1.5,2.25,0,2,0.5
b,oven,2,1,0,2,1
b,kiln,2,3,0,2,1
"""


def read(tmp_path, text, name="instance.txt", **options):
    (tmp_path / name).write_text(text)
    return hybrid.read(tmp_path / name, **options)


@pytest.mark.parametrize(("text", "expected"), [(JAIN_GROSSMANN, PLAIN), (CMIN, SHARED), (DZN, SHARED)])
def test_text_formats_are_detected(tmp_path, text, expected):
    assert read(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JAIN_GROSSMANN.replace("3 2\n5", "-3 2\n5"), "line 6: the durations of job 2"),
        ("1 4\n1 2 3 4\n1 2 3\n", "line 3: expected 4 numbers"),
        (CMIN[:-3], "ends before the due date of job 3"),
        (DZN.replace("|5, 5|", "|"), "line 3: duration: expected 3 rows"),
        (DZN.replace("[3, 4]", "[3, x]"), "line 9: capacities: 'x'"),
        (DZN.replace("capacities = [3, 4] ;", ""), "ends without capacities"),
    ],
)
def test_damaged_files_are_refused_with_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("instance", [PLAIN, SHARED])
def test_round_trip(tmp_path, instance, suffix):
    hybrid.write(instance, tmp_path / f"copy.{suffix}")
    assert hybrid.read(tmp_path / f"copy.{suffix}") == instance


def test_capacities_are_scaled_with_the_demands(tmp_path):
    for capacities, cost in (("1.5", "3.25"), ("1.4,1", "5.25")):
        assert hybrid.solve(read(tmp_path, TABLE, "a.csv", capacities=capacities)).objective == Decimal(cost)
    with pytest.raises(InputError, match="option capacities"):
        read(tmp_path, TABLE, "a.csv")
    with pytest.raises(InputError, match="option capacities"):
        read(tmp_path, "job,machine,duration,cost,due,demand\na,oven,1,1,2,0.1\n", "a.csv")
    with pytest.raises(InputError, match="3 capacities for 2 machines"):
        read(tmp_path, TABLE, "a.csv", capacities="1,2,3")
    with pytest.raises(InputError, match=r"4.*job b is listed twice for machine oven"):
        read(tmp_path, TABLE.replace("kiln", "oven"), "a.csv", capacities="2")


def test_bad_instances():
    with pytest.raises(InputError, match="two capacities"):
        ParallelMachines(["a", "b"], ["m", "m"], [1, 1], [1, 1], [0, 0], [2, 2], capacity=[1, 2])
    with pytest.raises(InputError, match="duration of 'a on m'"):
        ParallelMachines(["a"], ["m"], [-1], [1], [0], [2])
    with pytest.raises(InputError, match="cost must have 3 rows"):
        ParallelMachines.from_matrices(DURATION, COST[:2], RELEASE, DUE)
    with pytest.raises(InputError, match="sum of the costs"):
        ParallelMachines(["a"], ["m"], [1], [2**54], [0], [2])


def schedule(*rows):
    return {"schedule": [dict(zip(("job", "machine", "start", "end"), row, strict=True)) for row in rows]}


GOOD = [("1", "1", 0, 4), ("2", "1", 1, 4), ("3", "2", 2, 7)]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ([], "job 3 is not in the schedule"),
        ([GOOD[2]] * 2, "twice"),
        ([("4", "2", 2, 7)], "not in the instance"),
        ([("3", "3", 2, 7)], "cannot run on machine 3"),
        ([("3", "2", 1, 6)], "before its release"),
        ([("3", "2", 3, 8)], "is due at 7"),
        ([("3", "2", 2, 6)], "takes 5"),
        ([("3", "1", 2, 7)], "machine 1 is overloaded at 2: it runs 1, 2, 3"),
    ],
)
def test_the_verifier_names_each_fault(last, message):
    assert hybrid.verify(SHARED, schedule(*GOOD)) == 13
    with pytest.raises(VerificationError, match=message):
        hybrid.verify(SHARED, schedule(*GOOD[:2], *last))


@pytest.mark.parametrize("family", ["disjunctive", "cumulative"])
def test_generators_are_seeded(family):
    first, again, other = (
        hybrid.generate("parallel-machines", family, seed=s, jobs=7, machines=2) for s in (1, 1, 2)
    )
    assert first == again != other
    assert (len(first.jobs), len(first.machines)) == (7, 2)
    assert hybrid.solve(hybrid.generate("parallel-machines", family, jobs=0)).objective == 0


def test_the_chart_has_a_row_for_each_machine():
    (ax,) = hybrid.plot(SHARED, schedule(*GOOD)).axes
    assert [label.get_text() for label in ax.get_yticklabels()] == ["1", "2"]
    assert ax.get_title("left") == "3 jobs on 2 of 2 machines, cost 13"
