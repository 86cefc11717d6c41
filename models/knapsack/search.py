"""Solve a menu exactly: searches in two orders of the stages take turns and share what they find."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybrid import Budget, Run
from hybrid.compiled import Ints

from . import states as kernels
from .menu import Menu
from .outline import Hull, hull_of, new_outline, outward_order, relaxed_bound

_FIRST_TURN = 50_000
_SECOND_ORDER_AFTER = 1_000_000


@dataclass
class Standing:
    """The best counts so far, their value and a proved bound, in the blocks' terms."""

    run: Run
    scale: int
    counts: Ints
    value: int
    bound: int
    states: int = 0
    peak_states: int = 0
    memory_limit_reached: bool = False

    def report(self) -> None:
        self.run.report(self.value * self.scale, self.bound * self.scale)

    def statistics(self) -> dict[str, int]:
        full = self.memory_limit_reached and self.value < self.bound
        return {"states": self.states, "peak_states": self.peak_states, "memory_limit_reached": full}


class Search:
    """One pass over the stages in a given order, which can be paused between them."""

    def __init__(self, menu: Menu, hull: Hull, order: Ints, *, prune: bool = True) -> None:
        self._menu, self._hull, self._order, self._prune = menu, hull, order, prune
        self._outline = new_outline(hull)
        self._states, self._trail, self._counters = kernels.first_states(hull)
        self._choice = np.empty(len(hull.base), np.int64)

    @property
    def work(self) -> int:
        return int(self._counters[kernels.WORK])

    @property
    def outlook(self) -> int:
        """The work done, and some of what is to come if the list stays as long as it is."""
        left = len(self._order) - int(self._counters[kernels.DECIDED])
        return self.work + int(self._counters[kernels.SIZE]) * left

    @property
    def bound(self) -> int:
        return int(self._counters[kernels.BOUND]) + self._menu.earned

    @property
    def memory(self) -> int:
        return 24 * int(self._counters[kernels.SIZE]) + self._trail.nbytes

    @property
    def table(self) -> Ints:
        """The rows (room, profit) of the states."""
        return self._states[: self._counters[kernels.SIZE], :2]

    def advance(self, standing: Standing, work: int, memory: int, budget: Budget) -> int:
        """Do about this much more work, improving `standing`. Returns PAUSED, FINISHED or FULL."""
        menu, counters, before = self._menu, self._counters, self.work
        counters[kernels.BEST] = standing.value - menu.earned
        ceiling = standing.bound - menu.earned if self._prune else 2**63 - 1
        status, self._states, self._trail = kernels.advance(
            menu.options, self._hull, self._outline, self._order, self._states, self._trail, counters,
            self._choice, ceiling, self._prune, before + work, memory, budget.flag,
        )  # fmt: skip
        if status != kernels.FINISHED and self._prune:
            kernels.pair(
                menu.options, self._hull, self._order, self._states, self._trail, counters, self._choice
            )
        value = int(counters[kernels.BEST]) + menu.earned
        if value > standing.value:
            standing.counts, standing.value = menu.counts(self._choice), value
        standing.states += self.work - before
        standing.peak_states = max(standing.peak_states, int(counters[kernels.PEAK]))
        return status


def first_standing(menu: Menu, run: Run, scale: int) -> tuple[Hull, Standing]:
    """The relaxation of a menu that covers the whole instance, with the solution and bound it gives."""
    hull = hull_of(menu.options, menu.capacity)
    value, bound = hull.earned + menu.earned, relaxed_bound(hull) + menu.earned
    return hull, Standing(run, scale, menu.counts(hull.base), value, bound)


def search_menu(
    menu: Menu, hull: Hull, standing: Standing, memory: int, on_bound: Callable[[int], None],
    when_hard: Callable[[], None],
) -> None:  # fmt: skip
    """Improve `standing` to the menu's optimum, unless time or memory ends first.

    `on_bound` is given each bound proved for the menu. `when_hard` is called once, if the work grows large.

    Going outward from the split ends soon wherever the relaxation is tight. Where it is not, heavy stages
    first is often far better: few of them fit together, and the light ones can only mend small differences.
    """
    budget = standing.run.budget
    if hull.earned + menu.earned > standing.value:
        standing.counts, standing.value = menu.counts(hull.base), hull.earned + menu.earned
    outward = outward_order(hull)
    searches, one_order = [Search(menu, hull, outward)], True
    while searches and standing.value < standing.bound and not budget.expired:
        search = min(searches, key=lambda search: search.outlook)
        available = memory - sum(other.memory for other in searches if other is not search)
        status = search.advance(standing, max(_FIRST_TURN, search.work // 4), available, budget)
        on_bound(standing.value if status == kernels.FINISHED else max(standing.value, search.bound))
        if status == kernels.FINISHED:
            return
        if status == kernels.FULL:
            searches.remove(search)
            standing.memory_limit_reached = True
        if one_order and (status == kernels.FULL or search.work > _SECOND_ORDER_AFTER):
            when_hard()
            start, weight = menu.options.start, menu.options.weight
            lightness = weight[start[outward]] - weight[start[outward + 1] - 1]
            searches.append(Search(menu, hull, outward[np.argsort(lightness, kind="stable")]))
            one_order = False
