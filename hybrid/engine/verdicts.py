"""What a checker answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Cut:
    """Σ coefficients·variables ≤ upper. The fast form of a PySCIPOpt inequality, which serves as well."""

    variables: Sequence[Any]
    coefficients: Sequence[float]
    upper: float


@dataclass(frozen=True)
class Feasible:
    """The choice works. With `cuts`, it works only at master points that satisfy them: optimality cuts."""

    witness: Any = None
    cuts: Sequence[Any] = ()


@dataclass(frozen=True)
class Infeasible:
    """The choice is proved not to work.

    `conflict` is a part of it that already fails, for a monotone checker. `cuts` are the checker's own
    inequalities, used instead of the strategy's; one of them must exclude the choice.
    """

    conflict: Sequence[int] | None = None
    cuts: Sequence[Any] = ()


@dataclass(frozen=True)
class Unknown:
    """The checker gave up. This never leads to a cut."""


Verdict = Feasible | Infeasible | Unknown
