"""The two searches on columns that broadcast: pick the fastest kernel, then settle what it leaves.

A grid arrives as arrays with one dimension for each axis, so the shapes alone show what is shared.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relplan_kernels import fixed, fixed_grid, fixed_lanes, optimal, optimal_fallback, optimal_grid
from relplan_kernels.rows import OK, UNDECIDED, Floats, call, over_rows

Urns = tuple[Floats, Floats, Floats]

_ROWS_PER_STAIRCASE = 8  # with less sharing than this, the lanes are faster
_ROWS_PER_TABLE = 32  # with less sharing than this, branch and bound is faster


def _varying(shape: tuple[int, ...], *columns: ArrayLike) -> set[int]:
    """The dimensions of `shape` along which any of the columns varies."""
    own = np.broadcast(*columns).shape
    return {len(shape) - len(own) + axis for axis, size in enumerate(own) if size > 1}


def _table(columns: Sequence[ArrayLike], shape: Sequence[int], order: Sequence[int]) -> Floats:
    """The columns side by side, broadcast to `shape`, with the dimensions in `order`."""
    table = np.empty([*(shape[axis] for axis in order), len(columns)])
    in_place = table.transpose([len(order), *np.argsort(order)])
    for place, column in enumerate(columns):
        in_place[place] = column
    return table.reshape(-1, len(columns))


def _restored(out: Floats, shape: Sequence[int], order: Sequence[int]) -> Floats:
    """Results in the row order of `_table`, viewed in the order of `shape`."""
    arranged = out.reshape(len(out), *(shape[axis] for axis in order))
    return arranged.transpose([0, *(np.argsort(order) + 1)])


def smallest_plans(good: Urns, bad: Urns, alpha: Floats, beta: Floats, most: Floats) -> Floats:
    """`fixed.Answer` for each row, stacked along a first dimension. The urns share their d."""
    columns = (*good, *bad, alpha, beta, 1.0, 0.0, most)
    shape = np.broadcast(*columns).shape or (1,)
    if math.prod(shape) < fixed_lanes.LANES:
        return over_rows(fixed.smallest_plan_rows, 5, *columns)
    producer, consumer = _varying(shape, *good, alpha), _varying(shape, *bad, beta)
    dimensions = set(range(len(shape)))
    groups = [producer & consumer, dimensions - consumer, consumer - producer]
    shared, producers, consumers = (math.prod(shape[axis] for axis in group) for group in groups)
    if producers * consumers >= _ROWS_PER_STAIRCASE * (producers + consumers):
        order = [axis for group in groups for axis in sorted(group)]

        def side(without: set[int], *values: Floats) -> Floats:
            own = [1 if axis in without else size for axis, size in enumerate(shape)]
            return _table(values, own, order).reshape(shared, -1, len(values))

        out = np.empty((5, shared, producers, consumers))
        sides = side(groups[2], *good, alpha), side(groups[1], *bad, beta)
        call(fixed_grid.crossed_rows, out, *sides)
        out = _restored(out, shape, order)
    else:
        d = np.broadcast_to(good[2], shape)
        out = over_rows(fixed_lanes.lanes_rows, 5, *good[:2], *bad[:2], d, alpha, beta)
    left = out[0] == UNDECIDED
    if np.nanmin(most) <= fixed_grid.MOST_N:
        left |= (out[0] == OK) & (out[1] > most)
    if left.any():
        where = np.nonzero(left)
        rest = (np.broadcast_to(column, shape)[where] for column in columns)
        out[:, *where] = over_rows(fixed.smallest_plan_rows, 5, *rest)
    return out


def cheapest_plans(question: Sequence[Floats], k: Floats, n: Floats, most: Floats) -> Floats:
    """n, k and the log time for each row, stacked along a first dimension; NaN for no plan.

    `question` holds the fields of `optimal.Question`. Where `k` or `n` is not NaN it is imposed,
    and if no plan then keeps both risks, the one with the least producer's risk is returned.
    """
    ranges = np.fmax(k, 0.0), np.fmin(k, math.inf), np.fmax(n, 1.0), np.where(n > 0, n, most)
    columns = (*question, *ranges)
    shape = np.broadcast(*columns).shape
    cells, frontier = _varying(shape, *question[:5]), _varying(shape, *question[:7])
    order = sorted(range(len(shape)), key=lambda axis: (axis not in cells, axis not in frontier))
    rows = _table(columns, shape, order)
    out = np.empty((3, len(rows)))
    free = np.isnan(k).all() and np.isnan(n).all()
    if free and len(rows) >= _ROWS_PER_TABLE * math.prod(shape[axis] for axis in cells):
        call(optimal_grid.frontier_rows, out, rows)
        left = np.flatnonzero(out[1] == UNDECIDED)
        if left.size:
            out[:, left] = _search(rows[left])
    else:
        out = _search(rows)
    if not free:
        imposed = _table([(k >= 0) | (n > 0)], shape, order)[:, 0] > 0
        left = np.flatnonzero(np.isnan(out[0]) & imposed)
        if left.size:
            out[:, left] = _least_risk(rows[left])
    return _restored(out, shape, order)


def _search(rows: Floats) -> Floats:
    out = np.empty((3, len(rows)))
    call(optimal.cheapest_plan_rows, out, rows)
    return out


def _least_risk(rows: Floats) -> Floats:
    out = np.empty((4, len(rows)))
    call(optimal_fallback.least_risk_rows, out, rows)
    level = np.flatnonzero(out[3] < 1.0)  # every completion has this risk, so cost decides
    relaxed = rows[level]
    relaxed[:, 3] = out[3, level] * (1.0 + 1e-9)
    out[:3, level] = _search(relaxed)
    return out[:3]
