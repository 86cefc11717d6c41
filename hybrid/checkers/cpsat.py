"""OR-Tools CP-SAT, run safely: as a checker of schedules, and on whole models."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..budget import Budget
from ..engine.verdicts import Feasible, Infeasible, Unknown, Verdict
from ..errors import InputError
from ..run import Run

Numbers = Sequence[int] | np.ndarray[Any, Any]


def _solver(budget: Budget) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # it would discard Python's handler for good
    solver.parameters.num_workers = 1
    if math.isfinite(budget.remaining):
        solver.parameters.max_time_in_seconds = budget.remaining
    return solver


def cpsat_schedule(
    release: Numbers,
    duration: Numbers,
    due: Numbers,
    *,
    demand: Numbers | None = None,
    capacity: int = 1,
    node_limit: int | None = None,
    budget: Budget | None = None,
    core: bool = False,
) -> Verdict:
    """Whether all jobs fit their windows on one resource; the witness is their start times.

    Without `demand` each job needs one unit. A job without duration or demand uses none of the resource.
    After `node_limit` dead ends, or at the end of the budget, the answer is Unknown.
    With `core`, an infeasible answer has the conflict that CP-SAT's assumptions give. Such cores have been
    wrong in OR-Tools 9.15, so check one again before relying on it, as the strategy `core` does.
    """
    budget = budget or Budget()
    r, p, d = ([int(value) for value in column] for column in (release, duration, due))
    need = [1] * len(r) if demand is None else [int(value) for value in demand]
    for j in range(len(r)):
        if r[j] + p[j] > d[j] or (p[j] and need[j] > capacity):
            return Infeasible((j,))
    starts = np.array(r, np.int64)
    jobs = [j for j in range(len(r)) if p[j] and need[j]]
    if sum(need[j] for j in jobs) <= capacity:
        return Feasible(starts)
    if budget.expired:
        return Unknown()

    model, origin = cp_model.CpModel(), min(r[j] for j in jobs)
    start = {j: model.new_int_var(r[j] - origin, d[j] - p[j] - origin, "") for j in jobs}
    present = {j: model.new_bool_var("") for j in jobs} if core else {}
    intervals = [
        model.new_optional_fixed_size_interval_var(start[j], p[j], present[j], "")
        if core
        else model.new_fixed_size_interval_var(start[j], p[j], "")
        for j in jobs
    ]
    if sum(sorted(need[j] for j in jobs)[:2]) > capacity:
        model.add_no_overlap(intervals)
    else:
        model.add_cumulative(intervals, [need[j] for j in jobs], int(capacity))
    model.add_assumptions(list(present.values()))

    solver = _solver(budget)
    # Presolve costs more than it gives on so small a model, and has produced false cores and infeasibility.
    solver.parameters.cp_model_presolve = False
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.use_overload_checker_in_cumulative = True
    solver.parameters.use_timetable_edge_finding_in_cumulative = True
    if node_limit is not None:
        solver.parameters.max_number_of_conflicts = node_limit
    with budget.on_stop(solver.stop_search):
        status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        starts[jobs] = [solver.value(start[j]) + origin for j in jobs]
        return Feasible(starts)
    if status != cp_model.INFEASIBLE:
        return Unknown()
    if not core:
        return Infeasible()
    blamed = set(solver.sufficient_assumptions_for_infeasibility())
    conflict = tuple(j for j in jobs if present[j].index in blamed)
    return Infeasible(conflict if conflict and len(conflict) == len(blamed) else None)


class _Reporter(cp_model.CpSolverSolutionCallback):
    """Passes bounds on to a Run. An exception must not cross CP-SAT's threads, so it is kept."""

    def __init__(self, run: Run, solver: cp_model.CpSolver, whole: bool) -> None:
        super().__init__()
        self._run, self._solver, self._whole = run, solver, whole
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        self._report("objective", self.objective_value)

    def on_bound(self, bound: float) -> None:
        self._report("bound", bound)

    def _report(self, what: str, value: float) -> None:
        try:
            if abs(value) < 2**53 and self.error is None:
                self._run.report(**{what: round(value) if self._whole else value})
        except BaseException as error:
            self.error = error
            self._solver.stop_search()


def solve_cpsat(model: cp_model.CpModel, run: Run) -> tuple[Any, cp_model.CpSolver]:
    """Solve a whole CP-SAT model within a Run, and return CP-SAT's status and the solver.

    The Run gives the budget, the seed and the threads, and is told each solution's value and each bound, so
    the model's objective must be the problem's. Ctrl-C ends the search, not the process.
    """
    solver = _solver(run.budget)
    solver.parameters.num_workers = run.threads
    solver.parameters.random_seed = run.seed
    reporter = _Reporter(run, solver, whole=not model.proto.has_floating_point_objective())
    if model.has_objective():
        solver.best_bound_callback = reporter.on_bound
    try:
        with run.budget.on_stop(solver.stop_search):
            status = solver.solve(model, reporter if model.has_objective() else None)
    finally:
        solver.best_bound_callback = None
    if reporter.error is not None:
        raise reporter.error
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take this model: {model.validate().partition(':')[0]}")
    return status, solver
