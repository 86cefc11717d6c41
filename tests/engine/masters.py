"""Small random masters with random checkers, and their optima by exhaustive search."""

import itertools
import random
from dataclasses import dataclass, field

from pyscipopt import Model, quicksum

from hybrid import Feasible, Infeasible, Subproblem, Unknown


@dataclass
class Table:
    """A checker drawn at random. A monotone one forbids supersets of conflicts; another, single choices."""

    columns: list
    monotone: bool
    forbidden: list
    doubt: float
    seed: int
    names_conflicts: bool
    calls: list = field(default_factory=list)

    def conflict(self, chosen):
        hits = (f for f in self.forbidden if (f <= set(chosen) if self.monotone else f == set(chosen)))
        return next(hits, None)

    def __call__(self, chosen, budget):
        self.calls.append(chosen)
        if random.Random(f"{self.seed}{chosen}").random() < self.doubt:
            return Unknown()
        if (conflict := self.conflict(chosen)) is None:
            return Feasible(("witness", chosen))
        return Infeasible(tuple(conflict) if self.monotone and self.names_conflicts else None)


class RandomMaster:
    def __init__(self, seed, *, doubt=0.0, price=1, monotone=None):
        rng = random.Random(seed)
        self.size = size = rng.randint(1, 8)
        self.sense = rng.choice(["minimize", "maximize"])
        sign, symmetric = 1 if self.sense == "maximize" else -1, rng.random() < 0.3
        draws = [price * rng.randint(-2, 9) + rng.randint(0, 3) for _ in range(size)]
        self.costs = [sign * (price if symmetric else draw) for draw in draws]
        self.offset = rng.choice([0, 0, 7])
        self.rows = []
        for _ in range(rng.randint(0, 2)):
            row = [1 if symmetric else rng.randint(-2, 5) for _ in range(size)]
            self.rows.append((row, rng.randint(-1, 2 * size)))
        self.tables = []
        for number in range(rng.randint(1, 3)):
            columns = rng.sample(range(size), rng.randint(1, size))
            closed = rng.random() < 0.5 if monotone is None else monotone
            positions = range(len(columns))
            if closed:
                sizes = [min(len(columns), rng.randint(1, 4)) for _ in range(rng.randint(0, 6))]
                forbidden = [set(rng.sample(positions, k)) for k in sizes]
            else:
                share = rng.random()
                choices = (c for k in range(len(columns) + 1) for c in itertools.combinations(positions, k))
                forbidden = [set(choice) for choice in choices if rng.random() < share]
            self.tables.append(Table(columns, closed, forbidden, doubt, seed + number, rng.random() < 0.5))

    def build(self):
        model = Model()
        x = [model.addVar(f"x{j}", vtype="B") for j in range(self.size)]
        for row, upper in self.rows:
            model.addCons(quicksum(a * v for a, v in zip(row, x, strict=True)) <= upper)
        objective = quicksum(c * v for c, v in zip(self.costs, x, strict=True)) + self.offset
        model.setObjective(objective, self.sense)
        subproblems = [Subproblem([x[j] for j in t.columns], t, monotone=t.monotone) for t in self.tables]
        return model, x, subproblems

    def allows(self, point):
        if any(sum(a * v for a, v in zip(row, point, strict=True)) > upper for row, upper in self.rows):
            return False
        return all(t.conflict([k for k, j in enumerate(t.columns) if point[j]]) is None for t in self.tables)

    def value(self, point):
        return self.offset + sum(c * v for c, v in zip(self.costs, point, strict=True))

    def solutions(self):
        return [point for point in itertools.product((0, 1), repeat=self.size) if self.allows(point)]

    def optimum(self):
        return (max if self.sense == "maximize" else min)(map(self.value, self.solutions()), default=None)
