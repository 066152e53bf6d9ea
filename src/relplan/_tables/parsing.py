"""An input's cells as its values: text as numbers, on the scale that was meant."""

from collections.abc import Sequence

import polars as pl

from relplan._model.columns import Column
from relplan._tables import numbers
from relplan._tables.cells import TYPED, Cells
from relplan._tables.forks import require_engine
from relplan._tables.naming.readings import Reading, Scale
from relplan._tables.problems import Fault


def parsed_inputs(
    cells: Cells, readings: Sequence[Reading], mark: str | None, in_file: bool
) -> tuple[dict[str, pl.Series], list[Fault]]:
    """The inputs by name, and the cells that should be numbers and are not."""
    given, spelt = {}, []
    for reading, values in zip(readings, cells.columns, strict=True):
        if (column := reading.column) and reading.is_input:
            if column.kind is not str and (text := _as_text(reading, values, in_file)) is not None:
                spelt.append((column, reading.scale, text))
            elif in_file and values.dtype == pl.String:
                values = values.str.strip_prefix(TYPED)
            given[column.name] = values.alias(column.name)
    if not spelt:
        return given, []
    require_engine("Reading numbers from text")
    doubtful = ","
    if mark is None:
        marks = numbers.decimal_marks(text for _, _, text in spelt)
        mark = marks.pop() if len(marks) == 1 else None
        doubtful = ",." if marks or cells.separator == ";" else ","
    faults = []
    for column, scale, text in spelt:
        given[column.name], fault = _numbers(column, text, mark, doubtful, _shifts(column, scale))
        faults += [fault] * bool(fault.rows.size)
    return given, faults


def _as_text(reading: Reading, values: pl.Series, in_file: bool) -> pl.Series | None:
    """The cells, if they need reading. Scaling is done on the digits, so that 98.3% is 0.983."""
    if values.dtype == pl.String:
        as_percentages = all(each and each.endswith("%") for each in values.head(1).to_list())
        return values if in_file or reading.scale or as_percentages else None
    return TYPED + values.cast(pl.String) if reading.scale and values.dtype.is_numeric() else None


def _shifts(column: Column, scale: Scale) -> tuple[int, int]:
    """The powers of ten for a bare number, and for one that ends in %."""
    if column.in_percent:
        return 2 if scale == "fraction" else 0, 0
    return -2 if scale == "percent" else 0, -2


def _numbers(
    column: Column, text: pl.Series, mark: str | None, doubtful: str, shifts: tuple[int, int]
) -> tuple[pl.Series, Fault]:
    read, ambiguous = numbers.parsed(text, mark, doubtful, shifts)
    unread = (read.is_null() & text.is_not_null()).arg_true()

    def cause(row: int) -> str:
        if ambiguous[row]:
            return (
                f"{column.name} {text[row]!r} has two readings, as its mark may be a "
                "decimal one or not. Give --decimal."
            )
        return column.complaint(text[row].removeprefix(TYPED))

    # A legal value in their place keeps these cells from being reported a second time, as empty.
    values = read.scatter(unread, column.bounds[0]) if len(unread) else read
    return values.alias(column.name), Fault(unread.to_numpy(), cause)
