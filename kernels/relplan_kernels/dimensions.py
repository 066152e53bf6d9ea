"""A grid arrives as arrays with a dimension for each axis, so shapes alone show what is shared."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan_kernels.rows import Floats


def varying(shape: tuple[int, ...], *columns: ArrayLike) -> set[int]:
    """The dimensions of `shape` along which any of the columns varies."""
    own = np.broadcast(*columns).shape
    return {len(shape) - len(own) + axis for axis, size in enumerate(own) if size > 1}


def side_by_side(
    columns: Sequence[ArrayLike], shape: Sequence[int], order: Sequence[int]
) -> Floats:
    """A table of the columns, broadcast to `shape`, with its rows in `order` of the dimensions."""
    table = np.empty([*(shape[axis] for axis in order), len(columns)])
    in_place = table.transpose([len(order), *np.argsort(order)])
    for place, column in enumerate(columns):
        in_place[place] = column
    return table.reshape(-1, len(columns))


def restored(out: Floats, shape: Sequence[int], order: Sequence[int]) -> Floats:
    """Results in the row order of `side_by_side`, viewed in the order of `shape`."""
    arranged = out.reshape(len(out), *(shape[axis] for axis in order))
    return arranged.transpose([0, *(np.argsort(order) + 1)])


def taken(
    columns: Sequence[ArrayLike], places: NDArray[np.intp], shape: Sequence[int]
) -> list[Floats]:
    """Each column at these places of the flattened `shape`, without being broadcast to it."""
    along = {}
    rest = places
    for axis in range(len(shape) - 1, 0, -1):
        if shape[axis] > 1:
            above = rest // shape[axis]
            along[axis], rest = rest - above * shape[axis], above
    along[0], rows = rest, []
    for column in columns:
        array = np.asarray(column, np.float64)
        array = array[(..., *(slice(None) if stride else slice(1) for stride in array.strides))]
        index: Any = 0
        for axis, size in enumerate(array.shape, len(shape) - array.ndim):
            index = index * size + along[axis] if size > 1 else index
        rows.append(np.broadcast_to(array.ravel()[index], places.shape))
    return rows
