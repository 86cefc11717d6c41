"""Runs that cannot both be right."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...result import Number, Status
from .measures import grouped
from .runs import StoredRun


def contradictions(runs: Sequence[StoredRun]) -> Iterator[str]:
    """Each run whose proof is refuted by the best solution that any run found for the same instance.

    Instances are matched by content, so copies under other names and runs with other seeds count too.
    """
    for same in grouped(runs, lambda run: (run.instance.problem, run.instance.hash)).values():
        sign = -1 if same[0].instance.sense == "maximize" else 1
        found = [(run.objective, run) for run in same if run.objective is not None]
        if not found:
            continue
        objective, best = min(found, key=lambda entry: sign * Fraction(entry[0]))
        for run in same:
            if run.status == Status.INFEASIBLE:
                claim = "calls it infeasible"
            elif run.bound is not None and _passes(run.bound, objective, sign):
                optimal = run.status == Status.OPTIMAL
                claim = f"calls {run.bound} optimal" if optimal else f"claims the bound {run.bound}"
            else:
                continue
            yield (
                f"{run.instance.name}: {run.configuration} (seed {run.seed}) {claim}, but "
                f"{best.configuration} (seed {best.seed}) has a verified solution of {objective}"
            )


def _passes(bound: Number, objective: Number, sign: int) -> bool:
    """Exact numbers are compared exactly, and floats with the tolerance that `solve` allows them."""
    if isinstance(bound, float) or isinstance(objective, float):
        return sign * (float(bound) - float(objective)) > 1e-6 * min(max(1.0, abs(float(bound))), 1e3)
    return sign * (Fraction(bound) - Fraction(objective)) > 0
