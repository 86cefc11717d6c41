"""Hooker's planning and scheduling instances as MiniZinc data: `name = value;` with whole numbers."""

import re

from hybrid import InputError

from .instance import ParallelMachines

_NAMES = ("job_count", "machine_count", "duration", "cost", "resource", "release", "deadline", "capacities")
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)


class _Data:
    def __init__(self, text: str) -> None:
        self._values: dict[str, tuple[int, str]] = {}
        self._last_line = 1
        text = re.sub(r"%.*", "", re.sub(r"\r\n?", "\n", text))
        for statement in text.split(";"):
            line = self._last_line + statement[: len(statement) - len(statement.lstrip())].count("\n")
            self._last_line += statement.count("\n")
            if not statement.strip():
                continue
            match = _ASSIGNMENT.fullmatch(statement)
            if match is None or match[1] not in _NAMES:
                found = statement.strip()[:30]
                raise InputError(f"line {line}: expected one of {', '.join(_NAMES)} and =, found {found!r}")
            if match[1] in self._values:
                raise InputError(f"line {line}: {match[1]} is given twice")
            self._values[match[1]] = line, match[2].strip()

    def _value(self, name: str, opening: str = "", closing: str = "") -> str:
        if name not in self._values:
            raise InputError(f"line {self._last_line}: the file ends without {name}")
        line, value = self._values[name]
        if not (value.startswith(opening) and value.endswith(closing)):
            raise InputError(f"line {line}: {name} must be written {opening} … {closing}")
        return value[len(opening) : len(value) - len(closing)]

    def _numbers(self, name: str, text: str, count: int, signed: bool) -> list[int]:
        line, words = (
            self._values[name][0],
            [word.strip() for word in text.strip().removesuffix(",").split(",")],
        )
        for word in words:
            if not re.fullmatch(r"-?[0-9]{1,19}" if signed else r"[0-9]{1,19}", word):
                least = "" if signed else " of at least 0"
                raise InputError(f"line {line}: {name}: {word[:30]!r} is not a whole number{least}")
        if len(words) != count:
            raise InputError(f"line {line}: {name}: expected {count} numbers, found {len(words)}")
        return list(map(int, words))

    def count(self, name: str) -> int:
        return self._numbers(name, self._value(name), 1, signed=False)[0]

    def array(self, name: str, count: int, signed: bool = False) -> list[int]:
        return self._numbers(name, self._value(name, "[", "]"), count, signed)

    def matrix(self, name: str, rows: int, columns: int, signed: bool = False) -> list[list[int]]:
        parts = self._value(name, "[|", "|]").split("|")
        if len(parts) != rows:
            raise InputError(
                f"line {self._values[name][0]}: {name}: expected {rows} rows, found {len(parts)}"
            )
        return [self._numbers(name, part, columns, signed) for part in parts]


def parse_minizinc(text: str) -> dict[str, ParallelMachines]:
    data = _Data(text)
    jobs, machines = data.count("job_count"), data.count("machine_count")
    instance = ParallelMachines.from_matrices(
        data.matrix("duration", jobs, machines),
        data.matrix("cost", jobs, machines, signed=True),
        data.array("release", jobs, signed=True),
        data.array("deadline", jobs, signed=True),
        demand=data.matrix("resource", jobs, machines),
        capacities=data.array("capacities", machines),
    )
    return {"": instance}
