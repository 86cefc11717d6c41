"""The statistics that compare configurations."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .runs import StoredRun

_Key = TypeVar("_Key", bound=Hashable)
_RESAMPLES = 2000
LEAST_SECONDS = 1e-6


def grouped(runs: Iterable[StoredRun], key: Callable[[StoredRun], _Key]) -> dict[_Key, list[StoredRun]]:
    groups: dict[_Key, list[StoredRun]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are there."""
    present = [value for value in values if value is not None]
    return math.fsum(present) / len(present) if present else None


def shifted_geometric_mean(values: ArrayLike, shift: float) -> float:
    return float(np.exp(np.log(np.asarray(values, float) + shift).mean()) - shift)


@dataclass(frozen=True)
class Ratio:
    """A ratio of shifted geometric means, with its 95% interval. One instance gives no interval."""

    value: float
    interval: tuple[float, float] | None


def bootstrap_ratio(pairs: Sequence[Sequence[tuple[float, float]]], shift: float) -> Ratio:
    """The first times over the second. `pairs` holds, for each instance, a pair for each of its seeds.

    Whole instances are resampled, as an instance's runs are not independent of each other.
    """
    sums = np.array([np.log(np.array(own) + shift).sum(axis=0) for own in pairs])
    counts = np.array([len(own) for own in pairs])

    def ratio(chosen: ArrayLike) -> float:
        logarithms = np.take(sums, np.asarray(chosen), axis=0).sum(axis=0) / counts[np.asarray(chosen)].sum()
        first, second = np.maximum(np.exp(logarithms) - shift, LEAST_SECONDS)
        return float(first / second)

    value = ratio(np.arange(len(pairs)))
    if len(pairs) < 2:
        return Ratio(value, None)
    random = np.random.default_rng(0)
    samples = [ratio(random.integers(len(pairs), size=len(pairs))) for _ in range(_RESAMPLES)]
    low, high = np.percentile(samples, [2.5, 97.5])
    return Ratio(value, (float(low), float(high)))


class Comparison:
    """One problem's runs, by configuration."""

    def __init__(self, runs: Sequence[StoredRun], shift: float) -> None:
        self.runs: Mapping[str, Sequence[StoredRun]] = grouped(runs, lambda run: run.configuration)
        self.shift = shift
        self._longest = max(max(run.seconds, run.settings["time_limit"] or 0) for run in runs)
        cases = [{run.case for run in own} for own in self.runs.values()]
        self.all_cases = set.union(*cases)
        self.common_cases = set.intersection(*cases)

    def charged(self, run: StoredRun) -> float:
        """An unsolved run counts at its time limit; without one, at the longest time or limit of any run."""
        return max(run.seconds, LEAST_SECONDS) if run.solved else run.settings["time_limit"] or self._longest

    def mean_seconds(self, runs: Iterable[StoredRun]) -> float:
        return shifted_geometric_mean([self.charged(run) for run in runs], self.shift)

    def ratio(self, name: str, baseline: str) -> Ratio | None:
        """On the cases that both have run; None if there is none."""
        others = {run.case: self.charged(run) for run in self.runs[baseline]}
        shared = (run for run in self.runs[name] if run.case in others)
        pairs = [
            [(self.charged(run), others[run.case]) for run in own]
            for own in grouped(shared, lambda run: run.instance.name).values()
        ]
        return bootstrap_ratio(pairs, self.shift) if pairs else None

    def common_runs(self) -> dict[str, list[StoredRun]]:
        return {
            name: [run for run in own if run.case in self.common_cases] for name, own in self.runs.items()
        }

    def profile(self) -> dict[str, list[float]]:
        """For each solved run on a common case, its time over the fastest's (Dolan and Moré), in order."""
        solved = {name: [run for run in own if run.solved] for name, own in self.common_runs().items()}
        by_case = grouped((run for own in solved.values() for run in own), lambda run: run.case)
        fastest = {case: min(map(self.charged, own)) for case, own in by_case.items()}
        return {
            name: sorted(self.charged(run) / fastest[run.case] for run in own) for name, own in solved.items()
        }
