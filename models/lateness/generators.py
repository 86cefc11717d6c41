"""The test sets "l" and "s" of A. A. Lazarev, Scheduling Theory: Methods and Algorithms, section 3.3."""

from random import Random

from hybrid import Generator

from ..draws import between, ranged
from .instance import Lateness


def _draws(random: Random, count: int, least: int, most: int) -> list[int]:
    return [between(random, least, most) for _ in range(count)]


def independent_dates(
    *, seed: int = 0, jobs: int = 100, release_range: int = 50, due_range: int = 50
) -> Lateness:
    """Set "l": releases up to release_range·jobs (the book's K_r), due dates up to due_range·jobs (K_d)."""
    random = Random(seed)
    duration, release = _draws(random, jobs, 10, 100), _draws(random, jobs, 1, release_range * jobs)
    return Lateness(release, duration, _draws(random, jobs, 1, due_range * jobs))


def slack_after_release(
    *, seed: int = 0, jobs: int = 100, release_range: int = 50, due_range: int = 50
) -> Lateness:
    """Set "s": as "l", but each job is due from 0 to due_range·jobs after its earliest end."""
    random = Random(seed)
    duration, release = _draws(random, jobs, 10, 100), _draws(random, jobs, 1, release_range * jobs)
    slack = _draws(random, jobs, 0, due_range * jobs)
    return Lateness(release, duration, [sum(parts) for parts in zip(release, duration, slack, strict=True)])


_OPTIONS = (
    ranged("jobs", "How many jobs (100).", 0, 10**7),
    ranged("release_range", "Releases reach this many times the number of jobs (50).", 1, 10**8),
    ranged("due_range", "Due dates, or in family s slack, reach this many times it (50).", 1, 10**8),
)
GENERATORS = {
    "l": Generator(independent_dates, "Uniform releases and due dates, drawn independently", _OPTIONS),
    "s": Generator(slack_after_release, "Uniform releases and slack", _OPTIONS),
}
