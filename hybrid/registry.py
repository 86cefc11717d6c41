"""Which problems exist: those of installed packages, and those registered in this process."""

import logging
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


def _load(point: EntryPoint) -> Problem:
    try:
        problem = point.load()
    except Exception as error:
        raise InputError(
            f"problem {point.name!r} cannot be loaded: {type(error).__name__}: {error}"
        ) from error
    if not isinstance(problem, Problem):
        raise InputError(f"problem {point.name!r} cannot be loaded: {point.value} is not a hybrid.Problem")
    return problem


@cache
def _loads(point: EntryPoint) -> bool:
    """Someone's broken package is mentioned once, and does not stop the other problems."""
    try:
        problem_named(point.name)
    except InputError as error:
        logging.getLogger("hybrid").warning("%s", error)
        return False
    return True


def problem_named(name: str) -> Problem:
    if name not in _registered:
        if name not in _installed():
            known = ", ".join(sorted({*_installed(), *_registered}))
            raise InputError(f"there is no problem {name!r}; choose from {known}")
        _registered[name] = _load(_installed()[name])
    return _registered[name]


def problems() -> dict[str, Problem]:
    """Every known problem by name."""
    names = {*_registered, *(name for name, point in _installed().items() if _loads(point))}
    return {name: problem_named(name) for name in sorted(names)}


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
