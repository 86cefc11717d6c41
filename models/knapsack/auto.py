"""The fastest exact route: undominated states, pruned by the linear relaxation of what is undecided."""

from collections.abc import Callable
from functools import cache, partial

from hybrid import Outcome, Run

from .blocks import Blocks, NoChoice, blocks_of, outcome_of
from .counting import bound_by_count
from .frontier import full_menu
from .instance import Knapsack
from .lagrangian import relax
from .menu import is_plain, plain_menu
from .methods import DEFAULT_MEMORY, MEGABYTE
from .outline import hull_of
from .search import Standing, first_standing, search_menu
from .sprint import MOST_ITEMS, sprint

_FIRST_WIDTH = 2**14


def solve(instance: Knapsack, run: Run, *, memory_limit: int = DEFAULT_MEMORY) -> Outcome:
    try:
        blocks = blocks_of(instance)
    except NoChoice as reason:
        return reason.outcome()
    route = _solve_plain if is_plain(blocks) else _solve_in_rounds
    standing = route(blocks, run, memory_limit * MEGABYTE)
    return outcome_of(instance, blocks, standing.counts, standing.bound, **standing.statistics())


def _tighten(standing: Standing, floor: int, bound: int) -> None:
    """Record a bound that holds for every solution worth more than `floor`."""
    standing.bound = min(standing.bound, max(bound, floor, standing.value))
    standing.report()


def _solve_plain(blocks: Blocks, run: Run, memory: int) -> Standing:
    if len(blocks.weight) <= MOST_ITEMS and not run.budget.expired:
        proved, counts, value, states, peak = sprint(blocks)
        if proved:
            return Standing(run, blocks.scale, counts, value, value, states, peak)
    menu = plain_menu(blocks)
    hull, standing = first_standing(menu, run, blocks.scale)
    standing.report()
    on_bound = partial(_tighten, standing, standing.value)
    search_menu(menu, hull, standing, memory, on_bound, _once_by_count(blocks, standing))
    return standing


def _once_by_count(blocks: Blocks, standing: Standing) -> Callable[[], None]:
    """What to do when the search turns out to be hard. Only the first call does anything."""
    return cache(lambda: _tighten(standing, standing.value, bound_by_count(blocks, standing.run.budget)))


def _solve_in_rounds(blocks: Blocks, run: Run, memory: int) -> Standing:
    """Each round lists only the choices that could reach a target. The target falls until it is met."""
    relaxed = relax(blocks, run.budget)
    standing = Standing(run, blocks.scale, relaxed.counts, relaxed.value, relaxed.bound)
    standing.report()
    depth, width = (relaxed.bound - relaxed.value) // 1024, _FIRST_WIDTH
    when_hard = _once_by_count(blocks, standing)
    while standing.value < standing.bound and not run.budget.expired:
        target = max(standing.value + 1, min(standing.bound, relaxed.bound - depth))
        menu, complete = full_menu(
            blocks, relaxed, float(relaxed.dual - target), width, memory // 2, run.budget
        )
        # A menu that was cut short gives solutions, but proves nothing.
        on_bound = partial(_tighten, standing, target - 1 if complete else standing.bound)
        hull = hull_of(menu.options, menu.capacity)
        if hull.room < 0:
            on_bound(standing.value)
        else:
            search_menu(menu, hull, standing, memory // 2, on_bound, when_hard)
        if complete and standing.bound < target:
            depth = 2 * depth + 1
        elif not complete and width < memory:
            width *= 4
            when_hard()
        elif standing.value < standing.bound and not run.budget.expired:
            standing.memory_limit_reached = True
            break
    return standing
