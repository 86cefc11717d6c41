"""The two ways to join a master and its checkers (Lazarev, Scheduling Theory, section 4.1)."""

import math

from .driver import Driver
from .judge import Judge
from .rows import Values

_RUNNERS_UP = 4  # the master's further solutions that the iterative scheme tries as incumbents


def one_tree(driver: Driver) -> None:
    """Search once, and check each integer point as the tree comes to it."""
    complete, _ = driver.solve(lazy=True)
    if complete:
        driver.conclude(driver.judge.ledger.cost_to_beat)


def iterative(driver: Driver) -> None:
    """Solve the master to optimality, check its solution, add the cuts, and start again."""
    judge, ledger = driver.judge, driver.judge.ledger
    while not ledger.closed and not driver.exhausted:
        complete, points = driver.solve(lazy=False, keep=1 + _RUNNERS_UP)
        if complete:
            driver.conclude(min([judge.master.cost_limit, *map(judge.master.cost, points)]))
        if not points or ledger.closed:
            return
        values, ruling = points[0], judge.rule(points[0])
        if not (ruling.rows and driver.require(ruling.rows, values)):
            if ruling.undecided is None:
                judge.accept(values, ruling.witnesses)
                return
            ledger.set_aside(judge.master.cost(values) if complete else -math.inf)
            driver.add(ruling.undecided)
        _try_candidates(judge, points)
        if not complete or judge.master.cost(values) >= ledger.cost_to_beat:
            return


def _try_candidates(judge: Judge, points: list[Values]) -> None:
    master = judge.master
    repaired = judge.repaired(points[0], 0) if judge.repairs else None
    candidates = points[1:] if repaired is None or not master.allows(repaired) else [repaired, *points[1:]]
    for values in candidates:
        if (
            master.cost(values) < judge.ledger.cost_to_beat
            and (witnesses := judge.glance(values)) is not None
        ):
            judge.accept(values, witnesses)


SCHEMES = {"one-tree": one_tree, "iterative": iterative}
