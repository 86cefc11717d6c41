"""The fastest exact route: undominated states, pruned by the linear relaxation of what is undecided."""

from functools import partial

import numpy as np

from hybrid import Outcome, Run

from .blocks import Blocks, NoChoice, blocks_of, outcome_of
from .frontier import full_menu
from .instance import Knapsack
from .lagrangian import relax
from .menu import is_plain, plain_menu
from .outline import hull_of
from .methods import DEFAULT_MEMORY, MEGABYTE
from .search import Standing, first_standing, search_menu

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
    menu = plain_menu(blocks)
    hull, standing = first_standing(menu, run, blocks.scale)
    on_bound = partial(_tighten, standing, standing.value)
    search_menu(menu, hull, standing, memory, on_bound, partial(_bound_by_count, blocks, standing))
    return standing


def _bound_by_count(blocks: Blocks, standing: Standing) -> None:
    """A 0-1 solution has at most as many items as the relaxation takes whole, or more. Bound both cases.

    This is what closes the gap when profit is weight plus or minus a constant.
    """
    size, budget = len(blocks.weight), standing.run.budget
    if len(blocks.low) or blocks.upper.max() > 1 or blocks.weight.min() <= 0:
        return
    by_ratio = np.argsort(-blocks.profit / blocks.weight, kind="stable")
    whole = int(np.searchsorted(np.cumsum(blocks.weight[by_ratio]), blocks.capacity, side="right"))
    order = np.argsort(blocks.weight, kind="stable")
    weight, bound = blocks.weight[order], standing.value
    for low, high in ((0, whole), (whole + 1, size)):
        if low <= high and weight[:low].sum() <= blocks.capacity:
            start, least, most = (np.array(row, np.int64) for row in ([0, size], [low], [high]))
            case = blocks._replace(
                profit=blocks.profit[order], weight=weight, start=start, low=least, high=most
            )
            bound = max(bound, relax(case, budget).bound)
    _tighten(standing, standing.value, bound)


def _solve_in_rounds(blocks: Blocks, run: Run, memory: int) -> Standing:
    """Each round lists only the choices that could reach a target. The target falls until it is met."""
    relaxed = relax(blocks, run.budget)
    standing = Standing(run, blocks.scale, relaxed.counts, relaxed.value, relaxed.bound)
    standing.report()
    depth, width = (relaxed.bound - relaxed.value) // 1024, _FIRST_WIDTH
    while standing.value < standing.bound and not run.budget.expired:
        target = max(standing.value + 1, relaxed.bound - depth)
        menu, complete = full_menu(
            blocks, relaxed, float(relaxed.dual - target), width, memory // 2, run.budget
        )
        # A menu that was cut short gives solutions, but proves nothing.
        on_bound = partial(_tighten, standing, target - 1 if complete else standing.bound)
        hull = hull_of(menu.options, menu.capacity)
        if hull.room < 0:
            on_bound(standing.value)
        else:
            search_menu(menu, hull, standing, memory // 2, on_bound)
        if complete and standing.bound < target:
            depth = 2 * depth + 1
        elif not complete and width < memory:
            width *= 4
        elif standing.value < standing.bound and not run.budget.expired:
            standing.memory_limit_reached = True
            break
    return standing
