"""The two dynamic programmes of A. A. Lazarev, *Scheduling Theory: Methods and Algorithms*, section 8.2.

Both build g(t), the greatest profit within the weight t, one stage at a time and without bounds. A stage
starts from its lightest option, which takes care of negative weights. If time or memory ends first, the
answer is that of the Lagrangian method.
"""

import math
from itertools import pairwise

import numpy as np

from hybrid import Budget, Outcome, Run
from hybrid.compiled import Ints

from .blocks import Blocks, NoChoice, blocks_of, outcome_of
from .frontier import full_menu
from .instance import Knapsack
from .lagrangian import relax
from .menu import Menu, is_plain, plain_menu
from .methods import DEFAULT_MEMORY, MEGABYTE
from .outline import Hull
from .search import Search, Standing
from .states import FINISHED


def graphical(instance: Knapsack, run: Run, *, memory_limit: int = DEFAULT_MEMORY) -> Outcome:
    """Keep only the breakpoints of g, so that the size of the numbers does not matter."""
    try:
        blocks = blocks_of(instance)
    except NoChoice as reason:
        return reason.outcome()
    menu = _whole_menu(blocks, run.budget, memory_limit * MEGABYTE // 2)
    if menu is not None:
        search, standing = breakpoint_search(menu, run, blocks.scale)
        memory = memory_limit * MEGABYTE // (1 if is_plain(blocks) else 2)
        if search.advance(standing, 2**62, memory, run.budget) == FINISHED:
            return outcome_of(instance, blocks, standing.counts, standing.value, **standing.statistics())
    return _give_up(instance, blocks, run)


def breakpoint_search(menu: Menu, run: Run, scale: int) -> tuple[Search, Standing]:
    """A search with no relaxation to prune by: its states are exactly the breakpoints of g."""
    lightest, none = menu.options.start[:-1], np.zeros(0, np.int64)
    earned, room = int(menu.options.profit[lightest].sum()), _room(menu)
    hull = Hull(
        none, none, none, none, none, np.zeros_like(menu.options.start), none, lightest, 0, earned, room
    )
    standing = Standing(run, scale, menu.counts(lightest), menu.earned + earned, 2**62)
    return Search(menu, hull, np.arange(len(lightest), dtype=np.int64), prune=False), standing


def bellman(instance: Knapsack, run: Run, *, memory_limit: int = DEFAULT_MEMORY) -> Outcome:
    """Tabulate g at every whole weight: O(options · capacity) time, and as many bits."""
    try:
        blocks = blocks_of(instance)
    except NoChoice as reason:
        return reason.outcome()
    menu = _whole_menu(blocks, run.budget, memory_limit * MEGABYTE // 2)
    if menu is not None:
        alternatives, width = len(menu.options.weight) - len(menu.options.start) + 1, _room(menu) + 1
        if width * (alternatives / 8 + 33) <= memory_limit * MEGABYTE:
            table = bellman_table(menu, run.budget)
            if table is not None:
                counts = menu.counts(table[1])
                value = int(counts @ blocks.profit)
                return outcome_of(instance, blocks, counts, value, states=alternatives * width)
    return _give_up(instance, blocks, run)


def bellman_table(menu: Menu, budget: Budget) -> tuple[Ints, Ints] | None:
    """The last row of g, counted from the lightest options, and a best choice. None if time ran out."""
    start, weight, profit = (row.tolist() for row in menu.options[:3])
    stages, room = list(pairwise(start)), _room(menu)
    row, improved = np.zeros(room + 1, np.int64), {}
    for first, end in stages:
        before = row if end - first <= 2 else row.copy()
        for option in range(first + 1, end):
            shift = weight[option] - weight[first]
            if budget.expired:
                return None
            if shift <= room:
                candidate = before[: room + 1 - shift] + (profit[option] - profit[first])
                improved[option] = np.packbits(candidate > row[shift:], bitorder="little")
                np.maximum(row[shift:], candidate, out=row[shift:])
    choice = menu.options.start[:-1].copy()
    for stage, (first, end) in reversed(list(enumerate(stages))):
        for option in range(end - 1, first, -1):
            rest = room - (weight[option] - weight[first])
            if rest >= 0 and improved[option][rest // 8] >> rest % 8 & 1:
                choice[stage], room = option, rest
                break
    return row, choice


def _room(menu: Menu) -> int:
    return menu.capacity - int(menu.options.weight[menu.options.start[:-1]].sum())


def _whole_menu(blocks: Blocks, budget: Budget, memory: int) -> Menu | None:
    if is_plain(blocks):
        return plain_menu(blocks)
    menu, complete = full_menu(blocks, relax(blocks, budget), math.inf, memory, memory, budget)
    return menu if complete else None


def _give_up(instance: Knapsack, blocks: Blocks, run: Run) -> Outcome:
    full = not run.budget.expired
    relaxed = relax(blocks, Budget())
    return outcome_of(instance, blocks, relaxed.counts, relaxed.bound, memory_limit_reached=full)
