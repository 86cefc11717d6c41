"""Between a sequence of on-time jobs, which is what methods find, and a whole schedule."""

from collections.abc import Iterable

from hybrid import Solution

from .instance import TardyJobs


def solution_from(instance: TardyJobs, on_time_sequence: Iterable[int]) -> Solution:
    """Run these jobs (by position) in this order, each as early as it can, and then all the others.

    A job of duration 0 sits at its release. Without side constraints, any job that ends by its due date is
    flagged on time; with them, only those of the sequence are.
    """
    sequence = [int(job) for job in on_time_sequence]
    accepted = set(sequence)
    others = (job for job in range(len(instance.names)) if job not in accepted)
    anyone_counts = not instance.constrained
    free_at = min(instance.release, default=0)
    rows = []
    for job in (*sequence, *sorted(others, key=instance.release.__getitem__)):
        start = end = instance.release[job]
        if instance.duration[job]:
            start = max(start, free_at)
            end = free_at = start + instance.duration[job]
        on_time = end <= instance.due[job] and (anyone_counts or job in accepted)
        rows.append((start, end, job, on_time))
    return {
        "schedule": [
            {"job": instance.names[job], "start": start, "end": end, "on_time": on_time}
            for start, end, job, on_time in sorted(rows)
        ]
    }


def on_time_sequence(instance: TardyJobs, solution: Solution) -> list[int]:
    """The positions of a verified solution's on-time jobs, in the order in which they start."""
    position = {name: job for job, name in enumerate(instance.names)}
    sequence = []
    for row in sorted(solution["schedule"], key=lambda row: row["start"]):
        job = position[str(row["job"])]
        if row.get("on_time", row["end"] <= instance.due[job]):
            sequence.append(job)
    return sequence


def describe(instance: TardyJobs, solution: Solution) -> str:
    count = len(instance.names)
    on_time = len(on_time_sequence(instance, solution))
    return f"{on_time} of {count} job{'' if count == 1 else 's'} on time"
