"""Cut a block into pieces, and solve them on threads."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from relplan._engine.encoding import Stored
from relplan._engine.solving import solve_here
from relplan._engine.threads import in_threads
from relplan._model.block import Block
from relplan._model.family import Family

Progress = Callable[[int, int], None]
"""Called with the rows done and the rows in all."""

_PIECE = 131_072  # rows; enough to share work in a grid, and to make the calls from Python cheap
_STORAGE = {float: np.float64, int: np.int64, str: np.int8}


def boxes(shape: Sequence[int], order: Sequence[int], most: int) -> Iterator[tuple[slice, ...]]:
    """Cut `shape` into boxes of at most `most` rows, along the dimensions early in `order`."""
    strides = box_strides(shape, order, most)
    for corner in itertools.product(*map(range, itertools.repeat(0), shape, strides)):
        yield tuple(slice(at, at + stride) for at, stride in zip(corner, strides, strict=True))


def box_strides(shape: Sequence[int], order: Sequence[int], most: int) -> list[int]:
    """The sides of the boxes, made as even as they can be."""
    strides, room = list(shape), most
    for axis in reversed(order):
        strides[axis] = math.ceil(shape[axis] / math.ceil(shape[axis] / room))
        room = max(1, room // shape[axis])
    return strides


def solve_block(
    family: Family,
    block: Block,
    threads: int,
    axes: Sequence[str] = ("",),
    progress: Progress | None = None,
) -> Stored:
    """The computed columns of a block, whole. `axes` names its dimensions if it is a grid."""
    rows = math.prod(block.dims)
    stored = empty_results(family, block.dims)
    if not rows:
        return stored
    windows = list(pieces(family, block, axes, math.ceil(rows / pieces_wanted(threads))))
    done = 0

    def solve(window: tuple[slice, ...]) -> int:
        return solve_into(stored, family, block, window)

    for solved in in_threads(solve, windows, min(threads, len(windows))):
        done += solved
        if progress:
            progress(done, rows)
    return stored


def pieces_wanted(threads: int) -> int:
    """Enough to keep the threads busy to the end, and few enough to set up cheaply."""
    return 4 * threads if threads > 1 else 1


def empty_results(family: Family, shape: tuple[int, ...]) -> Stored:
    computed = (c for c in family.columns.values() if c.computed)
    return {column.name: np.empty(shape, _STORAGE[column.kind]) for column in computed}


def pieces(
    family: Family, block: Block, axes: Sequence[str], most: int
) -> Iterator[tuple[slice, ...]]:
    first = [axes.index(name) for name in family.cut_first if name in axes]
    order = list(dict.fromkeys([*first, *range(len(axes))]))
    return boxes(block.dims, order, min(most, _PIECE))


def solve_into(stored: Stored, family: Family, block: Block, window: tuple[slice, ...]) -> int:
    """Solve one window of a block into `stored`, and return its count of rows."""
    piece = block.window(window)
    for name, values in solve_here(family, piece).items():
        if stored[name].dtype != np.float64 and np.isnan(np.min(values)):
            values = np.where(np.isnan(values), -1.0, values)
        stored[name][window] = values
    return math.prod(piece.dims)
