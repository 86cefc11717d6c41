"""The cells under a header, column by column, each with the row in which it stood."""

import re
from array import array
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .headers import Header
from .settings import Settings
from .sheets import Remark, check_shape, is_blank, quoted
from .times import unit_named

_BLOCK = 4096
_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "итого", "всего"}
_NUMERIC = re.compile(r"\s*[-+]?[.,]?\d")


@dataclass(frozen=True)
class Grid:
    header: Header
    cells: dict[str, list[Any]]
    numbers: Sequence[int]

    def place(self, index: int) -> str:
        sheet = self.header.sheet.name
        return f"worksheet {quoted(sheet)}, " * bool(sheet) + f"row {self.numbers[index]}"

    def error(self, column: str, index: int, cause: object) -> InputError:
        """The cause continues a sentence that starts with the cell's value."""
        cell = self.cells[column][index]
        title = str(self.header.cells[self.header.positions[column]]).strip()
        where = f"{self.place(index)}, column {title if title.isprintable() else column}"
        if not is_blank(cell):
            return InputError(f"{where}: {quoted(cell)} {cause}")
        if isinstance(cell, float):
            return InputError(f"{where}: the value is missing (NaN)")
        formula = ", or holds a formula that was never calculated" * bool(self.header.sheet.name)
        return InputError(f"{where}: the cell is empty{formula}")


def collect(header: Header, settings: Settings, notes: list[str]) -> Grid:
    """Keep the cells of the columns that the header names. Linear in the size of the sheet."""
    if header.doubt:
        raise InputError(header.doubt)
    positions = list(header.positions.values())
    width = len(header.cells)
    kept: dict[str, list[Any]] = {name: [] for name in header.positions}
    flat: list[Any] = []
    numbers, hashed, switched_off, short = (array("q") for _ in range(4))
    titled = max(at for at, title in enumerate(header.cells, 1) if not is_blank(title))
    for number, cells in header.sheet.rows():
        if number <= header.number:
            continue
        if type(cells) is Remark:
            if settings.hash_rows == "comments" or not _looks_like_data(cells, header):
                continue
            if not settings.hash_rows and re.match(r"\s*(#+\s|//|%)", cells[0]):
                switched_off.append(number)
                continue
            hashed.append(number)
        if not numbers and _take_units(cells, header):
            notes.append(f"row {number} was read as the columns' units")
            continue
        if len(cells) != width:
            if len(cells) < titled and header.sheet.delimiter:
                short.append(number)
            cells = _fitted(number, cells, header)
        flat += map(cells.__getitem__, positions)
        numbers.append(number)
        if len(flat) > _BLOCK:
            _distribute(flat, kept, header)
    _distribute(flat, kept, header)
    if 0 < len(hashed) < len(numbers) and not settings.hash_rows:
        raise InputError(
            f"row {hashed[0]} starts with #, and may be data or a comment; give --hash-rows data or "
            "--hash-rows comments"
        )
    for rows, remark in (
        (switched_off, "left out as a comment; --hash-rows data reads it"),
        (short, "fewer cells than the header has; the last ones count as empty"),
    ):
        if rows:
            notes.append(f"row {rows[0]}{f' and {len(rows) - 1} more' * (len(rows) > 1)}: {remark}")
    grid = Grid(header, kept, numbers)
    if (header.sheet.delimiter or header.sheet.name) and _ends_in_totals(grid):
        notes.append(f"row {numbers.pop()} holds totals, and was left out")
        for column in grid.cells.values():
            column.pop()
    return grid


def _distribute(flat: list[Any], kept: dict[str, list[Any]], header: Header) -> None:
    """Move a block of rows to their columns. Whole numbers are converted now, to save memory."""
    numeric = {column.name for column in header.columns if column.kind in ("number", "count")}
    for at, (name, column) in enumerate(kept.items()):
        cells = flat[at :: len(kept)]
        with suppress(TypeError, ValueError):  # the careful reader takes those later
            if name in numeric and "_" not in "".join(cells):
                cells = list(map(int, cells))
        column += cells
        check_shape(rows=len(column), cells=len(column) * len(kept))
    flat.clear()


def _take_units(cells: Sequence[Any], header: Header) -> bool:
    """Whether this is a second line of the header, such as `,min,min,(EUR)`. If so, its units are kept."""
    if not all(isinstance(cell, str) or is_blank(cell) for cell in cells):
        return False
    texts = ["" if is_blank(cell) else cell.strip() for cell in cells]
    units = {
        name: unit_named(texts[at].strip("()[]")) for name, at in header.positions.items() if at < len(texts)
    }
    names = [
        header.positions.get(column.name, len(texts)) for column in header.columns if column.kind == "id"
    ]
    if any(at < len(texts) and texts[at][:1] not in "([-" for at in names) or re.search(
        r"\d", "".join(texts)
    ):
        return False
    nameless = any(at < len(texts) for at in names)
    if not nameless and not any(units.values()) and not any(text.startswith(("(", "[")) for text in texts):
        return False
    header.units |= {name: unit for name, unit in units.items() if unit}
    return True


def _looks_like_data(cells: Sequence[Any], header: Header) -> bool:
    if header.sheet.spaced and len(cells) != len(header.cells):
        return False
    numeric = [
        header.positions[column.name]
        for column in header.columns
        if column.kind in ("number", "count") and column.name in header.positions
    ]
    found = sum(at < len(cells) and bool(_NUMERIC.match(str(cells[at]).lstrip("#"))) for at in numeric)
    return 2 * found >= len(numeric) > 0


def _fitted(number: int, cells: Sequence[Any], header: Header) -> Sequence[Any]:
    """A row of the wrong length. In text, a surplus cell may mean that the others have shifted."""
    width, delimiter = len(header.cells), header.sheet.delimiter
    surplus = [cell for cell in cells[width:] if not is_blank(cell)]
    if surplus and str(surplus[0]).lstrip().startswith("#"):
        return cells
    if header.sheet.spaced:
        hint = "between spaces no cell can be empty, and one with a space needs quotes"
    elif surplus and (delimiter or header.number < 0):
        hint = f"{quoted(surplus[0])} is under no title" + "; a cell with a comma needs quotes" * (
            delimiter == ","
        )
    else:
        return [*cells, *[None] * (width - len(cells))]
    raise InputError(f"row {number}: {len(cells)} cells, but the header has {width}: {hint}")


def _ends_in_totals(grid: Grid) -> bool:
    """A last row called Total that lacks a number, or in which a number is the sum of those above it."""
    kinds = {column.name: column.kind for column in grid.header.columns}
    labels = [cells[-1] for name, cells in grid.cells.items() if cells and kinds[name] in ("id", "text")]
    if len(grid.numbers) < 3 or not any(str(label).strip(" :").casefold() in _TOTALS for label in labels):
        return False
    for name, cells in grid.cells.items():
        if kinds[name] not in ("number", "count"):
            continue
        if is_blank(cells[-1]):
            if kinds[name] == "number":
                return True
            continue
        try:
            *above, last = (float(str(cell).replace(",", ".")) for cell in cells if not is_blank(cell))
        except ValueError:
            continue
        if last and abs(sum(above) - last) <= 1e-9 * abs(last):
            return True
    return False
