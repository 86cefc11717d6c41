"""A plan's mistakes are reported before anything runs."""

from pathlib import Path

import pytest

from hybrid.cli import main
from hybrid.experiments.plan import read_plan
from tests.conftest import ROOT

GRID = 'instances = [{problem = "tardy-jobs", jobs = 5}]\n'
TABLE = "[configurations.a]\n"
CUTS = GRID + TABLE + 'method = "branch-and-check"\ncuts = '


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("instances = [", "not TOML"),
        (GRID, "needs configurations"),
        (TABLE, "lists no instances"),
        ("version = 2\n" + GRID + TABLE, "version 2"),
        ("timelimit = 1\n" + GRID + TABLE, "did you mean 'time_limit'"),
        ("time_limit = -1\n" + GRID + TABLE, "time_limit must be a positive number"),
        ("time_limit = nan\n" + GRID + TABLE, "time_limit must be a positive number"),
        ("seeds = 3\n" + GRID + TABLE, "seeds must be a list"),
        ("seeds = [1, 1]\n" + GRID + TABLE, "a seed twice"),
        ('modules = ["absent.py"]\n' + GRID + TABLE, "'absent.py' is not a Python file"),
        ('instances = ["none/*.csv"]\n' + TABLE, "no file matches 'none/*.csv'"),
        ('instances = ["toy.py"]\n' + TABLE, "toy.py"),
        (
            'instances = [{problem = "tardy-jobs", job = 5}]\n' + TABLE,
            "entry 1: family s has no option 'job'",
        ),
        ('instances = [{problem = "tardy-jobs", count = 9999999}]\n' + TABLE, "9,999,999 instances"),
        ('instances = [{problem = "tardy-jobs", label = "{k}"}]\n' + TABLE, "{k} is not an option"),
        (GRID + TABLE + "seeds = [0]", "belongs at the top"),
        (GRID + TABLE + 'method = "magic"', "configuration a: tardy-jobs has no method 'magic'"),
        (GRID + TABLE + "colour = 1", "no option 'colour'"),
        (GRID + TABLE + 'problem = "knapsack"', "no knapsack instance"),
        (CUTS + '"tgn+ng"', "tgn"),
        (CUTS + '"absent:cut"', "absent:cut"),
        (CUTS + '"toy:absent"', "toy:absent"),
    ],
)
def test_mistakes(plan, message, capsys):
    Path("plan.toml").write_text(plan)
    assert main(["experiment", "plan.toml", "--store", "runs.db"]) == 2
    assert message in capsys.readouterr().err
    assert not Path("runs.db").exists()


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--store runs.db --workers 0",
        "--store runs.db --time-limit nan",
        "--store runs.db --report page.doc",
        "--store runs.db --report absent/page.html",
        "--store runs.csv --report runs.csv",
        "--store runs.db --report jobs.csv",
    ],
)
def test_wrong_flags(flags):
    Path("jobs.csv").write_text("job,release,duration,due,weight\na,0,1,1,1\n")
    Path("plan.toml").write_text('instances = ["jobs.csv"]\n' + TABLE)
    assert main(["experiment", "plan.toml", *flags.split()]) == 2
    assert not list(Path().glob("runs.*"))


def test_encodings(capsys):
    for encoding, code in (("utf-8-sig", 0), ("utf-16", 0), ("cp1252", 2)):
        Path("plan.toml").write_text(f"{GRID}# für Müller\n{TABLE}", encoding)
        assert main(["experiment", "plan.toml", "--check"]) == code
    assert "line 2 is not UTF-8" in capsys.readouterr().err


def test_a_grid_is_a_product_with_seeds_of_its_own(capsys):
    Path("plan.toml").write_text(
        'seeds = [0, 1]\ntime_limit = 2\n[[instances]]\nproblem = "tardy-jobs"\njobs = [4, 6]\n'
        'slack_range = [1, 5]\ncount = 3\nlabel = "K2={slack_range}"\n' + TABLE
    )
    instances = read_plan(Path("plan.toml")).instances
    assert len({instance.hash for instance in instances}) == 12
    assert {(one.label, one.size) for one in instances} == {(f"K2={k}", n) for k in (1, 5) for n in (4, 6)}
    assert read_plan(Path("plan.toml"), sample=4).instances == instances[::3]
    assert main(["experiment", "plan.toml", "--check"]) == 0
    assert capsys.readouterr().out == "plan.toml: 24 runs on 12 instances; their time limits add up to 48 s\n"


@pytest.mark.parametrize(
    "plan", sorted((ROOT / "benchmarks" / "plans").glob("*.toml")), ids=lambda path: path.stem
)
def test_the_repositorys_plans_are_valid(plan):
    assert next(read_plan(plan, sample=2).tasks()).configuration.time_limit
