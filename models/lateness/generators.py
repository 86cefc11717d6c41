"""The test sets "l" and "s" of A. A. Lazarev, Scheduling Theory: Methods and Algorithms, section 3.3.

Draws use only `Random.random`, whose sequence Python keeps from one version to the next.
"""

from random import Random
from typing import Any

from hybrid import Generator, Option

from .instance import Lateness


def _draws(random: Random, count: int, least: int, most: int) -> list[int]:
    return [least + int(random.random() * (most - least + 1)) for _ in range(count)]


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


def whole_option(name: str, help: str, least: int, most: int) -> Option:
    """An option that takes a whole number from `least` to `most`."""

    def parse(given: Any) -> int:
        number = float(given)
        if isinstance(given, bool) or not least <= number <= most or not number.is_integer():
            raise ValueError(f"{given!r} is not a whole number from {least:,} to {most:,}")
        return int(number)

    return Option(name, help, parse)


_OPTIONS = (
    whole_option("jobs", "How many jobs (100).", 0, 10**7),
    whole_option("release_range", "Releases reach this many times the number of jobs (50).", 1, 10**8),
    whole_option("due_range", "Due dates, or in family s slack, reach this many times it (50).", 1, 10**8),
)
GENERATORS = {
    "l": Generator(independent_dates, "Uniform releases and due dates, drawn independently", _OPTIONS),
    "s": Generator(slack_after_release, "Uniform releases and slack", _OPTIONS),
}
