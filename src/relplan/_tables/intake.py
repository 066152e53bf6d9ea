"""The one way in for a user's table: read it, name its columns, check it, and encode it."""

import logging
import os
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import polars as pl

from relplan._engine.encoding import make_block
from relplan._model.block import Block
from relplan._model.columns import Column
from relplan._model.family import Family
from relplan._tables.checking import checked_series
from relplan._tables.files.source import Source, read_cells
from relplan._tables.memory import as_frame
from relplan._tables.naming import name_columns
from relplan._tables.parsing import parsed
from relplan._tables.problems import RowNumbers
from relplan._tables.series import encoded_series


class Table(NamedTuple):
    inputs: dict[str, pl.Series]
    """Under their proper names, in their proper types, and within their ranges."""
    others: dict[str, pl.Series]
    height: int
    row_numbers: RowNumbers | None


def read_table(rows: Any, columns: Collection[Column], threads: int = 1) -> Table:
    """`rows` is a table in memory, a file's path, or a `Source`."""
    rows = Source(rows) if isinstance(rows, str | os.PathLike) else rows
    if isinstance(rows, Source):
        cells = read_cells(rows, columns)
        named = name_columns(cells.headings, columns, in_file=True)
        (frame, unread), row_numbers = parsed(cells, named, rows.decimal), cells.row_numbers
    else:
        frame, unread, row_numbers = as_frame(rows), [], None
        name_columns(frame.columns, columns, in_file=False)
    inputs = checked_series(frame, columns, row_numbers, threads, unread)
    others = {each.name: each for each in frame if each.name not in inputs}
    return Table(inputs, others, frame.height, row_numbers)


def warn_of_unused(table: Table) -> None:
    """For a command whose result does not carry a table's other columns."""
    if table.others:
        logging.getLogger("relplan").warning(
            "These columns are not used: %s.", ", ".join(table.others)
        )


def series_block(family: Family, given: Mapping[str, pl.Series], rows: int) -> Block:
    """A block from checked series."""
    inputs = (column for column in family.inputs.values() if column.name in given)
    columns = {column.name: encoded_series(column, given[column.name]) for column in inputs}
    whole = [name for name in columns if not given[name].has_nulls()]
    return make_block(family, columns, (rows,), whole)
