"""Testing every cut against every solution, whichever of the two comes first."""

from ..errors import VerificationError
from .master import Master
from .rows import Row, Values


class Audit:
    def __init__(self, master: Master) -> None:
        self._master = master
        self._cuts: dict[object, tuple[Row, str]] = {}
        self._solutions: dict[bytes, tuple[Values, str]] = {}

    def add_cut(self, row: Row, source: str) -> None:
        if row.key not in self._cuts:
            self._cuts[row.key] = row, source
            for solution in self._solutions.values():
                self._test(row, source, *solution)

    def add_solution(self, values: Values, label: str) -> None:
        if values.tobytes() not in self._solutions:
            self._solutions[values.tobytes()] = values, label
            for cut in self._cuts.values():
                self._test(*cut, values, label)

    def _test(self, row: Row, source: str, values: Values, label: str) -> None:
        master = self._master
        discrete = master.integer[row.columns].all()
        if row.excludes(values, master.integer) and (discrete or row.clearly_excludes(values)):
            shown = ", ".join(
                f"{master.variables[c].name} = {values[c]:.15g}" for c in row.columns if values[c]
            )
            raise VerificationError(
                f"the cut {master.text(row)} from {source} is wrong: it excludes {label} with objective "
                f"{master.sign * master.cost(values)}, in which {shown or 'all its variables are 0'}"
            )
