"""The calling convention of row kernels, and the constants that they share.

A row kernel is `kernel(stop, out, *columns)`. Each column is a flat float64 array with one value
a row, and result j of row i goes to `out[j, i]`. Counts are floats too (they are exact up to
2^53), so each kernel compiles once. NaN means "no value". A kernel whose rows can be slow
returns early once `stop[0]` is set, which is how Ctrl-C reaches compiled code.
"""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flag = NDArray[np.uint8]

OK, RISK_EXCEEDED, INFEASIBLE, OVER_LIMIT, INVALID = 0.0, 1.0, 2.0, 3.0, 4.0

UNDECIDED = -1.0
"""The mark with which a fast search leaves a row to the careful one."""

TIE = 1.0 + 1e-12
"""A risk up to TIE times its limit counts as met, so that rounding cannot break an exact tie."""

_thread = threading.local()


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


def call(kernel: Callable[..., None], out: Floats, *arguments: object) -> None:
    stop = getattr(_thread, "stop", None)
    kernel(np.zeros(1, np.uint8) if stop is None else stop, out, *arguments)
    if stop is not None and stop[0]:
        raise Stopped


def over_rows(kernel: Callable[..., None], results: int, *columns: ArrayLike) -> Floats:
    """Run a row kernel on columns that broadcast. The results are stacked on a first axis."""
    together = np.broadcast(*columns)
    out = np.empty((results, together.size))
    call(kernel, out, *(flat(column, together.shape) for column in columns))
    return out.reshape(results, *together.shape)


def one_result(kernel: Callable[..., None], *columns: ArrayLike) -> Floats:
    """`over_rows` for a kernel with a single result."""
    return over_rows(kernel, 1, *columns)[0, ...]


def unstacked(results: Floats) -> list[Floats]:
    """A view of each result. It is an array even if it has no dimensions."""
    return [results[place, ...] for place in range(len(results))]
