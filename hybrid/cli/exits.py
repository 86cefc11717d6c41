"""Exit codes, and how an error becomes a message and one of them."""

import traceback

from ..errors import HybridError, InputError
from . import terminal

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def report_error(error: Exception, place: str = "") -> int:
    """Tell the user, and return the exit code. Only a fault in code gets a traceback."""
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, HybridError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "out of memory"
    else:
        for line in "".join(traceback.format_exception(error)).splitlines():
            terminal.warn(line)
        message = f"{type(error).__name__}: {error}"
    terminal.warn(f"error: {place}: {message}" if place else f"error: {message}")
    return BAD_INPUT if isinstance(error, InputError | OSError) else FAILED
