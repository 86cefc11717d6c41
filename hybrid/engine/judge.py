"""Judging points of the master with all subproblems. Both schemes share this; it drives no solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..budget import Budget
from ..run import Run
from .audit import Audit
from .ledger import Ledger
from .master import Master
from .oracle import Counts, Oracle
from .rows import Knapsack, Row, Values
from .verdicts import Feasible, Infeasible

_GLANCE_SECONDS = 0.5


@dataclass
class Ruling:
    """What stands against a rounded point. With neither `rows` nor `undecided`, it is a solution."""

    rows: list[Row] = field(default_factory=list)
    undecided: Row | None = None
    """The row that excludes a choice on which a checker gave up. It is no valid cut."""
    witnesses: tuple[Any, ...] = ()


class Judge:
    def __init__(
        self, master: Master, oracles: Sequence[Oracle], counts: Counts, run: Run, audit: Audit | None
    ) -> None:
        self.master, self.oracles, self.counts, self.audit = master, oracles, counts, audit
        self.budget = run.budget
        self.ledger = Ledger(master, run)
        self.delicate = master.delicate_constraints()
        self.separates = any(oracle.subproblem.separator for oracle in oracles)
        self.repairs = any(oracle.subproblem.repair for oracle in oracles)
        self._wasted = 0.0

    def broken_rows(self, values: Values) -> list[Row]:
        """The master's own rows that a rounded point violates in exact arithmetic."""
        return [row for _, rows in self.delicate for row in rows if row.excludes(values, self.master.integer)]

    def separate(self, values: Values, depth: int) -> list[Row]:
        """The separators' cuts that would move the LP off a point, ready for SCIP."""
        found = []
        for oracle in self.oracles:
            rows = self._audited(oracle.separate(values, self.budget, depth), "separator", oracle)
            found += [row for row in map(self.master.tamed, rows) if row.clearly_excludes(values)]
        return found

    def rule(self, values: Values) -> Ruling:
        """Check a rounded point in full, and make the cuts against it.

        Among several subproblems, the hard ones are left alone if a short check already refutes the point.
        """
        if len(self.oracles) > 1 and any(oracle.counts_work for oracle in self.oracles):
            ruling = self._rule(values, brief=True)
            if ruling.undecided is None or any(row.clearly_excludes(values) for row in ruling.rows):
                return ruling
        return self._rule(values, brief=False)

    def _rule(self, values: Values, brief: bool) -> Ruling:
        ruling, witnesses = Ruling(), []
        for oracle in self.oracles:
            chosen = oracle.choice(values)
            verdict = (oracle.briefly if brief else oracle)(chosen, self.budget)
            witnesses.append(verdict.witness if isinstance(verdict, Feasible) else None)
            if isinstance(verdict, Feasible):
                self._audited(verdict.cuts, "checker", oracle)
                if rows := [row for row in verdict.cuts if row.excludes(values, self.master.integer)]:
                    self.counts.generated("checker", len(rows))
                    ruling.rows += rows
            elif isinstance(verdict, Infeasible):
                name, rows = oracle.refute(values, verdict, self.budget)
                ruling.rows += self._audited(rows, name, oracle)
            else:
                ruling.undecided = oracle.no_good(chosen)
        ruling.witnesses = tuple(witnesses)
        return ruling

    def glance(self, values: Values) -> tuple[Any, ...] | None:
        """The witnesses of a rounded point that a short check proves a solution; otherwise None.

        This is for candidates that no proof depends on. Unless the checkers count their work, they are cut
        short by the clock, and such failures may use a tenth of the time.
        """
        if self.broken_rows(values):
            return None
        known = [oracle.remembered(oracle.choice(values)) for oracle in self.oracles]
        if not all(verdict is None or self._accepts(verdict, values) for verdict in known):
            return None
        if None not in known:
            return self.witnesses(values, self.budget)
        allowance = _GLANCE_SECONDS + 0.1 * self.budget.elapsed - self._wasted
        if allowance < _GLANCE_SECONDS / 2 or self.separate(values, 0):
            return None
        if all(oracle.counts_work for oracle in self.oracles):
            return self.witnesses(values, self.budget, brief=True)
        with Budget(allowance, self.budget) as short:
            witnesses = self.witnesses(values, short, brief=True)
        if witnesses is None and short.expired:
            self._wasted += short.elapsed
        return witnesses

    def witnesses(self, values: Values, budget: Budget, brief: bool = False) -> tuple[Any, ...] | None:
        """One witness a subproblem, or None as soon as one does not accept the rounded point."""
        witnesses = []
        for oracle in self.oracles:
            verdict = (oracle.briefly if brief else oracle)(oracle.choice(values), budget)
            if not isinstance(verdict, Feasible) or not self._accepts(verdict, values):
                return None
            witnesses.append(verdict.witness)
        return tuple(witnesses)

    def _accepts(self, verdict: Any, values: Values) -> bool:
        integer = self.master.integer
        return isinstance(verdict, Feasible) and not any(
            row.excludes(values, integer) for row in verdict.cuts
        )

    def accept(self, values: Values, witnesses: tuple[Any, ...]) -> None:
        if self.audit is not None:
            self.audit.add_solution(values, "a solution that every checker accepted")
        self.ledger.offer(values, witnesses)

    def repaired(self, values: Values, depth: int) -> Values | None:
        """The point, rounded, with the choices that the subproblems' repairs propose; None if one passes."""
        result = self.master.rounded(values)
        for oracle in self.oracles:
            if oracle.subproblem.repair is not None:
                proposal = oracle.subproblem.repair(oracle.point(values, self.budget, depth))
                if proposal is None:
                    return None
                positions = oracle.positions(proposal, f"the repair of {oracle.name}")
                result[oracle.columns] = 0
                result[oracle.columns[list(positions)]] = 1
        return result

    def for_scip(self, rows: Sequence[Row], values: Values) -> list[Row]:
        """The rows tamed, with a cover cut for each whose violation at the point SCIP might overlook."""
        master, result = self.master, []
        for row in rows:
            result.append(master.tamed(row))
            faint = not result[-1].clearly_excludes(values) and row.excludes(values, master.integer)
            if faint and master.is_binary(row):
                result.append(Knapsack.of(row).cover(values))
        return result

    def _audited(self, rows: Sequence[Row], source: str, oracle: Oracle) -> Sequence[Row]:
        if self.audit is not None:
            role = f"the {source}" if source in ("checker", "separator") else f"the generator {source!r}"
            for row in rows:
                self.audit.add_cut(row, f"{role} of {oracle.name}")
        return rows
