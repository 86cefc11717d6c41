import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from hybrid import registry


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder that holds toy.py, and leaves no problem registered."""
    shutil.copy(Path(__file__).with_name("toy.py"), tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", dict(registry._registered))
    return tmp_path


@pytest.fixture
def spawn():
    """Starts `python -m WORDS`, and kills it after the test."""
    processes = []

    def start(*words, **options):
        processes.append(subprocess.Popen([sys.executable, "-m", *words], **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def toy_plan(configurations="[configurations.a]", count=8, top=""):
    instances = f'[{{problem = "toy", seeds = {list(range(count))}}}]'
    Path("plan.toml").write_text(f'modules = ["toy.py"]\ninstances = {instances}\n{top}\n{configurations}\n')


def query(sql, store="runs.db"):
    with closing(sqlite3.connect(store, timeout=60)) as connection, connection:
        return connection.execute(sql).fetchall()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
