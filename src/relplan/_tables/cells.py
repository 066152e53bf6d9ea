"""What the readers of text and of workbooks both give: headings, and the cells under them."""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from relplan._tables.problems import Fault, RowNumbers, refuse_rows
from relplan._tables.statistics import statistic_named

TYPED = "\0"
"""Starts a cell that a workbook holds as a number, whose spelling is therefore not in doubt."""

MOST_UNNAMED = 8  # columns after the last heading, which may hold notes
_BATCH = 500  # rows; more would live long enough to set off the garbage collector

Row = tuple[int, list[str]]
"""A row's number in its file, and its cells."""

Original = tuple[Any, str | None]
"""A workbook cell's own value, and its number format."""

Originals = Mapping[str, Mapping[int, Original]]
"""By the column's name, and then by the row's index."""


class Cells(NamedTuple):
    headings: list[str]
    columns: list[pl.Series]
    row_numbers: RowNumbers
    separator: str = ""
    above: Sequence[Row] = ()
    """The rows above the headings."""
    summaries: Collection[int] = ()
    """The numbers of the rows that a workbook shows to be totals, or titles across the table."""
    originals: Sequence[Mapping[int, Original]] = ()
    """For each column, by row number: the cells whose type or format their text would lose."""


def collect(
    headings: Sequence[str],
    rows: Iterable[Row],
    separator: str = "",
    originals: Mapping[int, Mapping[int, Original]] | None = None,
) -> Cells:
    """Numbered rows as columns of text. A ragged row is an error."""
    named = max(place for place, heading in enumerate(headings) if heading.strip()) + 1
    width = min(len(headings), named + MOST_UNNAMED)
    numbers: list[int] = []
    ragged: dict[int, int] = {}

    def even_rows() -> Iterable[Sequence[str]]:
        for number, cells in rows:
            if len(cells) != width:
                if not "".join(cells).strip() or (len(cells) == 1 and cells[0].startswith("#")):
                    continue
                short = len(cells) < named and not statistic_named(cells[0])
                if short or "".join(cells[width:]).strip():
                    ragged[number] = len(cells)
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
    refuse_rows(
        [Fault(np.array([*ragged]), lambda row: _ragged(ragged[row], width, separator))], None
    )
    return tidied(
        headings,
        pl.concat(batches, rechunk=True),
        pl.Series(numbers, dtype=pl.Int64),
        separator,
        originals,
    )


def tidied(
    headings: Sequence[str],
    text: pl.DataFrame,
    numbers: pl.Series,
    separator: str,
    originals: Mapping[int, Mapping[int, Original]] | None = None,
) -> Cells:
    """The cells trimmed, without the empty rows, nor the empty columns that have no heading."""
    table = (
        text.select(pl.all().str.strip_chars().str.strip_chars("\u200b\ufeff").replace("", None))
        .with_columns(number=numbers)
        .filter(pl.any_horizontal(pl.exclude("number").is_not_null()))
    )
    *columns, row_numbers = table.get_columns()
    kept = [place for place, each in enumerate(columns) if headings[place].strip() or each.count()]
    return Cells(
        [headings[place].strip() or f"column_{place + 1}" for place in kept],
        [columns[place] for place in kept],
        row_numbers,
        separator,
        originals=[originals.get(place, {}) for place in kept] if originals is not None else (),
    )


def _ragged(cells: int, headings: int, separator: str) -> str:
    text = f"it has {cells} {'cell' if cells == 1 else 'cells'} under {headings} headings"
    if cells < headings:
        return f"{text}, so it is not clear which are empty. Is the file cut short?"
    return f"{text}." + " Is there a decimal comma, or text with a comma, without quotes?" * (
        separator == ","
    )
