"""The one way in for a user's table: read it, name its columns, check it, and encode it."""

import logging
import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from relplan._engine.encoding import make_block
from relplan._model.block import Block, Mask
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._tables import labels
from relplan._tables.cells import Cells, Originals
from relplan._tables.checking import checked
from relplan._tables.files.headings import Known
from relplan._tables.files.source import Source, read_cells
from relplan._tables.memory import as_frame
from relplan._tables.naming import echoes, notes
from relplan._tables.naming.decide import name_columns
from relplan._tables.naming.entries import is_solved
from relplan._tables.naming.readings import Choices, Reading, checked_choices
from relplan._tables.parsing import parsed_inputs
from relplan._tables.problems import Fault, RowNumbers, refuse_rows
from relplan._tables.series import DTYPES, encoded_series
from relplan._tables.summaries import summary_rows

_log = logging.getLogger("relplan")


class Table(NamedTuple):
    inputs: dict[str, pl.Series]
    """Under their proper names, in their proper types, and within their ranges."""
    labels: dict[str, pl.Series]
    """The columns that pass through."""
    height: int
    row_numbers: RowNumbers
    readings: Sequence[Reading]
    warnings: list[str]
    """What was left out, and might have changed the answer."""
    originals: Originals

    @property
    def headings(self) -> list[str]:
        return [each.heading for each in self.readings]


def read_table(
    rows: Any,
    columns: Collection[Column],
    choices: object = None,
    threads: int = 1,
    pooled: bool = False,
) -> Table:
    """`rows` is a table in memory, a file's path, or a command's `Source`.

    `choices` is the caller's `columns` argument. `pooled` says that all rows go into one answer,
    which a row of totals would spoil.
    """
    choices, in_file = checked_choices(choices), isinstance(rows, Source | str | os.PathLike)
    source = rows if isinstance(rows, Source) else Source(rows)
    cells = read_cells(source, Known(columns, choices)) if in_file else _in_memory(rows)
    readings = _named(cells, columns, choices, in_file, by_command=rows is source)
    height = len(cells.columns[0]) if cells.columns else 0

    given, faults = parsed_inputs(cells, readings, source.decimal, in_file)
    inputs, out_of_range = checked(given, columns, height, threads)
    faults += out_of_range
    all_rows: tuple[Mask, list[str]] = np.ones(height, bool), []
    kept, warnings = (
        summary_rows(cells, readings, inputs, faults, pooled) if in_file or pooled else all_rows
    )
    refuse_rows(
        (Fault(each.rows[kept[each.rows]], each.cause) for each in faults), cells.row_numbers
    )
    if not kept.all():
        cells, inputs = (
            _only(cells, kept),
            {name: each.filter(kept) for name, each in inputs.items()},
        )
    inputs = {c.name: inputs[c.name].cast(DTYPES[c.kind]) for c in columns if c.name in inputs}

    warnings += _left_unread(cells, readings, inputs, columns)
    passed, originals = labels.passed_through(cells, readings, columns)
    return Table(inputs, passed, int(kept.sum()), cells.row_numbers, readings, warnings, originals)


def _in_memory(rows: Any) -> Cells:
    frame = as_frame(rows)
    return Cells(frame.columns, frame.get_columns(), None)


def _named(
    cells: Cells, columns: Collection[Column], choices: Choices, in_file: bool, by_command: bool
) -> list[Reading]:
    try:
        readings = name_columns(cells.headings, cells.columns, columns, choices, in_file)
    except InputError as error:
        if by_command or "--column" not in str(error):
            raise
        in_python = """In Python, --column 'A=b' is columns={"A": "b"}."""
        raise InputError(f"{error}\n{in_python}") from None
    for note in notes.what_was_read(readings, cells.columns):
        _log.warning("%s", note)
    return readings


def _only(cells: Cells, kept: Mask) -> Cells:
    numbers = pl.Series(np.arange(kept.size)) if cells.row_numbers is None else cells.row_numbers
    return cells._replace(
        columns=[each.filter(kept) for each in cells.columns], row_numbers=numbers.filter(kept)
    )


def _left_unread(
    cells: Cells,
    readings: Sequence[Reading],
    inputs: Mapping[str, pl.Series],
    columns: Collection[Column],
) -> list[str]:
    found = list(zip(readings, cells.columns, strict=True))
    warnings = [
        *notes.settings_warnings(cells.above, inputs, columns),
        *notes.rate_warnings(readings, columns),
    ]
    if any(is_solved(*each) for each in found):
        columns = [each for each in columns if not each.only_with]  # it shows all its defaults
    elif replaced := [each.heading for each in readings if each.column and not each.is_input]:
        warnings.append(
            f"These columns are replaced by results of the same name: {', '.join(replaced)}."
        )
    agreed = {*echoes.agreeing(cells, readings, inputs, columns)}
    unread = {e.heading: values for e, values in found if e.is_unread and e.heading not in agreed}
    warnings += [
        f"{each.name} counts only beside a column {each.needs[0]}."
        for each in columns
        if each.restates and each.name in unread and not inputs.keys() >= {*each.needs}
    ]
    return [*warnings, *filter(None, [notes.unread_warning(unread, inputs, columns)])]


def read_pooled(rows: Any, columns: Collection[Column], choices: object) -> Table:
    """A table whose rows all go into one answer, which carries none of its other columns."""
    table = read_table(rows, columns, choices, pooled=True)
    if unused := [each.heading for each in table.readings if each.is_unread]:
        _log.warning("These columns are not used: %s.", ", ".join(unused))
    return table


def series_block(family: Family, given: Mapping[str, pl.Series], rows: int) -> Block:
    """A block from checked series."""
    inputs = (column for column in family.inputs.values() if column.name in given)
    columns = {column.name: encoded_series(column, given[column.name]) for column in inputs}
    whole = [name for name in columns if not given[name].has_nulls()]
    return make_block(family, columns, (rows,), whole)
