"""Live bounds and Ctrl-C, on a pseudo-terminal."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import hybrid

pty = pytest.importorskip("pty")


@contextmanager
def on_terminal(line):
    """Gives the process, and a function that reads its standard error up to a pattern."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "hybrid", *line.split()],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)

    def expect(pattern):
        seen = ""
        while not re.search(pattern, seen):
            assert select.select([ours], [], [], 120)[0], seen
            seen += os.read(ours, 4096).decode(errors="replace")

    try:
        yield process, expect
    finally:
        process.kill()
        process.communicate()
        os.close(ours)


def test_bounds_are_live_and_ctrl_c_keeps_the_best_solution(command):
    command("generate tardy-jobs --jobs 60 -o hard.csv")
    with on_terminal("solve hard.csv jobs.csv --method big-m --time-limit 100 --json -o out.csv") as running:
        process, expect = running
        expect(r"\r[\d.]+ s  objective \d+, bound \d+, gap [\d.]+%")
        process.send_signal(signal.SIGINT)
        record = json.loads(process.stdout.read())  # one line: the second file is never started
        assert process.wait() == 130
    assert (record["status"], record["interrupted"]) == ("feasible", True)
    assert record["bound"] <= hybrid.solve(hybrid.read("hard.csv")).objective <= record["objective"]
    assert command("verify hard.csv out.csv")[1] == f"hard.csv: valid, objective {record['objective']}\n"


def test_an_experiment_shows_a_bar(command):
    Path("plan.toml").write_text('instances = ["jobs.csv"]\n[configurations.a]\nmethod = "big-m"\n')
    with on_terminal("experiment plan.toml --store runs.db") as (process, expect):
        expect(r"\r\[-+\] 0 of 1 run")
        assert b"1 run, 1 new: 1 optimal" in process.stdout.read()
