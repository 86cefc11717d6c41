import csv
from pathlib import Path

import pytest

import hybrid
from hybrid import InputError, VerificationError
from hybrid_models.lateness import PROBLEM, Lateness

from .exhaustive import TABLE_1_1, of

SAMPLES = Path(__file__).parents[2] / "instances"
RPQ = PROBLEM.formats["rpq"]
TWO = Lateness.from_tails([0, 1], [5, 2], [1, 9])


def test_published_optima(data):
    folder = data / "rpq_carlier"
    instances = hybrid.read_all(folder / "carl.data.txt")
    assert hybrid.read_all(folder / "schr.data.txt").keys() >= instances.keys()
    instances |= {path.name: hybrid.read(path) for path in folder.glob("in*.txt")}
    with (folder / "optima.csv").open() as file:
        optima = {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
    assert len(optima) == 12
    for method in ("edge-finding", "carlier", "bisection"):
        results = {name: hybrid.solve(instance, method) for name, instance in instances.items()}
        assert {name: result.objective for name, result in results.items()} == optima
        assert all(result.status == "optimal" for result in results.values())


def test_with_tails_the_objective_is_the_makespan():
    result = hybrid.solve(TWO)
    assert result.objective == 12
    assert PROBLEM.describe(TWO, result.solution) == "the tail of job 2 ends last, at 12"


@pytest.mark.parametrize("header", ["2", " 2   3", "# two jobs\n2"])
def test_a_single_rpq_instance(header):
    text = f"{header}\r\n0 5 1\r\n1 2 9"
    assert RPQ.detect(text)
    assert RPQ.parse(text) == {"": TWO}


def test_rpq_blocks_with_known_answers():
    text = "data.000:\n2\n0 5 1\n1 2 9\n\ncarl:\n12\n1\n0\n\ndata.001:\n1\n0 1 2\nschr:\n3\n1\n"
    assert RPQ.detect(text)
    assert RPQ.parse(text) == {"data.000": TWO, "data.001": Lateness.from_tails([0], [1], [2])}


def test_a_count_with_other_rows_is_not_taken_for_rpq():
    assert not RPQ.detect("2\n0 5 1\n1 2 9\n10\n")
    assert not RPQ.detect("1 3\n4 5 6\n1 2 3\n0\n9\n")
    assert not RPQ.detect("2 3\n5 1\n2 9\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n0 5 1\n1 2 9\n", "line 3: the file ends after 2 jobs, but its header announces 3"),
        ("1 3\n0 5 1\n1 2 9\n", "line 3: expected the end"),
        ("2 3\n0 5 1\n1 2\n", "line 3: expected 3 numbers for job 2"),
        ("1 4\n0 5 1\n", "line 1: expected the number of jobs"),
        ("1\n0 -5 1\n", "line 2: job 1 has the negative duration"),
        ("data.1:\n1\n0 5 1\n1 2 9\n", "line 4: expected a name"),
        ("data.1:\n1\n0 5 1\ndata.1:\n0\n", "line 4: there is already an instance data.1"),
    ],
)
def test_damaged_rpq_files_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        RPQ.parse(text)


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("instance", [TABLE_1_1, TWO, of()])
def test_files_round_trip(tmp_path, instance, suffix):
    hybrid.write(instance, tmp_path / f"jobs.{suffix}")
    assert hybrid.read(tmp_path / f"jobs.{suffix}", problem="lateness") == instance


@pytest.mark.parametrize(("text", "message"), [("r,p\n0,1\n", "due"), ("r,p,d,q\n0,1,2,3\n", "both")])
def test_a_table_needs_due_dates_or_tails(tmp_path, text, message):
    (tmp_path / "jobs.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        hybrid.read(tmp_path / "jobs.csv", problem="lateness")


def test_samples_are_solved_and_drawn():
    for instance in (
        hybrid.read(SAMPLES / "lateness.csv", problem="lateness"),
        hybrid.read(SAMPLES / "tails.txt"),
    ):
        result = hybrid.solve(instance)
        assert result.status == "optimal"
        ax = hybrid.plot(instance, result.solution).axes[0]
        assert [label.get_text() for label in ax.get_yticklabels()] == [
            row["job"] for row in result.solution["schedule"]
        ]


def test_generators_keep_to_their_ranges():
    options = {"seed": 3, "jobs": 2000, "release_range": 20, "due_range": 30}
    first, second = (hybrid.generate("lateness", family, **options) for family in "ls")
    assert first == hybrid.generate("lateness", "l", **options) != hybrid.generate("lateness", "l", jobs=2000)
    assert (min(first.duration), max(first.duration)) == (10, 100)
    slack = [d - r - p for r, p, d in zip(second.release, second.duration, second.due, strict=True)]
    for values, most in ((first.release, 40_000), (first.due, 60_000), (slack, 60_000)):
        assert 0 <= min(values) < 0.01 * most and 0.99 * most < max(values) <= most
    with pytest.raises(InputError, match="option jobs"):
        hybrid.generate("lateness", jobs=2.5)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([0], [-1], [1]), "duration of '1': -1 is negative"),
        (([0, 1], [1], [1]), "release has 2 entries"),
        (([0], [1], [2**60]), "above 2"),
    ],
)
def test_bad_instances_are_refused(columns, message):
    with pytest.raises(InputError, match=message):
        Lateness(*columns)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("1", 0, 5)], "job 2 is not in the schedule"),
        ([("1", 0, 5), ("1", 5, 10)], "job 1 is scheduled twice"),
        ([("3", 0, 5)], "job 3 is not in the instance"),
        ([("2", 0, 2), ("1", 2, 7)], "before its release at 1"),
        ([("1", 0, 4), ("2", 5, 7)], "runs for 4, but its duration is 5"),
        ([("2", 4, 6), ("1", 0, 5)], "jobs 1 and 2 overlap"),
        ([("1", 0.5, 5.5)], "not a whole number"),
    ],
)
def test_the_verifier_refuses(rows, message):
    schedule = [dict(zip(("job", "start", "end"), row, strict=True)) for row in rows]
    with pytest.raises(VerificationError, match=message):
        PROBLEM.verify(TWO, {"schedule": schedule})
