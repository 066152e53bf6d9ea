"""Which of a table's headings stand for which columns. It is decided here and nowhere else."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from relplan._model.columns import Column, Role, normal_name
from relplan._model.errors import InputError

_FILLERS = {
    "risk",
    "level",
    "limit",
    "value",
    "param",
    "parameter",
    "factor",
    "type",
    "test",
    "lot",
}


class Named(NamedTuple):
    heading: str
    column: Column | None
    """None if it only passes through."""
    percent: bool = False

    @property
    def name(self) -> str:
        return self.column.name if self.column else self.heading


def name_columns(
    headings: Sequence[str], columns: Collection[Column], in_file: bool
) -> list[Named]:
    """In a file, case and spacing are forgiven. A program must spell each name exactly."""
    exact = {column.name: column for column in columns}
    named = [
        Named(each, *_column_named(each, columns)) if in_file else Named(each, exact.get(each))
        for each in headings
    ]
    names = Counter(each.name for each in named)
    for name, times in names.items():
        if times > 1:
            raise InputError(
                f"The table has {times} columns named {name}. Rename or remove all but one."
            )
    _refuse_near_misses(names, columns)
    if missing := [c.name for c in columns if c.role is Role.REQUIRED and c.name not in names]:
        found = ", ".join(names) or "none"
        raise InputError(f"The table needs {' and '.join(missing)}. Its columns are: {found}.")
    return named


def _column_named(heading: str, columns: Collection[Column]) -> tuple[Column | None, bool]:
    """The column that a heading names, and whether the heading says that its values are percent."""
    name, percent = re.subn(r"_?[(\[]?(in_)?%[)\]]?$", "", normal_name(heading))
    letters = name.replace("_", "")
    found = next((column for column in columns if column.name.replace("_", "") == letters), None)
    return found, bool(percent)


def heading_score(cells: Sequence[str], columns: Collection[Column]) -> int:
    """How many inputs a row names."""
    named = {_column_named(cell, columns)[0] for cell in cells[:1000] if len(cell) < 80}
    return sum(column is not None and column.role is not Role.RESULT for column in named)


def _refuse_near_misses(names: Collection[str], columns: Collection[Column]) -> None:
    """Refuse a pass-through column that looks like an input for which a default would stand in."""
    known = {column.name for column in columns}
    absent = [c for c in columns if c.name not in names and c.role is not Role.RESULT]
    absent = [c for c in absent if c.set_by not in names or c.computed]
    if "status" not in names:  # never solved, so a producer_risk in it is probably a limit
        known -= {"producer_risk", "consumer_risk"}
    for name in names:
        for column in absent:
            if name not in known and _looks_like(normal_name(name), column):
                raise InputError(
                    f"The column {name!r} is not an input, but looks like {column.name}. "
                    f"Rename it to {column.name}, or to something unlike it to pass it through."
                )


def _looks_like(word: str, column: Column) -> bool:
    word = re.sub(r"[(\[].*[)\]]$", "", word).strip("_")  # a unit, as in "time (h)"
    word = re.sub(r"['\u2019]s", "", word)
    core = "_".join(part for part in word.split("_") if part not in _FILLERS)
    if {word, core} & {column.name, *column.mistaken_as}:
        return True
    word, name = word.replace("_", ""), column.name.replace("_", "")
    slips = 0 if len(name) < 4 else 1 if len(name) < 8 else 2
    return abs(len(word) - len(name)) <= slips and _slips_between(word, name) <= slips


def _slips_between(a: str, b: str) -> int:
    """Edit distance, with a swap of two neighbours counted as one slip."""
    cost = [[max(i, j) for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            change = cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])
            cost[i][j] = min(change, cost[i - 1][j] + 1, cost[i][j - 1] + 1)
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
