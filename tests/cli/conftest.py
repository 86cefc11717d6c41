import shutil

import pytest

from hybrid.cli import main
from tests.conftest import ROOT


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Runs a command line in a folder that holds jobs.csv, and gives its exit code, output and errors."""
    shutil.copy(ROOT / "instances" / "jobs-10.csv", tmp_path / "jobs.csv")
    monkeypatch.chdir(tmp_path)

    def run(line):
        code = main(line.split())
        return code, *capfd.readouterr()

    return run
