"""An independent check of a layout, in exact arithmetic. It shares no code with the methods."""

from collections import Counter
from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

from hybrid import Solution, VerificationError

from .instance import Rectangles


class Box(NamedTuple):
    left: int
    bottom: int
    right: int
    top: int
    item: int


def verify(instance: Rectangles, solution: Solution) -> int:
    """The total profit. A placement gives the corner of a copy with the least x and y."""
    placed = boxes(instance, solution)
    for box in placed:
        if min(box.left, box.bottom) < 0 or box.right > instance.sheet[0] or box.top > instance.sheet[1]:
            raise VerificationError(f"{_named(instance, box)} reaches beyond the sheet")
    crossed: list[Box] = []
    for box in sorted(placed):
        crossed = [other for other in crossed if other.right > box.left]
        for other in crossed:
            if other.bottom < box.top and box.bottom < other.top:
                raise VerificationError(f"{_named(instance, other)} overlaps {_named(instance, box)}")
        crossed.append(box)
    counts = Counter(box.item for box in placed)
    for item, (least, most) in enumerate(zip(instance.minimum, instance.maximum, strict=True)):
        start = f"item {instance.names[item]} has a count of {counts[item]}"
        if counts[item] < least:
            raise VerificationError(f"{start}, below its min of {least}")
        if most is not None and counts[item] > most:
            raise VerificationError(f"{start}, above its max of {most}")
    return sum(instance.profit[box.item] for box in placed)


def boxes(instance: Rectangles, solution: Solution) -> list[Box]:
    """What each placement covers."""
    rows = solution.get("placements")
    if not isinstance(rows, list | tuple):
        raise VerificationError("the solution has no list called placements")
    position = {name: item for item, name in enumerate(instance.names)}
    placed = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping) or not row.keys() >= {"item", "x", "y"}:
            raise VerificationError(f"placement {number} needs an item, an x and a y")
        item = position.get(str(row["item"]))
        if item is None:
            raise VerificationError(f"item {row['item']} is not in the instance")
        x, y = (_whole(row[axis], f"placement {number}: {axis}") for axis in "xy")
        placed.append(Box(x, y, x + instance.length[item], y + instance.width[item], item))
    return placed


def _whole(value: Any, what: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise VerificationError(f"{what} {value!r} is not a whole number")
    return int(value)


def _named(instance: Rectangles, box: Box) -> str:
    x, y = (instance.units.text("size", value) for value in (box.left, box.bottom))
    return f"item {instance.names[box.item]} at ({x}, {y})"


def describe(instance: Rectangles, solution: Solution) -> str:
    placed = boxes(instance, solution)
    area = sum((box.right - box.left) * (box.top - box.bottom) for box in placed)
    share = 1000 * area // (instance.sheet[0] * instance.sheet[1]) / 10
    return f"{len(placed)} {'piece covers' if len(placed) == 1 else 'pieces cover'} {share:g}% of the sheet"
