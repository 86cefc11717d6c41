"""A reader that leaves early, as `head` does, costs no file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def unread(line):
    """The exit code of a command whose output and messages nobody reads."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        return subprocess.call([sys.executable, "-m", "hybrid", *line.split()], stdout=pipe, stderr=pipe)


@pytest.mark.parametrize("flags", ["", "--json"])
def test_a_batch_is_finished_if_files_were_asked_for(command, flags):
    command("generate tardy-jobs --jobs 5 -o more.csv")
    assert unread(f"solve jobs.csv more.csv {flags}") == 141
    assert unread(f"solve jobs.csv more.csv {flags} -o out.json --plot chart.svg") == 0
    assert len(json.loads(Path("out.json").read_text())) == 2
    assert len(list(Path().glob("chart-*.svg"))) == 2


def test_every_report_is_written(command):
    Path("plan.toml").write_text('instances = ["jobs.csv"]\n[configurations.a]\nmethod = "big-m"\n')
    assert unread("experiment plan.toml --store runs.db --report a.md") == 0
    assert unread("report runs.db -o b.md -o c.csv") == 0
    assert all(Path(name).read_text() for name in ("a.md", "b.md", "c.csv"))
    assert unread("report runs.db") == 141
