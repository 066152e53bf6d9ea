"""What the readers of text and of workbooks share: headings, and the cells under them."""

import itertools
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import polars as pl

from relplan._columns import Column, Role, normal_name
from relplan._errors import InputError
from relplan._frames import ROWS_LISTED, bad_rows_error

HEAD_ROWS = 100
"""The headings must be within so many rows of the top."""

TYPED = "\0"
"""Starts a cell that a workbook holds as a number, whose spelling is therefore not in doubt."""

_MOST_UNNAMED = 8  # columns after the last heading, which may hold notes
_BATCH = 500  # rows; more would live long enough to set off the garbage collector


class Cells(NamedTuple):
    headings: list[str]
    columns: list[pl.Series]
    row_numbers: pl.Series
    separator: str = ""


def column_named(heading: str, columns: Collection[Column]) -> tuple[Column | None, bool]:
    """The column that a heading names, and whether the heading says that its values are percent."""
    name, percent = re.subn(r"_?[(\[]?(in_)?%[)\]]?$", "", normal_name(heading))
    letters = name.replace("_", "")
    found = next((column for column in columns if column.name.replace("_", "") == letters), None)
    return found, bool(percent)


def heading_score(cells: Sequence[str], columns: Collection[Column]) -> int:
    """How many inputs a row names."""
    named = {column_named(cell, columns)[0] for cell in cells[:1000] if len(cell) < 80}
    return sum(column is not None and column.role is not Role.RESULT for column in named)


def no_headings(source: str, columns: Collection[Column]) -> InputError:
    names = ", ".join(column.name for column in columns if column.role is not Role.RESULT)
    return InputError(
        f"{source} has no row of headings in its first {HEAD_ROWS} rows. The names are: {names}."
    )


def collect(
    headings: Sequence[str], rows: Iterable[tuple[int, Sequence[str]]], separator: str = ""
) -> Cells:
    """Numbered rows as columns of trimmed text. Empty rows go, and a ragged row is an error."""
    named = max(place for place, heading in enumerate(headings) if heading.strip()) + 1
    width = min(len(headings), named + _MOST_UNNAMED)
    numbers: list[int] = []
    ragged: list[tuple[int, str]] = []

    def even_rows() -> Iterable[Sequence[str]]:
        for number, cells in rows:
            if len(cells) != width:
                if not "".join(cells).strip() or (len(cells) == 1 and cells[0].startswith("#")):
                    continue
                if len(cells) < named or "".join(cells[width:]).strip():
                    ragged.append((number, _ragged(len(cells), width, separator)))
                    continue
                cells = [*cells[:width], *[""] * (width - len(cells))]
            numbers.append(number)
            yield cells

    schema = {str(place): pl.String for place in range(width)}
    even, batches = iter(even_rows()), [pl.DataFrame(schema=schema)]
    while batch := list(itertools.islice(even, _BATCH)):
        batches.append(
            pl.DataFrame(dict(zip(schema, zip(*batch, strict=True), strict=True)), schema)
        )
    if ragged:
        raise bad_rows_error(ragged[:ROWS_LISTED], len(ragged))
    table = (
        pl.concat(batches, rechunk=True)
        .select(pl.all().str.strip_chars().str.strip_chars("\u200b\ufeff").replace("", None))
        .with_columns(number=pl.Series(numbers, dtype=pl.Int64))
        .filter(pl.any_horizontal(pl.exclude("number").is_not_null()))
    )
    *columns, row_numbers = table.get_columns()
    return Cells([heading.strip() for heading in headings[:width]], columns, row_numbers, separator)


def _ragged(cells: int, headings: int, separator: str) -> str:
    text = f"it has {cells} {'cell' if cells == 1 else 'cells'} under {headings} headings"
    if cells < headings:
        return f"{text}, so it is not clear which are empty. Is the file cut short?"
    return f"{text}." + " Is there a decimal comma, or text with a comma, without quotes?" * (
        separator == ","
    )
