"""What the readers of text and of workbooks share: headings, and the cells under them."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import polars as pl

from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._tables.problems import ROWS_LISTED, bad_rows_error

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
    kept = [
        (heading.strip() or f"column_{place}", values)
        for place, (heading, values) in enumerate(zip(headings, columns, strict=False), 1)
        if heading.strip() or values.count()
    ]
    return Cells([each for each, _ in kept], [each for _, each in kept], row_numbers, separator)


def _ragged(cells: int, headings: int, separator: str) -> str:
    text = f"it has {cells} {'cell' if cells == 1 else 'cells'} under {headings} headings"
    if cells < headings:
        return f"{text}, so it is not clear which are empty. Is the file cut short?"
    return f"{text}." + " Is there a decimal comma, or text with a comma, without quotes?" * (
        separator == ","
    )
