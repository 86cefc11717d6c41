"""Random instances. Draws use only `Random.random`, whose sequence Python keeps the same in all versions."""

from random import Random
from typing import Any

from hybrid import Generator, InputError, Option

from .formats import parse_sheet
from .instance import LONGEST_SIDE, Rectangles


def uniform(
    *, seed: int = 0, items: int = 15, sheet: tuple[int, int] = (100, 100), max_copies: int = 3
) -> Rectangles:
    """Sides from a tenth to two thirds of the sheet's, and a profit of one to three times the area."""
    if not all(isinstance(side, int) and side <= LONGEST_SIDE for side in sheet):
        raise InputError(f"option sheet: the sides must be whole numbers up to {LONGEST_SIDE:,}")
    random = Random(seed)

    def between(least: int, most: int) -> int:
        return least + int(random.random() * (most - least + 1))

    length, width = (
        [between(max(1, side // 10), max(1, 2 * side // 3)) for _ in range(items)] for side in sheet
    )
    profit = [between(a * b, 3 * a * b) for a, b in zip(length, width, strict=True)]
    return Rectangles(length, width, profit, sheet, maximum=[between(1, max_copies) for _ in range(items)])


def _count(name: str, help: str, least: int) -> Option:
    def parse(given: Any) -> int:
        number = float(given)
        if isinstance(given, bool) or not number.is_integer() or not least <= number <= 10**6:
            raise ValueError(f"{given!r} is not a whole number from {least} to 1,000,000")
        return int(number)

    return Option(name, help, parse)


GENERATORS = {
    "uniform": Generator(
        uniform,
        "Uniform sides, and profits of one to three times the area",
        (
            _count("items", "How many items (15).", 0),
            Option("sheet", "The length and the width of the sheet (100x100).", parse_sheet),
            _count("max_copies", "The greatest max of an item (3).", 1),
        ),
    ),
}
