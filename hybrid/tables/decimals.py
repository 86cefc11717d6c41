"""Numbers as people write them: 12.5, 12,5, 1 234,5, 1,234.5, 1.2e3."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..units import exact

Exact = int | Decimal | Fraction

_SPACE = "[ \xa0\u202f\u2009'’]"
_SIMPLE = re.compile(r"[+-]?[0-9]{1,60}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{other}][0-9]{{3}})+|(?:{_SPACE}[0-9]{{3}})+))"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in (".,", ",.")
}
_SEPARATORS = {mark: re.compile(f"[{other}]|{_SPACE}") for mark, other in (".,", ",.")}
_PLAIN = str.maketrans("−－０１２３４５６７８９．", "--0123456789.")
_CURRENCIES = "$€£¥₽₹"
_MARKS = {"point": ".", "comma": ","}


class Notation:
    """A table's decimal mark. `1,234` and `1.234` are read only if the user or other cells settle it."""

    def __init__(self, decimal: str, delimiter: str, columns: Iterable[Iterable[Any]]) -> None:
        self._stated = _MARKS.get(decimal, "")
        self._delimiter = delimiter
        self._columns = columns
        self._shown: set[str] | None = None
        self._currency = ""

    def number(self, cell: Any) -> Exact | None:
        """The cell's value, or None if it is no number. An InputError continues "'1,234' ..."."""
        if type(cell) is int:
            return cell
        if not isinstance(cell, str):
            return _from_python(cell)
        text = _cleaned(cell)
        if _SIMPLE.fullmatch(text):
            return int(text)
        marks = _possible_marks(text)
        if not marks:
            return self._amount(text)
        if self._stated and self._stated not in marks:
            raise InputError(f"does not go with --decimal {'point' if self._stated == '.' else 'comma'}")
        mark = self._stated or marks[0]
        if len(marks) == 2 and not self._stated and ("," in text or "." in text):
            mark = self._settle(text)
        return Decimal(_SEPARATORS[mark].sub("", text).replace(",", "."))

    def _amount(self, text: str) -> Exact | None:
        """Money, as a spreadsheet exports it. Two currencies in one table cannot be added up."""
        bare = text.strip(_CURRENCIES)
        if len(bare) != len(text) - 1 or any(sign in bare for sign in _CURRENCIES):
            return None
        currency = text[0] if text[0] in _CURRENCIES else text[-1]
        self._currency = self._currency or currency
        if currency != self._currency:
            raise InputError(f"is not in {self._currency}, as other amounts are")
        return self.number(bare)

    def _settle(self, text: str) -> str:
        if self._shown is None:
            texts = (cell for column in self._columns for cell in column if isinstance(cell, str))
            found = {
                _possible_marks(_cleaned(cell.strip().strip(_CURRENCIES)))
                for cell in texts
                if "," in cell or "." in cell
            }
            self._shown = found & {".", ","}
        if len(self._shown) == 1:
            return next(iter(self._shown))
        if "." in text and not self._shown and self._delimiter != ";":
            return "."
        point, comma = (_SEPARATORS[mark].sub("", text).replace(",", ".") for mark in ".,")
        raise InputError(f"is ambiguous: give --decimal point for {point}, or --decimal comma for {comma}")


def _cleaned(cell: str) -> str:
    return cell.strip().translate(_PLAIN) if not cell.isascii() else cell.strip()


def _possible_marks(text: str) -> str:
    if len(text) > 400:
        return ""
    return "." * bool(_FORMS["."].fullmatch(text)) + "," * bool(_FORMS[","].fullmatch(text))


def _from_python(cell: Any) -> Exact | None:
    if getattr(getattr(cell, "dtype", None), "kind", "i") not in "iuf":
        return None
    try:
        return exact(cell)
    except InputError:
        return None
