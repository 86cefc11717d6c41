"""A user's own Python files. They travel as text, so every worker runs the code that the store has hashed."""

import importlib
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError


def write_modules(sources: Mapping[str, bytes], folder: str) -> None:
    for name, source in sources.items():
        Path(folder, f"{name}.py").write_bytes(source)


def import_modules(names: Mapping[str, object]) -> None:
    for name in names:
        try:
            importlib.import_module(name)
        except (Exception, SystemExit) as error:
            raise InputError(f"{name}.py cannot be imported: {type(error).__name__}: {error}") from error


@contextmanager
def imported(sources: Mapping[str, bytes], origin: Path) -> Iterator[None]:
    """Inside the block, copies of the modules from the folder `origin` are imported."""
    for name in sources:
        spec = None if name == "__main__" else find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() != (origin / f"{name}.py").resolve():
            raise InputError(f"{name}.py has the name of an installed module; rename it")
    earlier = {name: sys.modules.pop(name) for name in sources if name in sys.modules}
    with tempfile.TemporaryDirectory(prefix="hybrid-") as folder:
        write_modules(sources, folder)
        sys.path.insert(0, folder)
        try:
            import_modules(sources)
            yield
        finally:
            sys.path.remove(folder)
            for name in sources:
                sys.modules.pop(name, None)
            sys.modules.update(earlier)
