"""The exact methods for any instance (Lazarev, algorithms 3.2, 3.4 and 3.6). The checkers do the work."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from hybrid import Feasible, Infeasible, Outcome, Run
from hybrid.checkers import LatenessResult, bisect_lateness, carlier, find_schedule, preemptive_bound
from hybrid.compiled import Ints

from .instance import Lateness
from .jobs import jobs_of
from .schedule import solution_from, starts_of
from .targets import explanation, whole_target, with_deadlines

_MANY_JOBS = 512


def edge_finding(
    instance: Lateness,
    run: Run,
    *,
    target: Decimal | None = None,
    node_limit: int | None = None,
    no_inversion: bool = False,
    no_look_ahead: bool = False,
) -> Outcome:
    solver = partial(carlier, inversion=not no_inversion, look_ahead=not no_look_ahead)
    if len(instance.names) >= _MANY_JOBS and not no_inversion and not no_look_ahead:
        return _search(instance, run, _stretch_by_stretch, target, node_limit)
    return _search(instance, run, solver, target, node_limit)


def _stretch_by_stretch(*jobs: Ints, start: Any, node_limit: int | None, **settings: Any) -> LatenessResult:
    """In one tree, each node pays for all jobs. Bisection searches only the late stretches."""
    first = carlier(*jobs, start=start, node_limit=0, **settings)
    if first.lateness == first.bound:
        return first
    return bisect_lateness(*jobs, start=first.start, node_limit=node_limit, **settings)


def plain_carlier(
    instance: Lateness,
    run: Run,
    *,
    target: Decimal | None = None,
    node_limit: int | None = None,
    no_inversion: bool = False,
) -> Outcome:
    solver = partial(
        carlier, edge_finding=False, backjumping=False, look_ahead=False, inversion=not no_inversion
    )
    return _search(instance, run, solver, target, node_limit)


def bisection(
    instance: Lateness, run: Run, *, target: Decimal | None = None, node_limit: int | None = None
) -> Outcome:
    return _search(instance, run, bisect_lateness, target, node_limit)


def _search(
    instance: Lateness,
    run: Run,
    solver: Callable[..., LatenessResult],
    target: Decimal | None,
    node_limit: int | None,
) -> Outcome:
    jobs = jobs_of(instance)
    start = None if run.initial_solution is None else starts_of(instance, run.initial_solution)
    limit = whole_target(instance, run, target)
    if limit is not None and start is None:
        verdict = find_schedule(*with_deadlines(jobs, limit), node_limit=node_limit, budget=run.budget)
        if isinstance(verdict, Infeasible):
            return explanation(instance, limit, verdict.conflict, run, node_limit)
        if not isinstance(verdict, Feasible):
            return Outcome(bound=preemptive_bound(*jobs))
        start = verdict.witness
    found = solver(*jobs, start=start, node_limit=node_limit, budget=run.budget, progress=run.report)
    return Outcome(
        solution_from(instance, found.start.tolist()), found.bound, statistics={"nodes": found.nodes}
    )
