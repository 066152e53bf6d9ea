"""Solve a block of any family: fill its defaults, apply its rules, and split it between threads."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan._block import Block, Mask, Results
from relplan._columns import Column, Role, Value
from relplan._errors import InputError
from relplan._family import INFEASIBLE, INVALID, OVER_LIMIT, Family, Row, Rule
from relplan._threads import in_threads

Progress = Callable[[int, int], None]
"""Called with the rows done and the rows in all."""

Stored = dict[str, NDArray[Any]]
"""Whole columns: float64 with NaN for a missing value, or integers and word codes with -1."""

_PIECE = 131_072  # rows; enough to share work in a grid, and to make the calls from Python cheap
_STORAGE = {float: np.float64, int: np.int64, str: np.int8}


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
    block = Block(dict.fromkeys(family.inputs, math.nan) | dict(given), shape)
    if family.implied:
        with np.errstate(all="ignore"):
            block = family.implied(block)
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
        name: decoded(column, np.broadcast_to(values.get(name, math.nan), block.dims)[index])
        for name, column in family.columns.items()
    }


def broken_rules(rules: Iterable[Rule], block: Block) -> Iterator[tuple[Rule, Mask]]:
    for rule in rules:
        if rule.about and block.lacks(rule.about):
            continue
        with np.errstate(all="ignore"):
            mask = np.asarray(rule.broken(block))
        if mask.any():
            yield rule, mask


def refuse_broken(family: Family, block: Block, rules: Iterable[Rule]) -> None:
    """Raise InputError if the block's one row breaks any of the rules."""
    for rule, _ in broken_rules(rules, block):
        raise InputError(rule.message.format(**row_at(family, block, {}, 0)))


def solve_here(family: Family, block: Block) -> Results:
    """The computed columns of a block, on this thread. Where there is no plan they are NaN."""
    skipped: Mask = np.asarray(False)
    invalid: Mask = np.asarray(False)
    for rule, mask in broken_rules(family.rules, block):
        invalid = invalid | mask
        skipped = skipped if rule.in_tables == "blank" else skipped | mask
    with np.errstate(all="ignore"):
        results = block.cases((~skipped & ~invalid.all(), family.solve))
        status = results.get("status", np.asarray(INVALID))
        for name, values in results.items():
            column = family.columns[name]
            if column.kind is float and not name.endswith("_risk"):
                beyond = (values < column.bounds[0]) | (values > column.bounds[1])
                if beyond.any():  # too large or too small for a float
                    status = np.where(beyond & (status < INFEASIBLE), OVER_LIMIT, status)
    if invalid.any():
        status = np.where(invalid, INVALID, status)
    planless = status >= INFEASIBLE
    some_planless = planless.any()
    for name, column in family.columns.items():
        if column.computed and name != "status":
            values = results.get(name, np.asarray(math.nan))
            results[name] = np.where(planless, math.nan, values) if some_planless else values
            if column.role is Role.SOLVABLE:
                results[name] = block.filled(**{name: results[name]}).columns[name]
    return results | {"status": status}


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
