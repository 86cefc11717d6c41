"""All that the commands print goes through here, so that a name from a file cannot steer the terminal."""

import io
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ..text import printable, width

_REDRAW_SECONDS = 0.1
_lock = threading.RLock()
_status_width = 0
_needs_reader = True


def say(line: str = "") -> None:
    _write_line(printable(line), sys.stdout)


def warn(line: str) -> None:
    with _lock:
        _draw_status("")
        _write_line(printable(line), sys.stderr)


def _write_line(line: str, stream: TextIO) -> None:
    try:
        print(line, file=stream, flush=True)
    except BrokenPipeError:
        discard(stream)
        if _needs_reader:
            raise


def discard(stream: TextIO) -> None:
    """Drop all that is written from now on, of which the interpreter would complain when it exits."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def outlast_reader() -> None:
    """For a command that writes files: go on if the reader of its output leaves, as `head` does."""
    global _needs_reader
    _needs_reader = False


def is_live() -> bool:
    """Whether standard error is a terminal that can redraw a line."""
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


@contextmanager
def status_line(text: Callable[[], str]) -> Iterator[None]:
    """On a terminal, keep `text()` up to date on the last line, and wipe it afterwards."""
    if not is_live():
        yield
        return
    done = threading.Event()

    def redraw() -> None:
        while not done.wait(_REDRAW_SECONDS):
            _draw_status(printable(text()))

    painter = threading.Thread(target=redraw, daemon=True)
    painter.start()
    try:
        yield
    finally:
        done.set()
        painter.join()
        _draw_status("")


def _draw_status(line: str) -> None:
    global _status_width
    with _lock:
        if not line and not _status_width:
            return
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        line = line[:room]
        while width(line) > room:  # a line that wraps cannot be overwritten
            line = line[:-1]
        # Two more cells wipe the "^C" that the terminal echoes.
        sys.stderr.write(f"\r{' ' * min(_status_width + 2, room)}\r{line}")
        sys.stderr.flush()
        _status_width = width(line)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


@contextmanager
def prepared() -> Iterator[None]:
    """Show the library's warnings, and let no letter fail on a terminal that lacks it."""
    global _needs_reader
    _needs_reader = True
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("hybrid"), _Warnings(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
