"""Write a file whole or not at all, and find out beforehand whether that will work."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]
_STANDARD_INPUT = 0


def check_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Raise InputError if the path cannot be written, or is one of the inputs under any name."""
    for source in (*inputs, _STANDARD_INPUT):
        if _is_same_file(path, source):
            name = "standard input" if isinstance(source, int) else f"the input {os.fspath(source)}"
            raise InputError(f"{os.fspath(path)}: writing it would overwrite {name}")
    with _explained(path):
        _temporary_beside(_target(path)).unlink()


def _is_same_file(path: FilePath, source: FilePath | int) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.stat(source))
    except (OSError, ValueError):
        return False


@contextmanager
def atomic_write(path: FilePath) -> Iterator[Path]:
    """Gives a temporary file to write to. It replaces `path` only if the block ends without an error."""
    with _explained(path):
        target = _target(path)
        temporary = _temporary_beside(target)
        try:
            yield temporary
            with temporary.open("rb+") as stream:
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: it cannot be written: {error.strerror or error}") from None


def _target(path: FilePath) -> Path:
    """The file behind any links, so that a link stays a link."""
    if "\0" in os.fspath(path):
        raise OSError("its name holds a zero byte")
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {Path(path).parent}")
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError("it is a folder")
    if target.exists() and not target.is_file():
        raise OSError("it is not an ordinary file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _temporary_beside(target: Path) -> Path:
    temporary = target.with_name(f".hybrid-{os.urandom(6).hex()}{target.suffix[:10]}")
    temporary.touch(exist_ok=False)
    return temporary
