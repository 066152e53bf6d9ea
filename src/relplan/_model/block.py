"""A block: many requirements of one family, as NumPy columns that broadcast.

Every value is a float64. NaN marks a quantity that was left out, and a word is held as its place
in its column's choices. A list of rows is a block of one dimension. A grid has a dimension for
each axis, so a quantity that depends on few axes is computed for few values.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan_kernels.rows import every, some

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Results = dict[str, Floats]

ABSENT: Any = np.float64(math.nan)
"""A whole column that was left out."""


def _floats(values: ArrayLike) -> Any:
    """A lone value becomes a NumPy scalar, whose arithmetic is far quicker than an array's."""
    return np.float64(values) if isinstance(values, float) else np.asarray(values, np.float64)[()]


class Block:
    """`block.r0` is the column r0, and `dims` is the shape that all the columns broadcast to."""

    def __init__(self, columns: Mapping[str, ArrayLike], dims: tuple[int, ...]) -> None:
        self.columns: dict[str, Any] = {
            name: each if type(each) is np.float64 else _floats(each)
            for name, each in columns.items()
        }
        self.dims = dims

    def __getattr__(self, name: str) -> Floats:
        try:
            column: Floats = self.__dict__["columns"][name]
        except KeyError:
            raise AttributeError(name) from None
        return column

    def has(self, name: str) -> Mask:
        values = self.columns[name]
        known: Mask = values == values
        return known

    def lacks(self, name: str) -> bool:
        """Whether no row has a value for `name`, which need not be a column of this family."""
        values = self.columns.get(name)
        if values is None or values is ABSENT:
            return True
        return every(np.isnan(values)) if values.ndim else math.isnan(values)

    def replace(self, **columns: ArrayLike) -> "Block":
        block = Block(columns, self.dims)
        block.columns = self.columns | block.columns
        return block

    def filled(self, **fallbacks: ArrayLike) -> "Block":
        """The block with each fallback standing in wherever its column was left out."""
        changed: dict[str, ArrayLike] = {}
        for name, fallback in fallbacks.items():
            values = self.columns[name]
            if values.size == 1:
                if math.isnan(values.item() if values.ndim else values):
                    changed[name] = fallback
            elif values.size and np.isnan(values.min()):
                absent = np.isnan(values)
                changed[name] = fallback if absent.all() else np.where(absent, fallback, values)
        return self.replace(**changed) if changed else self

    def window(self, slices: tuple[slice, ...]) -> "Block":
        """A box cut out of the block, with its columns still unexpanded."""

        def cut(values: Floats) -> Floats:
            if values.size == 1:
                return values
            own = zip(slices[len(slices) - values.ndim :], values.shape, strict=True)
            return values[tuple(part if size > 1 else slice(None) for part, size in own)]

        shape = tuple(len(range(size)[part]) for part, size in zip(slices, self.dims, strict=True))
        return Block({name: cut(values) for name, values in self.columns.items()}, shape)

    def take(self, mask: Mask) -> "Block":
        """The rows under a mask of shape `dims`, as a list."""
        taken = {
            name: values.reshape(())
            if values.size == 1
            else np.broadcast_to(values, self.dims)[mask]
            for name, values in self.columns.items()
        }
        return Block(taken, (int(np.count_nonzero(mask)),))

    def cases(self, *cases: tuple[Mask | bool, Callable[["Block"], Results]]) -> Results:
        """Solve each row by the first case that it falls under. Other rows get NaN."""
        results: Results = {}
        left: Mask = np.True_  # type: ignore[assignment]
        for applies, solve in cases:
            mask = left & applies
            left = left & ~mask
            if every(mask):
                return solve(self)
            if some(mask):
                mask = np.broadcast_to(mask, self.dims)
                for name, values in solve(self.take(mask)).items():
                    if name not in results:
                        results[name] = np.full(self.dims, np.nan)
                    results[name][mask] = values
        return results
