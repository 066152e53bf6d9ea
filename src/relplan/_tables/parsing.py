"""A file's cells, which are text, as the values of the columns that they stand under."""

import logging
from collections.abc import Sequence

import polars as pl

from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._tables import numbers
from relplan._tables.files.cells import TYPED, Cells
from relplan._tables.naming import Named


def parsed(
    cells: Cells, named: Sequence[Named], mark: str | None
) -> tuple[pl.DataFrame, list[tuple[int, str]]]:
    """The table, and (row, cause) for each cell that should be a number and is not."""
    found = list(zip(named, cells.columns, strict=True))
    doubtful = ","
    if mark is None:
        marks = numbers.decimal_marks(v for each, v in found if _is_number(each.column, v))
        mark = marks.pop() if len(marks) == 1 else None
        doubtful = ",." if marks or cells.separator == ";" else ","
    series, problems = [], []
    for each, values in found:
        heading, column, percent = each
        if column and _is_number(column, values):
            if (
                percent
                and values.str.starts_with(TYPED).any()
                and (values.str.slice(1).cast(pl.Float64, strict=False) < 1).all()
            ):
                raise InputError(
                    f"The heading {heading!r} says percent, but its cells look "
                    "like shares. Drop the %."
                )
            read, ambiguous = numbers.parsed(values, mark, doubtful, percent)
            if percent and (read <= 0.01).all() and not values.str.ends_with("%").any():
                logging.getLogger("relplan").warning(
                    "Every value under %r is 1%% or less. If they are shares, drop the %%.", heading
                )
            unread = (read.is_null() & values.is_not_null()).arg_true()
            problems += [(row, _unread(column, values[row], ambiguous[row])) for row in unread]
            values = read.scatter(unread, column.bounds[0]) if len(unread) else read
        elif column and percent and column.role is not Role.RESULT:
            raise InputError(
                f"The heading {heading!r} says percent. Drop the %, and give shares such as 0.98."
            )
        elif values.dtype == pl.String:
            values = _untyped(values, keep_numbers=column is None)
        series.append(values.alias(each.name))
    return pl.DataFrame(series), problems


def _is_number(column: Column | None, values: pl.Series) -> bool:
    if column is None or column.role is Role.RESULT:
        return False
    return column.kind is not str and values.dtype == pl.String


def _unread(column: Column, text: str, ambiguous: bool) -> str:
    if ambiguous:
        return (
            f"{column.name} {text!r} has two readings, as its mark may be a "
            "decimal one or not. Give --decimal."
        )
    return column.complaint(text)


def _untyped(values: pl.Series, keep_numbers: bool) -> pl.Series:
    """Text as it is, or numbers if a workbook held nothing else in a column that passes through."""
    typed = values.str.starts_with(TYPED)
    if not typed.any():
        return values
    text = values.str.strip_prefix(TYPED)
    if not (keep_numbers and typed.all()):
        return text
    whole = text.cast(pl.Int64, strict=False)
    return whole if whole.count() == text.count() else text.cast(pl.Float64)
