"""Sharing the time between the tree and the dynamic programme. On one thread, only counted work decides."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from hybrid import Lazy

from .knowledge import Knowledge
from .opening import Opening
from .tree import TreeSearch
import os
P=lambda k,d: float(os.environ.get(k,d))
DEBUG=P("DEBUG",0)

_make_programme = Lazy(__package__, "dp", "Programme")

_SLICE = 2_000_000  # a unit of work is about a nanosecond
_FAVOUR = P("FAV",4)
_NARROW = P("NARROW",6)


def race(known: Knowledge, opening: Opening) -> dict[str, Any]:
    """Run both until the solve is finished or both are exhausted. Returns their statistics."""
    tree = TreeSearch(known, opening)
    release, duration, due, _ = known.jobs
    if len(due) < 20 or np.mean(due - release - duration) > _NARROW * np.mean(duration):
        tree.advance(_SLICE + 20_000 * len(due))
    if known.finished:
        return {"nodes": 0, **tree.statistics}
    programme = _make_programme(known, opening.prices.margin)
    (_side_by_side if known.run.threads > 1 else _in_turns)(known, tree, programme)
    return {"nodes": 0, **tree.statistics, **programme.statistics}


def _in_turns(known: Knowledge, tree: TreeSearch, programme: Any) -> None:
    """Whichever has proved the better bound by itself may do several times the other's work."""
    while not known.finished and not (tree.exhausted and programme.exhausted):
        ahead = tree.bound <= programme.bound and tree.work > 0
        allowed = (programme.work + programme.next_work()) * (_FAVOUR if ahead else 1 / _FAVOUR)
        if programme.exhausted or (not tree.exhausted and tree.work + _SLICE < allowed):
            tree.advance(max(_SLICE, tree.work // 8))
        else:
            programme.step()
            if DEBUG: print(f"t={known.run.budget.elapsed:.3f} tree {tree.work/1e9:.3f} {tree.bound} dp {programme.work/1e9:.3f} {programme.bound} w={known.weight} free={known.free}")


def _side_by_side(known: Knowledge, tree: TreeSearch, programme: Any) -> None:
    def run_programme() -> None:
        while not known.finished and not programme.exhausted:
            programme.step()

    budget = known.run.budget
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(run_programme)
        other.add_done_callback(lambda done: done.exception() and budget.stop())
        try:
            while not known.finished and not tree.exhausted:
                tree.advance(10 * _SLICE)
            other.result()
        except BaseException:
            budget.stop()
            raise
