"""The calling convention of row kernels, and the constants that they share.

A row kernel is `kernel(stop, out, *columns)`. Each column is a flat float64 array with one value
a row, and result j of row i goes to `out[j, i]`. Counts are floats too (they are exact up to
2^53), so each kernel compiles once. NaN means "no value". A kernel whose rows can be slow
returns early once `stop[0]` is set, which is how Ctrl-C reaches compiled code.
"""

import threading
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flag = NDArray[np.uint8]
Table = Annotated[Floats, 2]
Cube = Annotated[Floats, 3]
"""In a kernel's signature, `Floats` is a column, and these are arrays of more dimensions."""

OK, RISK_EXCEEDED, INFEASIBLE, OVER_LIMIT, INVALID = 0.0, 1.0, 2.0, 3.0, 4.0

UNDECIDED = -1.0
"""The mark with which a fast search leaves a row to the careful one."""

TIE = 1.0 + 1e-12
"""A risk up to TIE times its limit counts as met, so that rounding cannot break an exact tie."""

_LONE = frozenset((float, np.float64))


class _Thread(threading.local):
    stop: Flag = np.zeros(1, np.uint8)  # never set, for a thread that obeys no other


_thread = _Thread()


class Stopped(Exception):
    """The flag of this thread was set while a kernel ran, so its results are incomplete."""


def obey(stop: Flag) -> None:
    """Make the kernels that this thread calls watch `stop`."""
    _thread.stop = stop


def flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """`values` broadcast to `shape`, as the one array type that kernels are compiled for."""
    array = np.asarray(values, np.float64)
    if array.shape != shape:
        full = np.empty(shape)
        full[...] = array
        array = full
    column = array.ravel().view()
    column.flags.writeable = False
    return column


def flattened(*columns: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
    """The shape to which columns broadcast, and each of them `flat`."""
    shape = () if _LONE.issuperset(map(type, columns)) else np.broadcast(*columns).shape
    if shape:
        return shape, [flat(column, shape) for column in columns]
    row = np.array(columns, np.float64)[:, None]  # one plan: far quicker than an array for each
    row.flags.writeable = False
    return shape, [row[place] for place in range(len(columns))]  # iterating ends in an exception


def call(kernel: Callable[..., None], out: Floats, *arguments: object) -> None:
    kernel(_thread.stop, out, *arguments)
    if _thread.stop[0]:
        raise Stopped


def over_rows(kernel: Callable[..., None], results: int, *columns: ArrayLike) -> Floats:
    """Run a row kernel on columns that broadcast. The results are stacked on a first axis."""
    shape, flats = flattened(*columns)
    out = np.empty((results, flats[0].size))
    call(kernel, out, *flats)
    return out.reshape(results, *shape)


def one_result(kernel: Callable[..., None], *columns: ArrayLike) -> Floats:
    """`over_rows` for a kernel with a single result."""
    return over_rows(kernel, 1, *columns)[0, ...]


def unstacked(results: Floats) -> list[Floats]:
    """A view of each result, which can be written to even if it has no dimensions."""
    return [results[place, ...] for place in range(len(results))]


def some(mask: NDArray[np.bool_]) -> bool:
    """`mask.any()`, which for the single value of one plan is twenty times slower."""
    return bool(mask) if mask.ndim == 0 else bool(mask.any())


def every(mask: NDArray[np.bool_]) -> bool:
    """`mask.all()`, likewise."""
    return bool(mask) if mask.ndim == 0 else bool(mask.all())
