import logging
from datetime import datetime

import pytest
from matplotlib.figure import Figure

import hybrid
from hybrid import InputError, Units, VerificationError
from hybrid.pictures import Bar, gantt
from hybrid_models.tardy_jobs import TardyJobs
from hybrid_models.tardy_jobs.schedule import solution_from

JOBS = TardyJobs([0, 1, 2], [4, 3, 2], [5, 5, 9], [3, 7, 2], ["saw", "drill", "paint"])
SCHEDULE = solution_from(JOBS, [1, 2])


def spans(ax, label):
    """The (start, end, lane) of the boxes in the collection with this label."""
    (collection,) = (each for each in ax.collections if each.get_label() == label)
    boxes = (path.get_extents() for path in collection.get_paths())
    return [(round(box.x0, 6), round(box.x1, 6), round((box.y0 + box.y1) / 2)) for box in boxes]


def test_the_chart_shows_windows_runs_and_late_jobs():
    (ax,) = hybrid.plot(JOBS, SCHEDULE).axes
    assert [label.get_text() for label in ax.get_yticklabels()] == ["drill", "paint", "saw"]
    assert spans(ax, "on time") == [(1, 4, 0), (4, 6, 1)]
    assert spans(ax, "window") == [(1, 5, 0), (2, 9, 1)]
    assert (spans(ax, "late"), spans(ax, "window of a late job")) == ([(6, 10, 2)], [(0, 5, 2)])
    assert ax.get_title("left") == "2 of 3 jobs on time, late weight 3"


def test_bars_that_overlap_in_a_row_are_stacked():
    ax = Figure().add_subplot()
    gantt(ax, [Bar("a", 0, 4), Bar("a", 2, 6), Bar("a", 4, 5), Bar("b", 0, 1)], units=Units())
    assert spans(ax, "on time") == [(0, 4, 0), (4, 5, 0), (2, 6, 1), (0, 1, 2)]


def test_a_queue_of_late_jobs_does_not_squeeze_the_rest():
    instance = TardyJobs([0] * 9, [10] * 9, [10] * 9, [1] * 9)
    (ax,) = hybrid.plot(instance, solution_from(instance, [0])).axes
    assert ax.get_xlim()[1] < 15
    assert "run on until 90" in ax.get_xlabel()


@pytest.mark.parametrize(
    ("units", "tick"),
    [
        (Units(time_unit="minutes", clock=True), "02:00"),
        (Units(time_unit="minutes", origin=datetime(2026, 3, 4, 8)), "10:00"),
        (Units.decimal(time=2), "1.0"),
    ],
)
def test_the_axis_is_in_the_units_of_the_input(units, tick):
    ax = Figure().add_subplot()
    gantt(ax, [Bar("a", 0, 240)], units=units)
    assert tick in [label.get_text() for label in ax.get_xticklabels()]


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_the_suffix_gives_the_format_even_without_jobs(tmp_path, suffix, mark):
    hybrid.plot(TardyJobs([], [], [], []), {"schedule": []}, tmp_path / f"a.{suffix}")
    assert mark in (tmp_path / f"a.{suffix}").read_bytes()[:300]


def test_odd_names_are_drawn_with_one_warning_at_most(tmp_path, caplog):
    instance = TardyJobs([0, 0], [1, 1], [2, 2], [1, 1], [r"$\nosuch$", "工作"])
    with caplog.at_level(logging.WARNING, "hybrid"):
        hybrid.plot(instance, solution_from(instance, [0, 1]), tmp_path / "a.png")
    assert (tmp_path / "a.png").stat().st_size
    assert len(caplog.records) <= 1


def test_a_wrong_name_or_schedule_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png"):
        hybrid.plot(JOBS, SCHEDULE, tmp_path / "a.doc")
    with pytest.raises(VerificationError, match="not in the schedule"):
        hybrid.plot(JOBS, {"schedule": []}, tmp_path / "a.png")
    assert not list(tmp_path.iterdir())
