"""Side constraints outside a master: whether a choice meets them, and why the required jobs cannot."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from hybrid import Infeasible

from .core import Core
from .instance import TardyJobs
from .knowledge import Knowledge
from .side_constraints import over_budget


def within_limits(instance: TardyJobs, positions: Sequence[int]) -> bool:
    if not instance.constrained:
        return True
    taken = Counter(instance.group[job] for job in positions) if instance.groups else Counter()
    return (
        over_budget(instance, positions) is None
        and set(np.flatnonzero(instance.required)).issubset(positions)
        and all(group.minimum <= taken[group.name] for group in instance.groups)
        and all(group.maximum is None or taken[group.name] <= group.maximum for group in instance.groups)
    )


def clash(known: Knowledge) -> Sequence[int]:
    """The positions of a minimal set of required jobs that cannot all be on time; empty if they can.

    If time runs out, the set may not be minimal, or not be found.
    """
    instance, budget = known.instance, known.run.budget
    required = np.flatnonzero(instance.required)
    if len(misfits := np.setdiff1d(required, known.positions)):
        return [int(misfits[0])]
    core, jobs = Core(known), required.tolist()

    def clashing(part: list[int]) -> list[int]:
        for group in instance.groups:
            members = [job for job in part if instance.group[job] == group.name]
            if group.maximum is not None and len(members) > group.maximum:
                return members[: group.maximum + 1]
        if (cover := over_budget(instance, part)) is not None:
            return list(cover)
        verdict = core.check(np.searchsorted(known.positions, part), budget)
        return (
            list(known.positions[list(verdict.conflict or ())].tolist())
            if isinstance(verdict, Infeasible)
            else []
        )

    conflict = clashing(jobs)
    for job in tuple(conflict):
        if job in conflict and not budget.expired:
            conflict = clashing([other for other in conflict if other != job]) or conflict
    return sorted(conflict)
