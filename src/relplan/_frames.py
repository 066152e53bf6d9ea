"""A user's table in memory, checked against declared columns.

Only operations on whole series are used, not expressions, so that it works after a fork.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from relplan._block import Mask
from relplan._columns import Column, Role, refuse_near_misses
from relplan._errors import InputError
from relplan._forks import require_engine
from relplan._threads import for_columns

DTYPES: dict[type, pl.DataType] = {float: pl.Float64(), int: pl.Int64(), str: pl.String()}
ROWS_LISTED = 20

RowNumbers = Sequence[int] | pl.Series
"""What to call each row in a message: its line in a file, or its index."""


def as_frame(rows: Any) -> pl.DataFrame:
    """A Polars, Arrow or pandas table, or a mapping of arrays and scalars, as a DataFrame."""
    if isinstance(rows, pl.DataFrame):
        return rows
    if isinstance(rows, pl.LazyFrame):
        require_engine("Collecting a LazyFrame")
        return rows.collect()
    try:
        if isinstance(rows, Mapping):
            return _broadcast(rows)
        if type(rows).__module__.partition(".")[0] == "pandas":
            rows = rows.reset_index() if any(rows.index.names) else rows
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
            column = column.gather(
                np.broadcast_to(np.arange(len(column)).reshape(own), shape).ravel()
            )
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
    refuse_near_misses(frame.columns, columns)
    inputs = [column for column in columns if column.role is not Role.RESULT]
    missing = [c.name for c in inputs if c.role is Role.REQUIRED and c.name not in frame.columns]
    if missing:
        found = ", ".join(frame.columns) or "none"
        raise InputError(f"The table needs {' and '.join(missing)}. Its columns are: {found}.")

    def check(column: Column) -> tuple[Column, pl.Series, Sequence[int]]:
        values = _widened(frame[column.name], column)
        if column.choices:
            return column, *_checked_words(values, column)
        return column, values, [] if column.kind is str else _bad_numbers(values, column)

    present = [c for c in inputs if c.name in frame.columns]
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


def is_constant(values: pl.Series) -> bool:
    return len(values) > 0 and not values.has_nulls() and bool((values == values[0]).all())


def refuse_rows(causes: Iterable[tuple[Mask, str]], row_numbers: RowNumbers | None) -> None:
    """Raise one InputError for the rows under any of the masks, each with its cause."""
    found = [(np.flatnonzero(mask).tolist(), cause) for mask, cause in causes]
    if count := sum(len(rows) for rows, _ in found):
        problems = [(row, cause) for rows, cause in found for row in rows[:ROWS_LISTED]]
        raise bad_rows_error(problems, count, row_numbers)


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
