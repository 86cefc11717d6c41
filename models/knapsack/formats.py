"""The table of items, and the options that complete it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from hybrid import Column, InputError, Option, Table, TableFormat

from ..groups import GROUPS, Group, groups_json
from .instance import Knapsack

_COLUMNS = (
    Column("item", "id", aliases=("name", "id")),
    Column("profit", quantity="profit", aliases=("p", "value", "benefit")),
    Column("weight", quantity="weight", aliases=("w", "size")),
    Column("group", "text", optional=True),
)


def _build(
    table: Table, *, capacity: int | None = None, groups: Sequence[Group] = (), integer: bool = False
) -> Knapsack:
    if capacity is None:
        raise InputError("a table of items needs a capacity: give --capacity, or capacity= in Python")
    columns = dict(table.columns)
    names = columns.pop("item")
    return Knapsack(
        capacity=capacity, names=names, units=table.units, groups=groups, integer=integer, **columns
    )


def _dump(instance: Knapsack) -> tuple[Table, Mapping[str, Any]]:
    columns: dict[str, Sequence[Any]] = {
        "item": instance.names,
        "profit": instance.profit,
        "weight": instance.weight,
    }
    options: dict[str, Any] = {"capacity": instance.capacity}
    if instance.group:
        columns["group"] = instance.group
    if instance.groups:
        options["groups"] = groups_json(instance.groups)
    if instance.integer:
        options["integer"] = True
    return Table(columns, instance.units), options


def parse_number(given: Any) -> int | Decimal:
    """An option's value, exactly as written."""
    try:
        number = Decimal(str(given))
    except InvalidOperation:
        raise ValueError(f"{given!r} is not a number") from None
    if not number.is_finite() or not -(2**62) <= number <= 2**62:
        raise ValueError(f"{given!r} is not a number within ±2**62")
    return int(number) if number == number.to_integral_value() else number


TABLE = TableFormat(_COLUMNS, _build, _dump, option_quantities={"capacity": "weight"}, solution="items")
OPTIONS = (
    Option("capacity", "The most that the chosen items may weigh together.", parse_number),
    GROUPS,
    Option("integer", "Allow any number of copies of an item.", bool),
)
