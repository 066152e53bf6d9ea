"""Between a user's values and a block's floats."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan._model.block import ABSENT, Block
from relplan._model.columns import Column, Value
from relplan._model.family import Family, Row

Stored = dict[str, NDArray[Any]]
"""Whole columns: float64 with NaN for a missing value, or integers and word codes with -1."""


def encoded(column: Column, value: Value | None) -> float:
    if value is None:
        return math.nan
    return column.choices.index(str(value)) if column.kind is str else float(value)


def decoded(column: Column, value: float) -> Value | None:
    if math.isnan(value) or (column.kind is not float and value < 0):
        return None
    return column.choices[int(value)] if column.kind is str else column.kind(value)


def make_block(
    family: Family,
    given: Mapping[str, ArrayLike],
    shape: tuple[int, ...],
    whole: Collection[str] = (),
) -> Block:
    """A block from encoded columns, with implied inputs and defaults filled in.

    `whole` names columns that are known to have no gaps, and so need not be searched for them.
    """
    block = Block(dict.fromkeys(family.inputs, ABSENT) | dict(given), shape)
    with np.errstate(all="ignore"):
        for imply in family.implied:
            block = imply(block)
    defaulted = (c for c in family.inputs.values() if c.default is not None and c.name not in whole)
    return block.filled(**{column.name: encoded(column, column.default) for column in defaulted})


def row_block(family: Family, row: Row, **columns: ArrayLike) -> Block:
    """The inputs of one row as a block, with some replaced by encoded values or lists of them."""
    given = {name: encoded(column, row.get(name)) for name, column in family.inputs.items()}
    shape = np.broadcast_shapes((1,), *map(np.shape, columns.values()))
    return make_block(family, given | columns, shape)


def row_at(family: Family, block: Block, results: Stored, index: int) -> dict[str, Any]:
    """One row of a list, decoded."""
    values = block.columns | results
    return {
        name: decoded(column, np.broadcast_to(values.get(name, math.nan), block.dims or 1)[index])
        for name, column in family.columns.items()
    }
