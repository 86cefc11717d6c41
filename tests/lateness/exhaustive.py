"""Small random instances, and their answers from all sequences."""

import math
import random
from itertools import permutations

from hybrid_models.lateness import Lateness

TABLE_1_1 = Lateness([7, 5, 3, 5, 1, 2, 3, 0], [2, 4, 5, 3, 5, 3, 1, 4], [16, 18, 13, 14, 15, 11, 12, 14])


def of(*jobs):
    """An instance from (release, duration, due) for each job."""
    return Lateness(*([job[column] for job in jobs] for column in range(3)))


def random_instance(seed, kind="any", most=6):
    """Many ties; some have zero durations, negative times or times near 10^12."""
    rng = random.Random(seed)
    count, longest = rng.randint(1, most), rng.choice([3, 9, 25])
    duration = [rng.randint(0 if seed % 5 == 0 else 1, rng.choice([2, longest])) for _ in range(count)]
    release, due = ([rng.randint(0, sum(duration)) for _ in range(count)] for _ in range(2))
    if kind == "nested":
        release, due = sorted(release), sorted(due, reverse=True)
    elif kind == "falling-slack":
        end, slack = -99, rng.randint(-5, 20)
        for job in sorted(range(count), key=lambda job: release[job] + duration[job]):
            slack -= rng.choice([0, rng.randint(0, min(release[job] + duration[job] - end, 9))])
            end = release[job] + duration[job]
            due[job] = end + slack
    scale, shift = (10**9, -(10**12)) if seed % 7 == 0 else (1, rng.randint(-20, 5))
    jobs = [
        (r * scale + shift, p * scale, d * scale + shift)
        for r, p, d in zip(release, duration, due, strict=True)
    ]
    rng.shuffle(jobs)
    return of(*jobs)


def all_ends(instance, jobs=None):
    """For each sequence, when each of its jobs ends."""
    for sequence in permutations(range(len(instance.names)) if jobs is None else jobs):
        now, ends = -math.inf, {}
        for job in sequence:
            ends[job] = instance.release[job]
            if instance.duration[job]:
                now = ends[job] = max(now, instance.release[job]) + instance.duration[job]
        yield ends


def outcomes(instance, jobs=None):
    """Every pair of the last end and the maximum lateness."""
    return {
        (max(ends.values()), max(end - instance.due[job] for job, end in ends.items()))
        for ends in all_ends(instance, jobs)
    }


def optimum(instance, jobs=None):
    return min(lateness for _, lateness in outcomes(instance, jobs))


def sequence_of(result):
    return [int(row["job"]) for row in result.solution["schedule"]]


def finish_of(result):
    return max(row["end"] for row in result.solution["schedule"])
