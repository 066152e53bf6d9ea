"""A table in memory, of any usual kind, as a Polars DataFrame."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from relplan._model.errors import InputError
from relplan._tables.forks import require_engine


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
