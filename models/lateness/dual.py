"""The dual bound for general penalties, and the search built on it (Lazarev, algorithms 2.4 and 2.5)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from hybrid import Budget

from .instance import Lateness
from .schedule import earliest_starts

Penalty = Callable[[int, int], Any]
"""Takes a job's position and its end. The values are only ever compared."""

FALLING = "the penalty falls somewhere as a job ends later, which it must not"
_MOST_REMEMBERED = 500_000


class Incumbent:
    """The best schedule so far, at first the better of the orders by release and by due date."""

    def __init__(self, instance: Lateness, penalty: Penalty, bound: Any) -> None:
        self.instance, self.penalty, self.bound, self.nodes = instance, penalty, bound, 0
        busy = [job for job, length in enumerate(instance.duration) if length]
        self.by_release = sorted(busy, key=instance.release.__getitem__)
        self.start, self.value = self._evaluate(self.by_release)
        self.offer(sorted(busy, key=instance.due.__getitem__))

    def offer(self, sequence: Iterable[int]) -> None:
        start, value = self._evaluate(sequence)
        if value < self.value:
            self.start, self.value = start, value

    def _evaluate(self, sequence: Iterable[int]) -> tuple[list[int], Any]:
        start, duration = earliest_starts(self.instance, sequence), self.instance.duration
        return start, max((self.penalty(job, at + duration[job]) for job, at in enumerate(start)), default=0)


def last_job_bound(instance: Lateness, penalty: Penalty, jobs: Sequence[int], now: int) -> tuple[Any, int]:
    """The least penalty of the last of these jobs, given in release order, and that job's index. O(n).

    The others end earliest in release order: at the greatest release plus the work from there on.
    """
    release, duration = instance.release, instance.duration
    work, without_earlier = 0, [now] * (len(jobs) + 1)
    for index in reversed(range(len(jobs))):
        work += duration[jobs[index]]
        without_earlier[index] = max(without_earlier[index + 1], release[jobs[index]] + work)
    values, reach = [], now + work
    for index, job in enumerate(jobs):
        begin = max(reach - duration[job], without_earlier[index + 1], release[job])
        values.append(penalty(job, begin + duration[job]))
        reach = max(reach, release[job] + work)
        work -= duration[job]
    least = min(values)
    return least, values.index(least)


class _Node(NamedTuple):
    placed: tuple[int, ...]
    now: int
    bound: Any
    """No completion has a smaller maximum penalty, that of the placed jobs included."""


def branch_and_bound(best: Incumbent, budget: Budget) -> None:
    """Extend a sequence job by job, depth first. A node costs O(n²) calls of the penalty.

    A job that was tried at a place is not tried there again, which repairs the book's raising of its release.
    A node is dropped if the same jobs were placed before, ending no later and with no greater bound.
    """
    stack = [_Node((), best.instance.release[best.by_release[0]], best.bound)]
    seen: dict[int, tuple[int, Any]] = {}
    while stack and best.bound < best.value:
        node = stack[-1]
        key = sum(1 << job for job in node.placed)
        if node.bound >= best.value or (
            key in seen and seen[key][0] <= node.now and seen[key][1] <= node.bound
        ):
            stack.pop()
            continue
        rest = [job for job in best.by_release if not key >> job & 1]
        bound, order = _peel(best, rest, node, budget)
        if budget.expired:
            stack[-1] = node._replace(bound=bound)
            break
        stack.pop()
        best.nodes += 1
        if len(seen) < _MOST_REMEMBERED:
            seen[key] = node.now, node.bound
        if not node.placed:
            best.bound = bound
        if bound < best.value:
            best.offer((*node.placed, *order))
            stack += _children(best, node._replace(bound=bound), order)
    if best.bound < best.value:
        best.bound = min([best.value, *(node.bound for node in stack)])


def _peel(best: Incumbent, rest: list[int], node: _Node, budget: Budget) -> tuple[Any, list[int]]:
    """Take away the best last job again and again: the greatest dual bound of any subset, and a sequence."""
    bound, order = node.bound, []
    while rest and bound < best.value and not budget.expired:
        value, index = last_job_bound(best.instance, best.penalty, rest, node.now)
        bound = max(bound, value)
        order.append(rest.pop(index))
    return bound, order[::-1]


def _children(best: Incumbent, node: _Node, order: list[int]) -> Iterator[_Node]:
    """The most urgent comes last. A job before whose release another could run whole need not be next."""
    release, duration = best.instance.release, best.instance.duration
    ends = {job: max(node.now, release[job]) + duration[job] for job in order}
    first_end = min(ends.values(), default=node.now)
    for job in reversed(order):
        if release[job] < first_end:
            yield _Node((*node.placed, job), ends[job], max(node.bound, best.penalty(job, ends[job])))
