"""Other ways to solve 1|r_j|ΣwU, which share no code with ours.

Each peer is `function(instance, time_limit) -> (late weight or None, whether that is proved least)`. The
limit includes building the model. Side constraints are not supported.
"""

import importlib.util
import time
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from hybrid_models.tardy_jobs import TardyJobs

WORKERS = 8  # CP-SAT runs a different search in each, and is weaker with few

Answer = tuple[int | None, bool]


class Job(NamedTuple):
    release: int
    duration: int
    due: int
    weight: int


def _open_jobs(instance: TardyJobs) -> tuple[list[Job], int]:
    """The jobs to decide on, with times from 0, and the weight of those that can never be on time."""
    if instance.constrained:
        raise ValueError("the peers know no budget, groups or required jobs")
    origin = min(instance.release, default=0)
    rows = zip(instance.release, instance.duration, instance.due, instance.weight, strict=True)
    jobs = [Job(release - origin, duration, due - origin, weight) for release, duration, due, weight in rows]
    lost = sum(job.weight for job in jobs if job.release + job.duration > job.due)
    return [job for job in jobs if job.weight and 0 < job.duration <= job.due - job.release], lost


def _left(deadline: float) -> float:
    return max(0.0, deadline - time.perf_counter())


def cpsat(instance: TardyJobs, time_limit: float) -> Answer:
    """An optional interval inside each job's window, and one no-overlap constraint."""
    from ortools.sat.python import cp_model

    deadline = time.perf_counter() + time_limit
    jobs, lost = _open_jobs(instance)
    model = cp_model.CpModel()
    on_time = [model.new_bool_var("") for _ in jobs]
    model.add_no_overlap(
        model.new_optional_fixed_size_interval_var(
            model.new_int_var(job.release, job.due - job.duration, ""), job.duration, present, ""
        )
        for job, present in zip(jobs, on_time, strict=True)
    )
    model.minimize(sum(job.weight * (1 - present) for job, present in zip(jobs, on_time, strict=True)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = _left(deadline)
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    return lost + round(solver.objective_value), status == cp_model.OPTIMAL


def pyjobshop(instance: TardyJobs, time_limit: float) -> Answer:
    """One task a job and PyJobShop's objective for weighted tardy jobs, on CP-SAT.

    Letting each job select an optional task inside its window or a late one off the machine is slower.
    """
    from pyjobshop import Model, SolveStatus

    deadline = time.perf_counter() + time_limit
    jobs, lost = _open_jobs(instance)
    if not jobs:
        return lost, True
    model = Model()
    machine = model.add_machine()
    for release, duration, due, weight in jobs:
        job = model.add_job(weight=weight, release_date=release, due_date=due)
        model.add_mode(model.add_task(job), machine, duration)
    model.set_objective(weight_tardy_jobs=1)
    result = model.solve(
        time_limit=_left(deadline), display=False, num_workers=WORKERS, catch_sigint_signal=False
    )
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return None, False
    return lost + round(result.objective), result.status == SolveStatus.OPTIMAL


def _copies(jobs: list[Job]) -> list[tuple[int, int]]:
    """Pairs (job, owner) in an order of which some optimal schedule is a subsequence.

    `jobs` are sorted by due date. Each owner comes last in its own block, after a copy of every job that is
    released earlier, is due later and fits in front of it.
    """
    copies = []
    for owner, last in enumerate(jobs):
        ahead = [
            index
            for index, job in enumerate(jobs[owner + 1 :], owner + 1)
            if job.release < last.release and job.release + job.duration + last.duration <= last.due
        ]
        copies += [(index, owner) for index in sorted(ahead, key=lambda index: jobs[index].release)]
        copies.append((owner, owner))
    return copies


def job_copies(instance: TardyJobs, time_limit: float) -> Answer:
    """A MILP without order variables, after Detienne (2014) but without his cuts, in SCIP.

    The copies have a fixed order and ascending due dates, so one variable a copy says when the machine is
    free again, and the due date is that variable's upper bound.
    """
    from pyscipopt import Model, quicksum

    deadline = time.perf_counter() + time_limit
    jobs, lost = _open_jobs(instance)
    jobs.sort(key=lambda job: (job.due, job.release))
    copies = _copies(jobs)
    model = Model()
    model.hideOutput()
    used = {copy: model.addVar(vtype="B", obj=-jobs[copy[0]].weight) for copy in copies}
    of_job: list[list[object]] = [[] for _ in jobs]
    # Nothing from a copy on starts before the least release still to come.
    floors = list(accumulate((jobs[index].release for index, _ in reversed(copies)), min))[::-1]
    free = 0
    for (index, owner), floor in zip(copies, floors, strict=True):
        job, x = jobs[index], used[index, owner]
        before, free = free, model.addVar(lb=floor, ub=jobs[owner].due)
        model.addCons(free >= before + job.duration * x)
        model.addCons(free >= floor + (job.release + job.duration - floor) * x)
        if index != owner:
            model.addCons(x <= used[owner, owner])
        of_job[index].append(x)
    for variables in of_job:
        model.addCons(quicksum(variables) <= 1)
    model.setParam("limits/time", min(_left(deadline), 1e20))
    model.optimize()
    if model.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    if not model.getNSols():
        return None, False
    return lost + sum(job.weight for job in jobs) + round(model.getObjVal()), model.getStatus() == "optimal"


PEERS: dict[str, Callable[[TardyJobs, float], Answer]] = {
    f"CP-SAT, {WORKERS} workers": cpsat,
    f"PyJobShop, {WORKERS} workers": pyjobshop,
    "MILP over job copies, SCIP": job_copies,
}
"""The peers that are installed."""
if importlib.util.find_spec("pyjobshop") is None:
    del PEERS[f"PyJobShop, {WORKERS} workers"]
