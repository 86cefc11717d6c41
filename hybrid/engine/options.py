"""The options that every branch-and-check method shares. Importing this module is cheap."""

from typing import Any

from ..problem import Option

BUILT_IN_NAMES = ("ng", "conflict", "deletion", "quickxplain", "binary-search", "core")


def strategy_steps(cuts: Any) -> list[Any]:
    """The names and functions of a cut strategy, from "a+b", a function, or a sequence of either."""
    parts = [cuts] if isinstance(cuts, str) or callable(cuts) else cuts
    if not isinstance(parts, list | tuple) or not all(isinstance(p, str) or callable(p) for p in parts):
        raise ValueError(f"{cuts!r} is no cut strategy; give names joined by +, or functions")
    steps: list[Any] = []
    for part in parts:
        steps += [name.strip() for name in part.split("+")] if isinstance(part, str) else [part]
    if not steps or "" in steps:
        raise ValueError(f"{cuts!r} lacks a name; write it like conflict+ng")
    return steps


def engine_options(*own: str) -> tuple[Option, ...]:
    """The options `cuts` and `audit`, for a Method that passes them on. `own` names its generators."""
    known = tuple(dict.fromkeys((*own, *BUILT_IN_NAMES)))

    def parse(cuts: Any) -> Any:
        steps = strategy_steps(cuts)
        for step in steps:
            if isinstance(step, str) and step not in known and ":" not in step:
                raise ValueError(f"there is no cut generator {step!r}; choose from {', '.join(known)}")
        return "+".join(steps) if all(isinstance(step, str) for step in steps) else steps

    return (
        Option(
            "cuts",
            f"Cut generators joined by +, tried in order: {', '.join(known)} or module:function.",
            parse,
        ),
        Option("audit", "Test every cut against every solution found, and name a cut that is wrong.", bool),
    )
