"""Arrange plans as cross tables, with nested row and column headings."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from relplan._model.columns import Value, ways_to_give
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._model.spelling import unknown_name

Key = tuple[Value, ...]

PAGE_ROWS = 56
_MOST_VALUE_COLUMNS = 36  # two pages across
_FULL_TABLE = 12  # rows


class Axes(NamedTuple):
    """Each from the outermost to the innermost."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    pages: tuple[str, ...]


def refuse_misplaced(axes: Collection[str], chosen: Mapping[str, Sequence[str] | None]) -> None:
    named = [name for names in chosen.values() for name in names or ()]
    for name in named:
        if name not in axes:
            raise unknown_name(name, axes, "The grid has no axis")
        if named.count(name) > 1:
            raise InputError(f"The axis {name} is placed twice.")


def choose_axes(
    family: Family,
    sizes: Mapping[str, int],
    fields: int,
    chosen: Mapping[str, Sequence[str] | None],
) -> Axes:
    """The user's choice of rows, columns and pages, and a default place for each other axis."""
    refuse_misplaced(sizes, chosen)
    named = [name for names in chosen.values() for name in names or ()]
    free = [name for name, size in sizes.items() if size > 1 and name not in named]
    placed = {role: list(names or ()) for role, names in chosen.items()}

    def span(role: str) -> int:
        return math.prod(sizes[name] for name in placed[role])

    def place(role: str, name: str) -> None:
        placed[role].insert(0, name)
        free.remove(name)

    for name in reversed(any_way(family, family.rows) if chosen["rows"] is None else ()):
        if name in free and (not placed["rows"] or span("rows") * sizes[name] <= 4 * PAGE_ROWS):
            place("rows", name)
    if chosen["rows"] is None and free and not placed["rows"]:
        place("rows", max(free, key=sizes.__getitem__))
    across = [name for name in any_way(family, family.across) if name in free] or free[-1:]
    for name in reversed(across if chosen["columns"] is None else ()):
        if span("columns") * sizes[name] * fields <= _MOST_VALUE_COLUMNS:
            place("columns", name)
    for name in reversed(free[:]):
        if chosen["rows"] is None and (span("rows") < _FULL_TABLE or chosen["pages"] is not None):
            place("rows", name)
        elif chosen["pages"] is None:
            place("pages", name)
        elif chosen["columns"] is None:
            place("columns", name)
        else:
            raise InputError(
                f"The axis {name} varies, but is not among the rows, columns or pages."
            )
    return Axes(*(tuple(placed[role]) for role in Axes._fields))


def any_way(family: Family, names: Sequence[str]) -> list[str]:
    """An axis such as `aql_percent` goes where `r0` would."""
    inputs = family.inputs
    return [way for name in names for way in ways_to_give(inputs[name], inputs.values())]


def heading_spans(columns: Sequence[Key], level: int) -> list[tuple[Value, int]]:
    """The headings of one level, each with the number of columns under it."""
    runs = itertools.groupby(columns, key=lambda key: key[: level + 1])
    return [(prefix[-1], len(list(run))) for prefix, run in runs]


def first_change(row: Key, above: Key | None) -> int:
    """The outermost heading in which a row differs from the one above it."""
    return (
        0
        if above is None
        else next(i for i, (a, b) in enumerate(zip(row, above, strict=True)) if a != b)
    )
