import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of other people's benchmark files."""
    folder = Path(os.environ.get("HYBRID_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the benchmark files are absent: set HYBRID_DATA to their folder")
    return folder
