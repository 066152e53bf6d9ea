"""Check a table's values against their declared columns.

Only operations on whole series are used, not expressions, so that it works after a fork.
"""

from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from relplan._engine.threads import for_columns
from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._tables.problems import ROWS_LISTED, RowNumbers, bad_rows_error
from relplan._tables.series import DTYPES, is_constant


def checked_series(
    frame: pl.DataFrame,
    columns: Collection[Column],
    row_numbers: RowNumbers | None = None,
    threads: int = 1,
    earlier: Sequence[tuple[int, str]] = (),
) -> dict[str, pl.Series]:
    """The input columns that `frame` has, in their declared types.

    Raises one InputError that lists the bad rows together, with any `earlier` (row, cause).
    """

    def check(column: Column) -> tuple[Column, pl.Series, Sequence[int]]:
        values = _widened(frame[column.name], column)
        if column.choices:
            return column, *_checked_words(values, column)
        return column, values, [] if column.kind is str else _bad_numbers(values, column)

    present = [c for c in columns if c.role is not Role.RESULT and c.name in frame.columns]
    checked = for_columns(check, present, frame.height, threads)
    problems = [
        (
            row,
            f"{column.name} is empty, and has no default."
            if values[row] is None
            else column.complaint(values[row]),
        )
        for column, values, bad in checked
        for row in map(int, bad[:ROWS_LISTED])
    ]
    if problems or earlier:
        count = len(earlier) + sum(len(bad) for _, _, bad in checked)
        raise bad_rows_error([*earlier, *problems], count, row_numbers)
    return {column.name: values.cast(DTYPES[column.kind]) for column, values, _ in checked}


def _widened(values: pl.Series, column: Column) -> pl.Series:
    """Text as String and numbers as Float64, so that one check serves every source type."""
    dtype = values.dtype
    if values.null_count() == len(values):
        return pl.Series(values.name, [None], DTYPES[column.kind]).new_from_index(0, len(values))
    if (
        column.kind is str
        and dtype.is_float()
        and (values.cast(pl.Int64, strict=False) == values).all()
    ):
        return values.cast(pl.Int64, strict=False).cast(pl.String)  # pandas holds 17 as 17.0
    if column.kind is str and (
        dtype in (pl.String, pl.Categorical, pl.Enum, pl.Boolean) or dtype.is_numeric()
    ):
        return values.cast(pl.String)
    if column.kind is not str and dtype.is_numeric():
        if dtype == pl.Float32 or dtype.is_decimal():
            values = values.cast(pl.String)  # so that a Float32 0.98 means 0.98, not 0.98000002
        return values.cast(pl.Float64)
    first = values.drop_nulls()[0]
    raise InputError(f"{column.complaint(first)} The column's type is {dtype}.")


def _checked_words(values: pl.Series, column: Column) -> tuple[pl.Series, Sequence[int]]:
    """The words in lower case and trimmed, and the rows that are not among the choices."""
    if is_constant(values) and values[0] in column.choices:
        return values, []
    choices = pl.Enum(column.choices)
    if values.cast(choices, strict=False).null_count() > values.null_count():
        values = pl.Series(
            values.name, [word and word.strip().lower() for word in values.to_list()]
        )
    unknown = values.cast(choices, strict=False).is_null().to_numpy() & ~values.is_null().to_numpy()
    return values, np.flatnonzero(unknown).tolist()


def _bad_numbers(values: pl.Series, column: Column) -> Sequence[int]:
    numbers = values.to_numpy()  # a null becomes NaN, which is within no range
    low, high = column.bounds
    if not len(numbers) or (
        column.kind is float and low <= numbers.min() and numbers.max() <= high
    ):
        return []
    good = column.accepts(numbers)
    if column.role is not Role.REQUIRED:
        good |= values.is_null().to_numpy()
    return np.flatnonzero(~good).tolist()
