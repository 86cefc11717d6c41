"""The compiled tree at work: its rows, its checks, and what it shares with the other methods."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from hybrid import Feasible, Infeasible
from hybrid.checkers import EnergyRows

from ..core import Core
from ..idle import IdleCuts
from ..jobs import Jobs
from ..knowledge import Knowledge
from ..opening import Opening
from .nodes import CURRENT, DONE, FRACTIONAL, OPEN, PAUSED, SEEN, SIZE, VISITED, WHOLE, Tree, explore
from .simplex import PIVOTS, WORK, ROWS, TIGHT, add_row, make_lp
import os
P=lambda k,d: float(os.environ.get(k,d))
DEBUG=P("DEBUG",0)
_MOST_FREE = 4000
_MOST_ROWS = int(P("ROWS",256))
_MOST_NODES = 2**25


def _dominance(jobs: Jobs) -> NDArray[np.uint8]:
    """`Tree.follows`. A job dominates one that is no heavier if it fits into every place of that one.

    Some optimal set holds every job that dominates one of its own.
    """
    release, duration, due, weight = jobs
    dominates = np.ones((len(due), len(due)), np.bool_)
    for key in (duration, -weight, release + duration, duration - due):
        dominates &= key[:, None] <= key
    dominates &= ~np.tril(dominates.T, -1)  # among twins, the first
    return np.stack((dominates, dominates.T), axis=1).reshape(2 * len(due), len(due)).view(np.uint8)


class TreeSearch:
    def __init__(self, known: Knowledge, opening: Opening) -> None:
        self._known, self._opening = known, opening
        self._random = np.random.default_rng(known.run.seed)
        self._intervals: dict[tuple[int, int], None] = {}
        self.statistics = Counter()
        self.work = 0
        self.exhausted = False
        self._core = None
        self.bound = known.bound

    def _plant(self) -> None:
        known = self._known
        core = self._core = Core(known)
        self._lp = lp = make_lp(core.jobs.weight[: core.free], min(max(core.free+16,_MOST_ROWS),1024), self._random)
        self._energy = EnergyRows(*core.jobs[:3])
        self._idle = IdleCuts(core.jobs, core.free)
        self._share = np.ones(len(core.members))
        room = 1024
        self._tree = Tree(
            np.empty((room, 2), np.int32), np.empty(room), np.empty(room, np.int32),
            _dominance(known.jobs.only(core.members[: core.free])) if P("DOM",1) else np.repeat(np.eye(core.free,dtype=np.uint8),2,axis=0), lp.low.copy(), lp.high.copy(),
            np.array([math.inf]), np.array([1, 0, 0, 0, 0]), np.array([P("FLOOR",0.01),P("WP",0),P("PL",0.5)]),
        )  # fmt: skip
        self._root = None
        self._undecided = -1
        self._separate_at = 0
        self._pause = 1
        self._next_repair = 0
        self._stamp = known.weight
        for interval in list(self._intervals)[-_MOST_ROWS // 2 :]:
            self._add_interval(*interval)
        self.work += 300_000 + 2 * core.free**2
        self.statistics["trees"] += 1
        self._planted = self.work

    def _add_interval(self, start, end):
        add_row(self._lp, *self._core.on_free(self._energy.row(start, end), end - start))

    def advance(self, work: int) -> None:
        known, limit = self._known, self.work + work
        while self.work < limit and not known.finished:
            if self._core is None or (known.free < P("SHR",0.6) * self._core.free and self.work-self._planted < P("RW",3e7)):
                if known.free > _MOST_FREE:
                    self.work = limit
                    return
                self._plant()
                if known.finished: return
            core, lp, tree = self._core, self._lp, self._tree
            before, pivots = int(lp.count[WORK]), int(lp.count[PIVOTS])
            target = float(known.target - core.needed_weight) * (1 - 1e-15)
            ending = explore(lp, tree, target, self._separate_at, before + limit - self.work, known.run.budget.flag)
            self.work += int(lp.count[WORK]) - before + 15_000
            self.statistics["pivots"] += int(lp.count[PIVOTS]) - pivots
            self.statistics["nodes"] += int(tree.count[VISITED]); tree.count[VISITED] = 0
            bound = max(tree.keys[0] if tree.count[OPEN] else -1, tree.current_bound[0] if tree.count[CURRENT] >= 0 else -1, -1)
            if bound < math.inf:
                self.bound = min(self.bound, max(math.floor(bound) + core.needed_weight if bound >= 0 else 0, self._undecided))
                known.limit(self.bound)
            if ending == DONE:
                self.exhausted = True
                return
            if ending == PAUSED:
                if tree.count[SIZE] + 2 > len(tree.links):
                    self._tree = tree._replace(**{name: np.concatenate((getattr(tree, name),) * 2) for name in ("links", "keys", "heap")})
            elif not self._separate(ending) and (ending == FRACTIONAL or not self._check()):
                tree.count[SEEN] = ending
                if tree.count[CURRENT] == 0:
                    self._root = tree.current_bound[0], lp.reduced.copy() * (lp.low != lp.high)
                    tree.root_low[:], tree.root_high[:] = lp.low, lp.high
                    self._fix()
                if ending == FRACTIONAL and self.work >= self._next_repair:
                    self._repair()
            if known.weight != self._stamp:
                self._fix()
                if DEBUG: print("   inc", known.weight, known.bound, known.free, self.work/1e6, dict(self.statistics))

    def _fix(self):
        known, core, tree = self._known, self._core, self._tree
        self._stamp = known.weight
        self._opening.fix_jobs()
        free = core.members[: core.free]
        if self._root is not None:
            bound, reduced = self._root
            room = bound - float(known.target - core.needed_weight) * (1 - 1e-15)
            known.require(free[(reduced > room) | (tree.root_low == 1)])
            known.exclude(free[(-reduced > room) | (tree.root_high == 0)])
        tree.root_low[:], tree.root_high[:] = known.needed[free], known.possible[free]

    def _separate(self, ending) -> bool:
        lp, core = self._lp, self._core
        self._share[: core.free] = lp.x if ending == FRACTIONAL else lp.high & (lp.low | (lp.x > 0.5))
        intervals = self._energy.violated(self._share, int(P("NC",6)), self._known.run.budget.flag)
        for interval in intervals:
            self._add_interval(*interval)
        self._intervals.update(dict.fromkeys(intervals))
        cost = 50_000 + int(self._share.sum()) * len(self._share) // 2
        self.work += cost + 25_000 * len(intervals)
        self.statistics["separations"] += 1
        self.statistics["rows"] += len(intervals)
        if not intervals and ending == FRACTIONAL and (self._tree.count[CURRENT] == 0 and P("IR",1) and self.work>P("IW",5e6) or P("IN",0) and self.statistics["idle"]):
            intervals = self._idle_cuts()
            cost *= 5
        if ending == FRACTIONAL:
            self._pause = max(self._pause / 2, P("MINP",0.5)) if intervals else min(self._pause * 2, 8)
            self._separate_at = int(lp.count[WORK] + self._pause * cost)
        return bool(intervals)

    def _idle_cuts(self):
        cuts = self._idle.violated(self._share, int(P("NI",3)), self._known.run.budget.flag)
        self.work += 400_000 + int(self._share.sum()) * len(self._share)
        for cut in cuts:
            add_row(self._lp, *self._core.on_free(*cut))
        self.statistics["idle"] += len(cuts)
        return cuts

    def _repair(self):
        known, core = self._known, self._core
        heuristics = self._opening.heuristics
        weight = known.weight
        served = np.rint(self._share.clip(0, 1) * core.jobs.duration).astype(np.int64)
        known.offer(heuristics.from_amounts(core.members[served > 0] if P("SUP",0) else core.members, served[served > 0] if P("SUP",0) else served))
        cost = len(core.members) * 4096 + 400_000
        self.work += cost
        self.statistics["repairs"] += 1
        self.statistics["repaired"] += known.weight > weight
        self._next_repair = self.work + cost * P("RP",2) * (self.statistics["repairs"] - self.statistics["repaired"] + 1)

    def _check(self) -> bool:
        known, core, lp = self._known, self._core, self._lp
        chosen = np.flatnonzero(lp.high & (lp.low | (lp.x > 0.5)))
        verdict = core.check(chosen, known.run.budget, int(P("CN",2000)))
        self.statistics["checks"] += 1
        self.work += 200_000
        if isinstance(verdict, Feasible):
            known.offer(core.members[verdict.witness])
        elif isinstance(verdict, Infeasible):
            conflict = verdict.conflict
            if len(conflict) > P("SMALL",6) and self._idle_cuts(): return True
            self.statistics["conflicts"] += 1
            if len(conflict) < P("SHK",1000):
                self.work += 200_000 * len(conflict)
                conflict = core.shrunk(conflict, known.run.budget)
            if DEBUG: print("   conflict", len(chosen), len(verdict.conflict), len(conflict), core.needed_weight + int(core.jobs.weight[chosen].sum()), known.weight, known.bound)
            row = np.zeros(core.free, np.int64)
            row[conflict] = 1
            add_row(lp, row, len(conflict) - 1)
            return True
        else:
            self.statistics["unknown"] += 1
            self._undecided = max(self._undecided, core.needed_weight + int(core.jobs.weight[chosen].sum()))
        return False
