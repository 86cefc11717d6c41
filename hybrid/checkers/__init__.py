"""Combinatorial checkers: arrays in, verdict out. Nothing here knows SCIP."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..clock import CLOCK

if TYPE_CHECKING:
    from .cpsat import cpsat_schedule, solve_cpsat
    from .edge_cuts import edge_finding_cuts
    from .energy import EnergyRows
    from .least_lateness import LatenessResult, bisect_lateness, carlier
    from .ready import cumulative, disjunctive
    from .single_machine import find_schedule, infeasible_subset, preemptive_bound, schrage

# Each of these imports numba or OR-Tools, and few programs need both.
_DEFERRED = {
    "cpsat_schedule": ".cpsat",
    "solve_cpsat": ".cpsat",
    "edge_finding_cuts": ".edge_cuts",
    "EnergyRows": ".energy",
    "LatenessResult": ".least_lateness",
    "bisect_lateness": ".least_lateness",
    "carlier": ".least_lateness",
    "cumulative": ".ready",
    "disjunctive": ".ready",
    "find_schedule": ".single_machine",
    "infeasible_subset": ".single_machine",
    "preemptive_bound": ".single_machine",
    "schrage": ".single_machine",
}

__all__ = [
    "EnergyRows", "LatenessResult", "bisect_lateness", "carlier", "cpsat_schedule", "cumulative",
    "disjunctive", "edge_finding_cuts", "find_schedule", "infeasible_subset", "preemptive_bound", "schrage",
    "solve_cpsat",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _DEFERRED:
        raise AttributeError(f"module 'hybrid.checkers' has no attribute {name!r}")
    with CLOCK:
        globals()[name] = getattr(import_module(_DEFERRED[name], __name__), name)
    return globals()[name]
