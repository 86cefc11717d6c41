"""Random instances in which later machines are faster and dearer, after Hooker (2007)."""

import random
from typing import Any

from hybrid import Generator, Option

from .instance import ParallelMachines


def _draw(seed: int, jobs: int, machines: int, capacity: int, load: float) -> ParallelMachines:
    rng = random.Random(seed)

    def between(low: int, high: int) -> int:
        """Unlike randint, `random` gives the same numbers in every version of Python."""
        return low + int(rng.random() * (high - low + 1))

    speeds = [machine / max(1, machines - 1) for machine in range(machines)]
    duration = [[between(2, round(25 - 13 * speed)) for speed in speeds] for _ in range(jobs)]
    cost = [[between(10, 30) + round(20 * speed) for speed in speeds] for _ in range(jobs)]
    demand = [between(1, capacity) for _ in range(jobs)]
    energy = sum(need * sum(row) / machines for need, row in zip(demand, duration, strict=True))
    horizon = round(energy / (capacity * machines * load))
    length = [max(max(row), between(horizon // 3, horizon)) for row in duration]
    release = [between(0, max(0, horizon - size)) for size in length]
    due = [start + size for start, size in zip(release, length, strict=True)]
    demands, capacities = [[need] * machines for need in demand], [capacity] * machines
    return ParallelMachines.from_matrices(duration, cost, release, due, demand=demands, capacities=capacities)


def disjunctive(*, seed: int, jobs: int = 20, machines: int = 3, load: float = 0.9) -> ParallelMachines:
    return _draw(seed, jobs, machines, 1, load)


def cumulative(
    *, seed: int, jobs: int = 20, machines: int = 3, load: float = 0.9, capacity: int = 10
) -> ParallelMachines:
    return _draw(seed, jobs, machines, capacity, load)


def _ranged(name: str, help: str, kind: type, least: float, most: float) -> Option:
    def parse(given: Any) -> Any:
        number = float(given)
        if isinstance(given, bool) or not least <= number <= most or kind(number) != number:
            what = "a whole number" if kind is int else "a number"
            raise ValueError(f"{given!r} is not {what} from {least:,} to {most:,}")
        return kind(number)

    return Option(name, help, parse)


_SHARED = (
    _ranged("jobs", "How many jobs (20).", int, 0, 10_000),
    _ranged("machines", "How many machines (3).", int, 1, 100),
    _ranged(
        "load", "The jobs' mean work over what the machines can do in the horizon (0.9).", float, 0.01, 100
    ),
)
GENERATORS = {
    "disjunctive": Generator(disjunctive, "Machines that run one job at a time", _SHARED),
    "cumulative": Generator(
        cumulative,
        "Machines with a capacity, and uniform demands",
        (*_SHARED, _ranged("capacity", "Each machine's capacity (10).", int, 1, 10**6)),
    ),
}
