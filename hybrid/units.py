"""Solvers see whole numbers; users see their own decimals and dates."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Units:
    """How each quantity of an instance was scaled to whole numbers. The default changes nothing.

    A quantity is "time" (a moment), "duration" (on the same scale as "time") or any other name.
    """

    def outward(self, quantity: str, value: int) -> Any:
        """The user's form of a whole number."""
        return value

    def inward(self, quantity: str, value: Any) -> int:
        """The whole number behind a value in the user's form."""
        return int(value)
