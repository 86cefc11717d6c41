"""The test sets "s", "d" and "b" of A. A. Lazarev, Scheduling Theory: Methods and Algorithms, section 4.6.

Durations start from 1, not from 0. Draws use only `Random.random`, whose sequence Python keeps the same
from one version to the next, so a seed names one instance for good.
"""

from collections.abc import Callable
from random import Random
from statistics import NormalDist
from typing import Any

from hybrid import Generator, InputError, Option

from .instance import TardyJobs


def _between(random: Random, least: int, most: int) -> int:
    return least + int(random.random() * (most - least + 1))


def _uniform_windows(
    random: Random, jobs: int, release_range: float, slack_range: float, weigh: Callable[[int], int]
) -> TardyJobs:
    duration = [_between(random, 1, 100) for _ in range(jobs)]
    release = [_between(random, 0, round(release_range * jobs)) for _ in range(jobs)]
    slack = [_between(random, 0, round(slack_range * jobs)) for _ in range(jobs)]
    due = [sum(parts) for parts in zip(release, duration, slack, strict=True)]
    return TardyJobs(release, duration, due, [weigh(length) for length in duration])


def independent_weights(
    *, seed: int = 0, jobs: int = 100, release_range: float = 5, slack_range: float = 5, max_weight: int = 99
) -> TardyJobs:
    """Set "s": releases up to release_range·jobs (the book's K1), slack up to slack_range·jobs (K2)."""
    random = Random(seed)
    return _uniform_windows(
        random, jobs, release_range, slack_range, lambda _: _between(random, 1, max_weight)
    )


def dependent_weights(
    *, seed: int = 0, jobs: int = 100, release_range: float = 5, slack_range: float = 5, delta: int = 10
) -> TardyJobs:
    """Set "d": as "s", with each weight within `delta` of its duration, and from 1 to 99."""
    random = Random(seed)

    def weigh(duration: int) -> int:
        return _between(random, min(99, max(1, duration - delta)), min(99, duration + delta))

    return _uniform_windows(random, jobs, release_range, slack_range, weigh)


def normal_releases(
    *,
    seed: int = 0,
    jobs: int = 100,
    max_slack: int = 350,
    load: float = 1.6,
    max_weight: int = 100,
    min_duration: int = 1,
    max_duration: int = 100,
) -> TardyJobs:
    """Set "b": normal releases, shifted to start at 0.

    The book does not give their deviation. Here four deviations and the longest window make Σp / load.
    """
    if min_duration > max_duration:
        raise InputError(f"min_duration {min_duration} is above max_duration {max_duration}")
    random = Random(seed)
    duration = [_between(random, min_duration, max_duration) for _ in range(jobs)]
    deviation = max(0.0, (sum(duration) / load - max_duration - max_slack) / 4)
    drawn = [round(deviation * NormalDist().inv_cdf(random.random() or 0.5)) for _ in range(jobs)]
    first = min(drawn, default=0)
    release = [time - first for time in drawn]
    slack = [_between(random, 0, max_slack) for _ in range(jobs)]
    due = [sum(parts) for parts in zip(release, duration, slack, strict=True)]
    return TardyJobs(release, duration, due, [_between(random, 1, max_weight) for _ in range(jobs)])


def _ranged(name: str, help: str, kind: type, least: float, most: float = 10**12) -> Option:
    def parse(given: Any) -> Any:
        number = float(given)
        if isinstance(given, bool) or not least <= number <= most or kind(number) != number:
            what = "a whole number" if kind is int else "a number"
            raise ValueError(f"{given!r} is not {what} from {least:,} to {most:,}")
        return kind(number)

    return Option(name, help, parse)


_JOBS = _ranged("jobs", "How many jobs (100).", int, 0, 10**7)
_WINDOWS = (
    _ranged("release_range", "Releases reach this many times the number of jobs (5).", float, 0),
    _ranged("slack_range", "Slack reaches this many times the number of jobs (5).", float, 0),
)
_MAX_WEIGHT = _ranged("max_weight", "The greatest weight (99 in family s, 100 in b).", int, 1)

GENERATORS = {
    "s": Generator(
        independent_weights,
        "Uniform releases and slack, independent weights",
        (_JOBS, *_WINDOWS, _MAX_WEIGHT),
    ),
    "d": Generator(
        dependent_weights,
        "Uniform releases and slack, weights close to the durations",
        (_JOBS, *_WINDOWS, _ranged("delta", "How far a weight may be from its duration (10).", int, 0)),
    ),
    "b": Generator(
        normal_releases,
        "Normal releases and narrow windows, at a given load",
        (
            _JOBS,
            _ranged("max_slack", "The greatest slack (350).", int, 0),
            _ranged("load", "Total duration over the length of the horizon (1.6).", float, 0.001),
            _MAX_WEIGHT,
            _ranged("min_duration", "The least duration (1).", int, 0),
            _ranged("max_duration", "The greatest duration (100).", int, 0),
        ),
    ),
}
