"""The package as pip builds it, used away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

from .conftest import ROOT


def test_an_installed_copy_works_beside_a_users_own_models_py(tmp_path):
    source, site, work = (tmp_path / name for name in ("source", "site", "work"))
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build"))
    flags = "--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--target"
    subprocess.run([sys.executable, "-m", "pip", "install", *flags, site, source], check=True)

    for folder, package in (("hybrid", "hybrid"), ("models", "hybrid_models")):
        files = (path.relative_to(source / folder) for path in (source / folder).rglob("*") if path.is_file())
        assert [file for file in files if not (site / package / file).exists()] == []

    work.mkdir()
    (work / "models.py").write_text("raise SystemExit('a models.py of the user was imported')")
    program = (
        "import sys, hybrid.cli, hybrid_models; "
        f"assert all(each.__file__.startswith({str(site)!r}) for each in (hybrid, hybrid_models)); "
        "sys.exit(hybrid.cli.main())"
    )
    # This method needs no kernel, which a new copy would have to compile.
    words = "solve", ROOT / "instances" / "jobs-10.csv", "--json", "--method", "cpsat"
    environment = {**os.environ, "PYTHONPATH": str(site)}
    output = subprocess.check_output([sys.executable, "-c", program, *words], cwd=work, env=environment)
    assert json.loads(output)["status"] == "optimal"
