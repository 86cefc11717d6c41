"""Methods for the two classes in which the earliest finish under a limit on the lateness can be computed."""

from collections.abc import Callable
from decimal import Decimal
from typing import Protocol

from hybrid import Budget, InputError, Outcome, Run
from hybrid.checkers import preemptive_bound, schrage
from hybrid.compiled import Ints

from .falling_slack import FallingSlack, rising_slack
from .instance import Lateness
from .jobs import Jobs, jobs_of
from .nested import Nested, crossing_windows
from .schedule import solution_from
from .targets import explanation, whole_target


class Finisher(Protocol):
    def sequence(self, limit: int, budget: Budget) -> Ints | None:
        """The jobs that take time, in an order that ends earliest with no lateness above `limit`.

        None if there is no such order, or if the budget has expired.
        """


def solve_falling_slack(instance: Lateness, run: Run, *, target: Decimal | None = None) -> Outcome:
    jobs = jobs_of(instance)
    if fault := _slack_fault(instance, jobs):
        raise InputError(f"method falling-slack needs slack that never rises with the due date, but {fault}")
    return _solve(instance, run, jobs, FallingSlack(jobs), target)


def solve_nested(instance: Lateness, run: Run, *, target: Decimal | None = None) -> Outcome:
    jobs = jobs_of(instance)
    if fault := _nesting_fault(instance, jobs):
        raise InputError(f"method nested needs windows that lie inside each other, but {fault}")
    return _solve(instance, run, jobs, Nested(jobs), target)


def pareto(instance: Lateness, run: Run) -> Outcome:
    """Ask for the earliest finish with less lateness than the last answer's, until there is none.

    This replaces Lazarev's algorithm 2.3, which loses points. Schrage's schedule has the earliest finish of
    all, so it is the first answer.
    """
    jobs = jobs_of(instance)
    slack_fault, nesting_fault = _slack_fault(instance, jobs), _nesting_fault(instance, jobs)
    if slack_fault and nesting_fault:
        raise InputError(
            f"method pareto needs falling slack or nested windows, but {slack_fault}, and {nesting_fault}"
        )
    finisher: Finisher = Nested(jobs) if slack_fault else FallingSlack(jobs)
    start, bound = schrage(*jobs), preemptive_bound(*jobs)
    front: dict[int, int] = {}
    while True:
        lateness = front[jobs.finish(start)] = jobs.lateness(start)
        run.report(lateness, bound)
        if lateness == bound or (better := _starts(jobs, finisher, lateness - 1, run.budget)) is None:
            break
        start = better
    complete = lateness == bound or not run.budget.expired
    shown = instance.units.outward
    points = [
        {"finish": shown("time", end), "lateness": shown("duration", late)} for end, late in front.items()
    ]
    return Outcome(
        solution_from(instance, start.tolist()),
        lateness if complete else bound,
        statistics={"front": points, "complete": complete},
    )


def least_lateness(
    jobs: Jobs, finisher: Finisher, budget: Budget, report: Callable[[int, int], object] = lambda *_: None
) -> tuple[Ints, int]:
    """Start times and a bound, by bisection from Schrage's schedule (algorithm 3.10 takes steps of 1).

    Invariant: no schedule with at most the lateness of `start` finishes earlier.
    """
    start, bound = schrage(*jobs), preemptive_bound(*jobs)
    while bound < (lateness := jobs.lateness(start)):
        report(lateness, bound)
        limit = (bound + lateness) // 2
        if (better := _starts(jobs, finisher, limit, budget)) is not None:
            start = better
        elif budget.expired:
            break
        else:
            bound = limit + 1
    return start, bound


def _solve(instance: Lateness, run: Run, jobs: Jobs, finisher: Finisher, target: Decimal | None) -> Outcome:
    limit = whole_target(instance, run, target)
    if limit is None:
        start, bound = least_lateness(jobs, finisher, run.budget, run.report)
    elif (found := _starts(jobs, finisher, limit, run.budget)) is not None:
        start, bound = found, preemptive_bound(*jobs)
    elif run.budget.expired:
        return Outcome(bound=preemptive_bound(*jobs))
    else:
        return explanation(instance, limit, None, run)
    return Outcome(solution_from(instance, start.tolist()), bound)


def _starts(jobs: Jobs, finisher: Finisher, limit: int, budget: Budget) -> Ints | None:
    sequence = finisher.sequence(limit, budget)
    if sequence is None:
        return None
    start = jobs.starts(sequence)
    return start if jobs.lateness(start) <= limit else None  # a job of duration 0 may be too late


def _slack_fault(instance: Lateness, jobs: Jobs) -> str:
    if (pair := rising_slack(jobs)) is None:
        return ""
    first, second = (instance.names[job] for job in pair)
    slack = jobs.due - jobs.release - jobs.duration
    less, more = (instance.units.text("duration", int(slack[job])) for job in pair)
    return f"job {second} is due after job {first} and has more slack ({more} against {less})"


def _nesting_fault(instance: Lateness, jobs: Jobs) -> str:
    if (pair := crossing_windows(jobs)) is None:
        return ""
    first, second = (instance.names[job] for job in pair)
    later = "has a shorter tail" if instance.tails else "is due after it"
    return f"job {second} is released after job {first} and {later}"
