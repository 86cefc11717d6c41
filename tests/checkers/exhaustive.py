"""Small random single-machine instances, and their answers by a dynamic programme over all subsets."""

import math
import random


def random_jobs(seed, most=9):
    """Crowded windows with many ties; some have zero durations, negative times or times near 10^12."""
    rng = random.Random(seed)
    count, longest = rng.randint(1, most), rng.choice([3, 8, 30])
    duration = [rng.randint(0 if seed % 5 == 0 else 1, longest) for _ in range(count)]
    horizon = sum(duration) + rng.randint(0, longest)
    release = [rng.randint(0, horizon - p) * (rng.random() < 0.8) for p in duration]
    due = [
        r + p + rng.randint(0, rng.choice([1, longest, horizon - r - p, horizon - r - p]))
        for r, p in zip(release, duration, strict=True)
    ]
    scale, shift = (10**9, -(10**12)) if seed % 7 == 0 else (1, rng.randint(-20, 5))
    return (
        [r * scale + shift for r in release],
        [p * scale for p in duration],
        [d * scale + shift for d in due],
    )


def earliest_ends(release, duration, due):
    """For each subset, as a bit mask, the earliest time by which it can be done; infinity if it cannot."""
    ends = [-math.inf] + [math.inf] * (2 ** len(due) - 1)
    for mask in range(len(ends)):
        if ends[mask] < math.inf:
            for job, (r, p, d) in enumerate(zip(release, duration, due, strict=True)):
                end = max(ends[mask], r) + p if p else ends[mask]
                if not mask >> job & 1 and (end if p else r) <= d and end < ends[mask | 1 << job]:
                    ends[mask | 1 << job] = end
    return ends


def fits(release, duration, due, jobs=None):
    jobs = range(len(due)) if jobs is None else jobs
    return (
        earliest_ends(*([column[job] for job in jobs] for column in (release, duration, due)))[-1] < math.inf
    )


def lateness_of(release, duration, due, start):
    """The maximum lateness of start times, after checking that they are a schedule."""
    assert all(s >= r for s, r in zip(start, release, strict=True))
    busy = sorted((s, s + p) for s, p in zip(start, duration, strict=True) if p)
    assert all(busy[at][1] <= busy[at + 1][0] for at in range(len(busy) - 1))
    return max((s + p - d for s, p, d in zip(start, duration, due, strict=True)), default=0)
