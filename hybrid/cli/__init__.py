"""The `hybrid` command. It names no problem: its flags come from the problems that are registered."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..errors import HybridError
from . import terminal
from .exits import BROKEN_PIPE, INTERRUPTED, report_error

__all__ = ["main"]

# Each is a module with `add_arguments(parser, words)` and `run(arguments)`. Only the one in use is imported.
_COMMANDS = {
    "solve": "Solve instances, and verify the answers.",
    "verify": "Check a solution in exact arithmetic, and print its objective.",
    "generate": "Write a random instance.",
    "problems": "List the problems, or one problem's columns, methods and options.",
    "experiment": "Run a plan's configurations on its instances, and keep the results in a store.",
    "report": "Turn a store into tables and plots.",
}
_LIBRARIES = ("pyscipopt", "ortools", "numba", "numpy")


def main(words: Sequence[str] | None = None) -> int:
    """Run a command, by default that of `sys.argv`, and return its exit code."""
    with terminal.prepared():
        try:
            code = _dispatch(list(sys.argv[1:] if words is None else words))
            sys.stdout.flush()
            return code
        except SystemExit as stop:  # argparse, after --help or a wrong flag
            if not isinstance(stop.code, int):
                raise
            return stop.code
        except KeyboardInterrupt:
            terminal.warn("interrupted")
            return INTERRUPTED
        except BrokenPipeError:  # as after `| head`; the interpreter would complain again when it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return BROKEN_PIPE
        except (HybridError, OSError) as error:
            return report_error(error)


def _dispatch(words: list[str]) -> int:
    if words and words[0] in _COMMANDS:
        name, *words = words
        command = import_module(f".{name}", __name__)
        parser = argparse.ArgumentParser(f"hybrid {name}", description=_COMMANDS[name], allow_abbrev=False)
        command.add_arguments(parser, words)
        parse = parser.parse_args if "--" in words else parser.parse_intermixed_args
        return int(command.run(parse(words)))
    parser = _overview()
    if parser.parse_args(words).version:
        print(_versions())
    else:
        parser.print_help()
    return 0


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "hybrid",
        description="Solve scheduling and packing problems by branch-and-check.",
        epilog="`hybrid COMMAND --help` lists a command's flags.",
    )
    parser.add_argument("--version", action="store_true", help="show the versions of hybrid and its solvers")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _versions() -> str:
    from importlib.metadata import version

    return f"hybrid {__version__} ({', '.join(f'{name} {version(name)}' for name in _LIBRARIES)})"
