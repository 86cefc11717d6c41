"""What a run says about compiling, and where the compiled code goes."""

import os
import subprocess
import sys

PROGRAM = """
from hybrid.compiled import kernel

@kernel
def double(number):
    return 2 * number

print(double(21))
"""


def messages(folder):
    script = folder / "program.py"
    if not script.exists():
        script.write_text(PROGRAM)
    environment = {**os.environ, "NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(folder / "cache")}
    run = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert run.stdout == "42\n"
    return run.stderr


def test_only_the_first_run_compiles_even_if_the_package_cannot_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    assert "they are kept" in messages(tmp_path)
    assert messages(tmp_path) == ""


def test_a_run_that_can_keep_nothing_works_and_names_the_remedy(tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "cache").touch()
    assert "set NUMBA_CACHE_DIR" in messages(tmp_path)
