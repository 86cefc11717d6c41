"""Which problems exist: those of installed packages, and those registered in this process."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from .errors import InputError
from .problem import Problem

_registered: dict[str, Problem] = {}


def register(problem: Problem) -> Problem:
    """Make a problem known in this process, without installing a package."""
    _registered[problem.name] = problem
    return problem


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="hybrid.problems")}


def problem_named(name: str) -> Problem:
    if name not in _registered:
        if name not in _installed():
            known = ", ".join(sorted({*_installed(), *_registered}))
            raise InputError(f"there is no problem {name!r}; choose from {known}")
        _registered[name] = _installed()[name].load()
    return _registered[name]


def problems() -> dict[str, Problem]:
    """Every known problem by name."""
    return {name: problem_named(name) for name in sorted({*_installed(), *_registered})}


def problem_of(instance: Any) -> Problem:
    for problem in _registered.values():
        if type(instance) is problem.instance_type:
            return problem
    known = problems().values()
    exact = [problem for problem in known if type(instance) is problem.instance_type]
    for problem in exact or known:
        if isinstance(instance, problem.instance_type):
            return problem
    raise InputError(f"a {type(instance).__name__} is no instance of a known problem; see hybrid.read")
