"""A user's table in memory, checked against declared columns."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from relplan._columns import Column, Role, refuse_near_misses
from relplan._errors import InputError

DTYPES: dict[type, pl.DataType] = {float: pl.Float64(), int: pl.Int64(), str: pl.String()}
ROWS_LISTED = 20

RowNumbers = Sequence[int] | pl.Series
"""What to call each row in a message: its line in a file, or its index."""


def as_frame(rows: Any) -> pl.DataFrame:
    """A Polars, Arrow or pandas table, or a mapping of arrays and scalars, as a DataFrame."""
    if isinstance(rows, pl.DataFrame):
        return rows
    if isinstance(rows, pl.LazyFrame):
        return rows.collect()
    try:
        if isinstance(rows, Mapping):
            return _broadcast(rows)
        if type(rows).__module__.partition(".")[0] == "pandas":
            return pl.DataFrame(pl.from_pandas(rows))  # NaN is how pandas spells an empty cell
        if hasattr(rows, "__arrow_c_stream__"):
            return pl.DataFrame(rows)
        if isinstance(rows, list) and rows and all(isinstance(row, Mapping) for row in rows):
            names = dict.fromkeys(name for row in rows for name in row)
            return _broadcast({name: [row.get(name) for row in rows] for name in names})
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        raise InputError(f"The rows cannot be read as a table: {error}") from error
    raise InputError(
        "The rows must be a Polars, Arrow or pandas table, or a mapping of arrays and scalars, "
        f"not {type(rows).__name__}."
    )


def _broadcast(mapping: Mapping[str, Any]) -> pl.DataFrame:
    shapes = {name: np.shape(values) for name, values in mapping.items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = ", ".join(f"{name} {size}" for name, size in shapes.items() if size)
        raise ValueError(f"the columns' shapes do not broadcast: {sizes}.") from None
    series = []
    for name, values in mapping.items():
        own = shapes[name]
        if isinstance(values, np.ndarray) or len(own) > 1:
            values = np.ravel(values)
        column = _series(name, values if own or isinstance(values, np.ndarray) else [values])
        if own != shape:
            column = column.gather(np.broadcast_to(np.arange(len(column)).reshape(own), shape).ravel())
        series.append(column)
    return pl.DataFrame(series)


def _series(name: str, values: Any) -> pl.Series:
    if isinstance(values, np.ndarray) and values.dtype == object:
        values = values.tolist()
    if isinstance(values, list | tuple) and any(isinstance(value, float) for value in values):
        if any(isinstance(value, str | bool) for value in values):
            raise TypeError(f"{name} mixes numbers with other values.")
        return pl.Series(name, values, dtype=pl.Float64)
    return pl.Series(name, values)


def checked_frame(
    frame: pl.DataFrame, columns: Collection[Column], row_numbers: RowNumbers | None = None
) -> pl.DataFrame:
    """`frame` with its input columns in their declared types. Other columns are untouched.

    Raises one InputError that lists the bad rows together.
    """
    refuse_near_misses(frame.columns, columns)
    inputs = [column for column in columns if column.role is not Role.RESULT]
    missing = [c.name for c in inputs if c.role is Role.REQUIRED and c.name not in frame.columns]
    if missing:
        found = ", ".join(frame.columns) or "none"
        raise InputError(f"The table needs {' and '.join(missing)}. Its columns are: {found}.")
    typed, problems, count = [], [], 0
    for column in inputs:
        if column.name not in frame.columns:
            continue
        values = _widened(frame[column.name], column)
        bad = _bad_rows(values, column)
        count += len(bad)
        for row in bad.head(ROWS_LISTED):
            empty = f"{column.name} is empty, and has no default."
            problems.append((row, empty if values[row] is None else column.complaint(values[row])))
        if not count:
            typed.append(values.cast(DTYPES[column.kind]))
    if count:
        raise bad_rows_error(problems, count, row_numbers)
    return frame.with_columns(typed)


def bad_rows_error(
    problems: list[tuple[int, str]], count: int, row_numbers: RowNumbers | None = None
) -> InputError:
    """One error for `count` problems, of which `problems` holds the first (row index, cause)."""
    lines = [
        f"row {row if row_numbers is None else row_numbers[row]}: {cause}"
        for row, cause in sorted(problems)[:ROWS_LISTED]
    ]
    if count == 1:
        return InputError(f"In {lines[0]}")
    if count > len(lines):
        lines.append(f"and {count - len(lines):,} more.")
    return InputError("\n  ".join([f"The table has {count:,} problems:", *lines]))


def _widened(values: pl.Series, column: Column) -> pl.Series:
    """Text as String and numbers as Float64, so that one check serves every source type."""
    dtype = values.dtype
    if values.null_count() == len(values):
        return pl.Series(values.name, dtype=DTYPES[column.kind]).extend_constant(None, len(values))
    if column.kind is str and (dtype in (pl.String, pl.Categorical, pl.Enum) or dtype.is_integer()):
        values = values.cast(pl.String)
        if column.choices and not set(_distinct(values)) <= {None, *column.choices}:
            values = values.str.strip_chars().str.to_lowercase()
        return values
    if column.kind is not str and dtype.is_numeric():
        if dtype == pl.Float32 or dtype.is_decimal():
            values = values.cast(pl.String)  # so that a Float32 0.98 means 0.98, not 0.98000002
        return values.cast(pl.Float64)
    first = values.drop_nulls()[0]
    raise InputError(f"{column.complaint(first)} The column's type is {dtype}.")


def _distinct(values: pl.Series) -> list[str | None]:
    same = not values.has_nulls() and (values == values[0]).all()
    return [values[0]] if same else values.unique().to_list()


def _bad_rows(values: pl.Series, column: Column) -> pl.Series:
    empty_is_bad = column.role is Role.REQUIRED
    if column.kind is str:
        good = values.is_in(column.choices) if column.choices else values == values
    else:
        low, high = column.bounds
        good = values.is_between(low, high)  # Polars orders NaN above every number
        if column.kind is int:
            good &= values == values.floor()
    return (~good.fill_null(not empty_is_bad)).arg_true()
