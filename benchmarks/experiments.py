"""The book's tables 4.1 and 4.3–4.5 on quick plans, and what the command line and experiments cost."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hybrid.experiments.report.runs import load_runs

from .book_tables import book_tables
from .common import ROOT, main, markdown

_HYBRID = ("-m", "hybrid")
_TINY = """
instances = [{{problem = "tardy-jobs", jobs = 5, count = {count}}}]
[configurations.auto]
"""
_ORDINARY = """
instances = [{{problem = "tardy-jobs", jobs = 40, slack_range = 10, count = {count}}}]
time_limit = 5
[configurations.tight]
method = "branch-and-check"
cuts = "tng+ng"
no_heuristics = true
"""


def _seconds(*words: object) -> float:
    """Bytecode is cached, as in any installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    subprocess.run([sys.executable, *map(str, words)], check=True, stdout=subprocess.DEVNULL, env=environment)
    return time.perf_counter() - began


def _experiment(plan: str, count: int, workers: int) -> tuple[float, float]:
    """The seconds that the whole command takes, and those spent in solves."""
    print(f"{count} runs on {workers} worker(s)", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path, store = Path(folder, "plan.toml"), Path(folder, "runs.db")
        path.write_text(plan.format(count=count))
        whole = _seconds(*_HYBRID, "experiment", path, "--store", store, "--workers", workers)
        runs = load_runs(store)
    if failed := [run for run in runs if run.error]:
        raise SystemExit(failed[0].error)
    return whole, sum(run.seconds for run in runs)


def overhead(quick: bool) -> str:
    count = 4 if quick else 2000
    if not quick:
        _experiment(_TINY, 200, 1)  # compiles
    whole, solving = _experiment(_TINY, count, 1)
    row = [f"{count:,}", f"{whole:.1f} s", f"{solving:.1f} s", f"{1000 * (whole - solving) / count:.1f} ms"]
    return markdown(["Runs", "Whole command", "In solves", "Overhead a run"], [row])


def throughput(quick: bool) -> str:
    if not quick:
        _experiment(_ORDINARY, 20, 1)  # compiles
    rows = []
    for name, plan, count in [("40 jobs", _ORDINARY, 2 if quick else 600), ("5 jobs", _TINY, 2000)][
        : 2 - quick
    ]:
        one, two = (_experiment(plan, count, workers)[0] for workers in (1, 2))
        rows.append([name, f"{count:,}", f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"])
    return markdown(["Instances", "Runs", "One worker", "Two workers", "Ratio"], rows)


def start_up(quick: bool) -> str:
    commands = {
        'python -c "import pyscipopt, numba"': ("-c", "import pyscipopt, numba"),
        "hybrid solve instances/jobs-10.csv": (*_HYBRID, "solve", ROOT / "instances" / "jobs-10.csv"),
        "hybrid solve --help": (*_HYBRID, "solve", "--help"),
    }
    rounds = [[_seconds(*words) for words in commands.values()] for _ in range(1 if quick else 9)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    rows = [
        [f"`{name}`", f"{seconds:.2f} s", f"{seconds / medians[0]:.2f}"]
        for name, seconds in zip(commands, medians, strict=True)
    ]
    return markdown(["Command", "Median", "Ratio"], rows)


if __name__ == "__main__":
    main(
        __doc__,
        {
            "book-tables": book_tables,
            "command-start": start_up,
            "run-overhead": overhead,
            "worker-throughput": throughput,
        },
    )
