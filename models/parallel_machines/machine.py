"""One machine as a subproblem: its offers, and the checker that suits it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from hybrid import Budget, Feasible, Infeasible, Unknown, Verdict, checkers
from hybrid.compiled import Ints

from .instance import ParallelMachines
from .scales import scales
from .staircase import DEMAND, DUE, DURATION, EXHAUSTED, FOUND, MOST_CAPACITY, MOST_JOBS, RELEASE, search

_FIRST_NODES = 1000
_QUICK_NODES = 16_000
_MIDDLE_NODES = 256_000
_LAST_NODES = 4_096_000


@dataclass(frozen=True)
class Machine:
    """The offers that take some of a machine, the least energy first, so that shrinkers drop those first."""

    offers: list[int]
    jobs: Ints
    """A row an offer: release, duration, due and demand."""
    capacity: int
    checker: Any


def machines(instance: ParallelMachines, offers: list[int]) -> list[Machine]:
    """The machines on which some of these offers compete."""
    grouped: dict[str, list[int]] = {name: [] for name in instance.machines}
    for k in sorted(offers, key=lambda k: instance.duration[k] * instance.demand[k]):
        if instance.duration[k] and instance.demand[k]:
            grouped[instance.machine[k]].append(k)
    return [_machine(instance, own) for own in grouped.values() if own]


def _machine(instance: ParallelMachines, offers: list[int]) -> Machine:
    columns = (instance.release, instance.duration, instance.due, instance.demand)
    jobs = np.array([[column[k] for column in columns] for k in offers], np.int64)
    unit = int(np.gcd.reduce(jobs[:, DEMAND]))
    jobs[:, DEMAND] //= unit
    capacity = instance.capacity[offers[0]] // unit
    release, duration, due, demand = jobs.T
    if 2 * demand.min() > capacity:
        demand[:] = 1
        return Machine(offers, jobs, 1, checkers.disjunctive(release, duration, due))
    general = checkers.cumulative(release, duration, due, demand, capacity)
    small = capacity <= MOST_CAPACITY and due.max() - release.min() < 2**50
    return Machine(offers, jobs, capacity, StaircaseChecker(jobs, capacity, general) if small else general)


class _Direction:
    """The jobs as the search sees them, with time running forwards or backwards from 0."""

    def __init__(self, jobs: Ints, scales: Ints, backwards: bool) -> None:
        self._backwards, self._scales, self._jobs = backwards, scales, jobs.copy()
        if backwards:
            self._origin = int(jobs[:, DUE].max())
            self._jobs[:, [RELEASE, DUE]] = self._origin - jobs[:, [DUE, RELEASE]]
        else:
            self._origin = int(jobs[:, RELEASE].min())
            self._jobs[:, [RELEASE, DUE]] -= self._origin
        by_due = np.lexsort(self._jobs.T[[DEMAND, DURATION, RELEASE, DUE]])
        self._rank: list[int] = by_due.argsort().tolist()

    def search(self, chosen: tuple[int, ...], nodes: int, budget: Budget) -> Verdict:
        if not chosen:
            return Feasible({})
        positions = sorted(chosen, key=self._rank.__getitem__)
        jobs, starts = self._jobs.take(positions, 0), np.empty(len(positions), np.int64)
        ending = search(jobs, self._scales, nodes, starts, budget.flag)
        if ending != FOUND:
            return Infeasible() if ending == EXHAUSTED else Unknown()
        starts = self._origin + (-starts - jobs[:, DURATION] if self._backwards else starts)
        return Feasible(dict(zip(positions, starts.tolist(), strict=True)))


class StaircaseChecker:
    """The compiled search on a cumulative machine. What it cannot decide goes to the `general` checker."""

    def __init__(self, jobs: Ints, capacity: int, general: Any) -> None:
        table = _scale_table(capacity)
        releases, dues = (len(set(jobs[:, field].tolist())) for field in (RELEASE, DUE))
        # Releases narrow the first moves, while due dates prune late; with one window, both ways are alike.
        ways = [dues > releases] + ([dues <= releases] if releases + dues > 2 else [])
        self._directions = [_Direction(jobs, table, backwards) for backwards in ways]
        self._general, self.core = general, general.core

    def __call__(self, chosen: tuple[int, ...], budget: Budget) -> Verdict:
        if len(chosen) > MOST_JOBS:
            return self._general(chosen, budget)  # type: ignore[no-any-return]
        verdict = self._deepen(chosen, _QUICK_NODES, _MIDDLE_NODES, budget)
        if isinstance(verdict, Unknown):
            verdict = self._general.quick(chosen, budget)
        if isinstance(verdict, Unknown):
            verdict = self._deepen(chosen, 4 * _MIDDLE_NODES, _LAST_NODES, budget)
        return self._general(chosen, budget) if isinstance(verdict, Unknown) else verdict

    def quick(self, chosen: tuple[int, ...], budget: Budget) -> Verdict:
        if len(chosen) > MOST_JOBS:
            return self._general.quick(chosen, budget)  # type: ignore[no-any-return]
        return self._deepen(chosen, _FIRST_NODES, _QUICK_NODES, budget)

    def _deepen(self, chosen: tuple[int, ...], nodes: int, most_nodes: int, budget: Budget) -> Verdict:
        """Search with growing limits. Small jobs multiply the states, so try to fail without them too."""
        dropped = len(chosen) // 2
        while nodes <= most_nodes and not budget.expired:
            verdict = self._search(chosen, nodes, budget)
            while isinstance(verdict, Unknown) and dropped:
                part = self._search(chosen[dropped:], nodes // 4, budget)
                if isinstance(part, Infeasible):
                    return Infeasible(chosen[dropped:])
                if isinstance(part, Unknown):
                    break
                dropped -= 1
            if not isinstance(verdict, Unknown):
                return verdict
            nodes *= 4
        return Unknown()

    def _search(self, chosen: tuple[int, ...], nodes: int, budget: Budget) -> Verdict:
        verdicts = (direction.search(chosen, nodes, budget) for direction in self._directions)
        return next((verdict for verdict in verdicts if not isinstance(verdict, Unknown)), Unknown())


@cache
def _scale_table(capacity: int) -> Ints:
    return scales(np.arange(capacity), capacity, range(capacity))
