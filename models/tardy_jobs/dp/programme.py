"""The dynamic programme in rounds: better multipliers, trimmed windows, and a wider beam each time."""

import math
from fractions import Fraction

import numpy as np

from hybrid.compiled import Floats, Ints

from ..knowledge import Knowledge
from .blocks import Blocks, make_blocks, make_grid, without_dead_arcs
from .labels import assign_slots, sweep
from .table import OVERFLOW, TOTAL_PROFIT, Profits, best_path, fill_table, make_table, trim
import os
P=lambda k,d: float(os.environ.get(k,d))
DEBUG=P("DEBUG",0)

_MOST_ARCS = 4_000_000
_MOST_TABLE_CELLS = 100_000_000
_MOST_LABEL_WORDS = 8_000_000


class Programme:
    """Each `step` costs about twice the one before, and adds its cost to `work`."""

    def __init__(self, known: Knowledge, margin: Floats) -> None:
        self._known, self._flag = known, known.run.budget.flag
        weight = known.jobs.weight
        self._scale = Fraction(2) ** math.floor(math.log2(TOTAL_PROFIT / 2 / int(weight.sum())))
        self._scaled = -(-weight * self._scale.numerator // self._scale.denominator)
        self._multipliers = np.clip(margin * float(self._scale), 0, self._scaled)
        self._blocks: Blocks | None = None
        self._resolution = int(P("RES",64))
        self._width = int(P("W0",16))
        self._iterations = int(P("IT0",10))
        self._average: Floats | None = None
        self._step_factor = P("F0",1)
        self.work = 0
        self.statistics = {"passes": 0, "labels": 0, "beam": 0}
        self.exhausted = False
        self.bound = known.bound
        self._last_work = 0

    @property
    def _needed(self) -> int:
        return math.ceil(self._known.target * self._scale)

    def next_work(self) -> int:
        if self._last_work:
            return 2 * self._last_work
        jobs, members, _ = self._known.narrowed()
        slack = (jobs.due - jobs.release - jobs.duration) * 1.0
        arcs = 1 + len(slack) * np.minimum(slack / (np.ptp(jobs.release) + 1), 1) / 4
        cell = max(int(np.median(jobs.duration)) // self._resolution, 1)
        return int(25 * (arcs * (slack / cell / 24 + 20)).sum())

    def step(self) -> None:
        known = self._known
        before = self.work
        if self._blocks is None:
            self._blocks = make_blocks(known.jobs, np.flatnonzero(known.possible), _MOST_ARCS)
            if self._blocks is None:
                self.exhausted = True
                return
        self._rebuild(self._blocks)
        for stage in (self._improve_multipliers, self._sweep, self._trim):
            if not known.finished:
                w=self.work
                stage()
                if DEBUG: print(f"  {stage.__name__:22} t={known.run.budget.elapsed:.3f} work={(self.work-w)/1e9:.3f} gap={known.bound-known.weight} w={known.weight} L={self._value/float(self._scale):.2f} arcs={len(self._blocks.job)} cells={self._grid.cells} jobs={known.possible.sum()} need={known.needed.sum()} W={self._width} it={self._iterations} f={self._step_factor:.4f} cell={self._grid.cell}")
        self._width *= int(P("WG",3))
        self._resolution *= 2
        self._last_work = self.work - before

    def _rebuild(self, blocks: Blocks) -> None:
        """Drop dead arcs and lay the finest grid that this round may afford."""
        known = self._known
        duration = known.jobs.duration
        self._blocks = blocks = without_dead_arcs(blocks, duration, known.possible)
        if not len(blocks.job):
            known.limit(0)
            return
        arcs = np.bincount(blocks.job, minlength=len(duration))
        self._multipliers[arcs <= 1] = 0
        self._movable = arcs > 1
        cell = max(int(np.median(duration[arcs > 0])) // self._resolution, 1)
        cell = max(cell, int(blocks.last.max()) * len(blocks.job) >> 60)
        while True:
            self._grid = grid = make_grid(blocks, duration, cell)
            excess = (int(grid.offset[-1]) + grid.deepest + 5 * grid.widest) / _MOST_TABLE_CELLS
            if excess <= 1:
                break
            cell = math.ceil(cell * excess * 1.1)
        self._table = make_table(grid)
        self.work += 50 * len(blocks.job) + 100_000

    def _pass_cost(self) -> int:
        return int(self._grid.cells // 8 + 20 * len(self._grid.job) + 10_000)

    def _evaluate(self, multipliers: Floats) -> tuple[int, Profits, Ints]:
        """Fill the table. Returns the scaled bound, with the profits and whole multipliers behind it."""
        whole = multipliers.astype(np.int64)
        profit = (self._scaled - whole).astype(np.int32)
        best = fill_table(self._grid, profit, self._table, self._flag)
        self.work += self._pass_cost()
        self.statistics["passes"] += 1
        if best >= OVERFLOW:
            return 2**62, profit, whole
        value = best + int(whole.sum())
        self._limit(value)
        return value, profit, whole

    def _limit(self, scaled: int) -> None:
        self.bound = min(self.bound, scaled // self._scale)
        self._known.limit(self.bound)

    def _settle(self) -> bool:
        """Fill the table for the best multipliers, raising them if it overflows. False if stopped."""
        while not self._known.finished:
            self._value, self._profit, self._whole = self._evaluate(self._multipliers)
            if self._value < 2**62:
                return not self._known.finished
            self._multipliers = np.where(self._movable, (self._multipliers + self._scaled) / 2, 0)
        return False

    def _improve_multipliers(self) -> None:
        """Barahona and Anbil's volume algorithm: step along a running average of the paths' excess uses."""
        if not self._settle():
            return
        known = self._known
        if self._average is None:
            self._average = best_path(self._grid, self._profit, self._table) - 1.0
        average, failures = self._average, 0
        self._step_factor = max(self._step_factor, P("FMIN",0.1))
        for _ in range(self._iterations):
            direction = np.where(self._movable & ((self._multipliers > 0) | (average > 0)), average, 0.0)
            norm = float(direction @ direction)
            if norm == 0:
                break
            step = self._step_factor * (self._value - self._needed + float(self._scale) * known.unit) / norm
            trial = np.clip(self._multipliers + step * direction, 0, self._scaled)
            value, profit, _whole = self._evaluate(trial)
            if known.finished:
                return
            if value == 2**62:
                self._step_factor /= 2
                continue
            excess = best_path(self._grid, profit, self._table) - 1.0
            self.work += self._pass_cost() // 2 + 30_000
            active = np.where(self._movable & ((trial > 0) | (excess > 0) | (average > 0)), 1.0, 0.0)
            difference = (excess - average) * active
            share = -float(difference @ average) / max(float(difference @ difference), 1e-9)
            amax=P("AMAX",0.1)
            share = min(max(share, amax / 10), amax)
            average = average + share * (excess - average)
            if value < self._value:
                self._value, self._multipliers, failures = value, trial, 0
                if float(excess @ direction) >= 0:
                    self._step_factor = min(self._step_factor * P("UP",1.1), 2.0)
            else:
                failures += 1
                if failures % int(P("NF",5)) == 0:
                    self._step_factor *= P("DOWN",0.66)
        self._average = average
        self._iterations = int(self._iterations*P("ITG",2))
        self._settle()

    def _sweep(self) -> None:
        known, blocks = self._known, self._blocks
        assert blocks is not None
        slots = assign_slots(blocks, len(known.possible))
        self._width = min(self._width, _MOST_LABEL_WORDS // (8 + slots.words))
        found = sweep(
            known.jobs, blocks, self._grid, slots, self._profit, self._whole, self._table,
            self._needed, self._width, self._flag,
        )  # fmt: skip
        known.offer(found.sequence)
        self._limit(found.dropped)
        self.work += self._pass_cost() + 130 * found.work
        self.statistics["labels"] += found.work
        self.statistics["beam"] = self._width

    def _trim(self) -> None:
        """Trim the windows, and pass on what that says about each job."""
        known, blocks, needed = self._known, self._blocks, self._needed
        assert blocks is not None
        trim(blocks, self._grid, self._profit, self._table, needed - int(self._whole.sum()), self._flag)
        self.work += 4 * self._pass_cost()
        known.require(self._value - self._whole < needed)
        self._blocks = blocks = without_dead_arcs(blocks, known.jobs.duration, known.possible)
        first, last = known.jobs.due.copy(), known.jobs.release.copy()
        np.minimum.at(first, blocks.job, blocks.first)
        np.maximum.at(last, blocks.job, blocks.last)
        known.narrow(first, last + known.jobs.duration)
