"""Between Polars series and the engine's arrays."""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relplan._engine.encoding import decoded
from relplan._model.block import Floats
from relplan._model.columns import Column
from relplan._tables.forks import forked

DTYPES: dict[type, pl.DataType] = {float: pl.Float64(), int: pl.Int64(), str: pl.String()}
_FEW_CHOICES = 5


def is_constant(values: pl.Series) -> bool:
    if not len(values) or values.has_nulls():
        return False
    return all((some == values[0]).all() for some in (values.head(100), values))


def each_choice(values: pl.Series, column: Column) -> list[pl.Series]:
    """Where each choice stands, if the first few fill the series. It is quicker than a cast."""
    matches, left = [], len(values)
    for choice in column.choices[:_FEW_CHOICES]:
        matches.append(values == choice)
        if not (left := left - int(matches[-1].sum())):
            return matches
    return []


def encoded_series(column: Column, values: pl.Series) -> Floats:
    """A checked series as floats, or as one float if its words are all the same."""
    if column.kind is not str:
        return values.cast(pl.Float64).to_numpy()
    if is_constant(values):
        return np.asarray(float(column.choices.index(values[0])))
    if matches := each_choice(values, column):
        codes = sum(match.to_numpy() * np.uint8(code) for code, match in enumerate(matches))
        return np.asarray(codes, np.float64)
    return values.cast(pl.Enum(column.choices)).to_physical().cast(pl.Float64).to_numpy()


def series(
    column: Column, values: NDArray[Any], dims: tuple[int, ...], enums: bool = False
) -> pl.Series:
    """An encoded or stored column, broadcast to `dims`. `enums` leaves words as compact codes.

    A constant column comes back as one row, for `frame_of` to repeat.
    """
    rows = math.prod(dims)
    dtype = pl.Enum(column.choices) if column.kind is str and enums else DTYPES[column.kind]
    least = values.min() if rows else math.nan
    if values.size == 1 or not rows or (column.kind is str and least == values.max()):
        return pl.Series(column.name, [decoded(column, least)], dtype)
    holes = np.isnan(least) or (column.kind is not float and least < 0)
    if column.kind is not float and values.dtype == np.float64:
        values = np.nan_to_num(values, nan=-1).astype(np.int8 if column.kind is str else np.int64)
    whole = values.ravel() if values.shape == dims else np.broadcast_to(values, dims).flatten()
    if column.kind is str:
        words = pl.Series(column.name, [*column.choices, None], dtype)
        return words.gather(np.where(whole < 0, len(column.choices), whole).astype(np.uint32))
    if column.kind is float:
        return pl.Series(column.name, whole, nan_to_null=bool(holes))
    numbers = pl.Series(column.name, whole)
    return numbers.scatter(np.flatnonzero(whole < 0), None) if holes else numbers


def frame_of(columns: list[pl.Series], rows: int) -> pl.DataFrame:
    """Series of `rows` rows or of one. Polars can hold a repeated value without repeating it."""
    whole = [each for each in columns if len(each) == rows]
    if forked() or not whole:
        return pl.DataFrame([c if len(c) == rows else c.new_from_index(0, rows) for c in columns])
    place = iter(range(len(whole)))  # by position, since a user's name might read as a pattern
    return pl.DataFrame(whole).select(
        pl.nth(next(place)) if len(c) == rows else pl.lit(c[0], c.dtype).alias(c.name)
        for c in columns
    )
