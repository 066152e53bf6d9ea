"""The two searches on columns that broadcast: pick the fastest kernel, then settle what it leaves.

A grid arrives as arrays with one dimension for each axis, so the shapes alone show what is shared.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan_kernels import (
    fixed,
    fixed_grid,
    fixed_jumps,
    fixed_lanes,
    optimal,
    optimal_fallback,
    optimal_grid,
    optimal_screen,
    optimal_walks,
)
from relplan_kernels.lifetimes import GAMMA, LOGNORMAL
from relplan_kernels.rows import OK, UNDECIDED, Floats, call, over_rows

Urns = tuple[Floats, Floats, Floats]

_ROWS_PER_STAIRCASE = 8  # with less sharing than this, the lanes are faster
_ROWS_PER_TABLE = 32  # with less sharing than this, branch and bound is faster
_CELLS_PER_ROW = 40  # of a table, which then costs about as much as searching for its rows
_ROWS_FOR_WALKS = 32  # fewer rows are not worth compiling another kernel for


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
    fast = (*good[:2], *bad[:2], good[2], alpha, np.broadcast_to(beta, shape))
    producer, consumer = _varying(shape, *good, alpha), _varying(shape, *bad, beta)
    dimensions = set(range(len(shape)))
    groups = [producer & consumer, dimensions - consumer, consumer - producer]
    shared, producers, consumers = (math.prod(shape[axis] for axis in group) for group in groups)
    if producers * consumers >= _ROWS_PER_STAIRCASE * (producers + consumers):
        order = [axis for group in groups for axis in sorted(group)]

        def side(without: set[int], *values: Floats) -> Floats:
            own = [1 if axis in without else size for axis, size in enumerate(shape)]
            return _table(values, own, order).reshape(shared, -1, len(values))

        rows = np.arange(float(math.prod(shape))).reshape(shape)
        places = tuple(
            rows[
                tuple(slice(None) if axis in group else 0 for axis in sorted(dimensions))
            ].flatten()
            for group in groups
        )
        out = np.empty((5, *shape))
        sides = side(groups[2], *good, alpha), side(groups[1], *bad, beta)
        call(fixed_grid.crossed_rows, out.reshape(5, -1), *sides, places)
        _settle(out, fixed_jumps.jumps_rows, fast, least=fixed_jumps.LANES)
    else:
        out = over_rows(fixed_jumps.jumps_rows, 5, *fast)
    _settle(out, fixed_lanes.lanes_rows, fast, least=fixed_lanes.LANES)
    if np.fmax.reduce(out[1], axis=None) > most.min():
        out[0][(out[0] == OK) & (out[1] > most)] = UNDECIDED
    _settle(out, fixed.smallest_plan_rows, columns, least=1)
    return out


def _settle(
    out: Floats, kernel: Callable[..., None], columns: Sequence[ArrayLike], least: int
) -> None:
    """Give the UNDECIDED rows to another kernel, if there are at least so many."""
    left = out[0] == UNDECIDED
    count = np.count_nonzero(left)
    if count == left.size:
        out[...] = over_rows(kernel, 5, *columns)
    elif count >= least:
        where = np.nonzero(left)
        rest = (np.broadcast_to(column, left.shape)[where] for column in columns)
        for result, found in zip(out, over_rows(kernel, 5, *rest), strict=True):
            result[where] = found


def cheapest_plans(question: Sequence[Floats], k: Floats, n: Floats, most: Floats) -> Floats:
    """`optimal.Cheapest` for each row, stacked along a first dimension; NaN for no plan.

    `question` holds the numbers of `optimal.Question`. Where `k` or `n` is not NaN it is imposed,
    and if no plan then keeps both risks, the one with the least producer's risk is returned.
    """
    if np.broadcast(*question).size >= _ROWS_FOR_WALKS:
        most = _screened(question, most, k)
    ranges = np.fmax(k, 0.0), np.fmin(k, math.inf), np.fmax(n, 1.0), np.where(n > 0, n, most)
    columns = (*question, *ranges)
    shape = np.broadcast(*columns).shape or (1,)
    imposed = (k >= 0) | (n > 0)
    tables = math.prod(shape[axis] for axis in _varying(shape, *question[:5]))
    if imposed.any() or math.prod(shape) < _ROWS_PER_TABLE * tables:
        out = np.full((4, *shape), UNDECIDED)
    else:
        out = _along_frontiers(
            question, ranges[-1], shape, _CELLS_PER_ROW * math.prod(shape) / tables
        )

    def settle(search: Callable[[Floats], Floats], left: NDArray[np.bool_], least: int) -> None:
        if np.count_nonzero(left) >= least:
            where = np.nonzero(left)
            rows = np.stack([np.broadcast_to(each, shape)[where] for each in columns], axis=1)
            out[:, left] = search(rows)

    settle(
        partial(_run, optimal_walks.walks_rows), (out[1] == UNDECIDED) & ~imposed, _ROWS_FOR_WALKS
    )
    settle(partial(_run, optimal.cheapest_plan_rows), out[1] == UNDECIDED, 1)
    if imposed.any():
        settle(_least_risk, np.isnan(out[0]) & imposed, 1)
    return out


def _screened(question: Sequence[Floats], most: Floats, k: Floats) -> Floats:
    """`most`, with 0 where lots vary so much that a quick proof shows that there is no plan."""
    d, _, _, kind, shape, gap, _ = question[:7]
    # The gap in units of the law's own spread, to pick the rows worth asking about.
    scale = np.where(
        kind == LOGNORMAL,
        1.3 / shape,
        np.where(kind == GAMMA, np.minimum(shape, 1.3 * np.sqrt(shape)), shape),
    )
    suspect = (gap > 0) & ((gap * scale) ** 2 < 60 * d) & (most > 1) & np.isnan(k)
    if not suspect.any():
        return most
    columns = np.broadcast_arrays(*question[:7], most, suspect)
    proved = np.zeros(columns[0].shape)
    proved[columns[-1]] = over_rows(
        optimal_screen.no_plan_rows, 1, *(each[columns[-1]] for each in columns[:-1])
    )[0]
    return np.where(proved > 0, 0.0, most)


def _along_frontiers(
    question: Sequence[Floats], most: Floats, shape: tuple[int, ...], budget: float
) -> Floats:
    requirement = (*question[:7], most)
    levels = [_varying(shape, *requirement[:fields]) for fields in (3, 5, 8)]
    order = sorted(range(len(shape)), key=lambda axis: [axis not in level for level in levels])
    own = [size if axis in levels[-1] else 1 for axis, size in enumerate(shape)]
    requirements = _table(requirement, own, order)
    costs = _table(question[7:], shape, order).reshape(len(requirements), -1, 2)
    out = np.empty((4, *costs.shape[:2]))
    call(optimal_grid.frontier_rows, out, requirements, costs, budget)
    return _restored(out, shape, order)


def _run(kernel: Callable[..., None], rows: Floats) -> Floats:
    out = np.empty((4, len(rows)))
    call(kernel, out, rows)
    return out


def _least_risk(rows: Floats) -> Floats:
    out = _run(optimal_fallback.least_risk_rows, rows)
    level = np.flatnonzero(out[3] < 1.0)  # every completion has this risk, so cost decides
    relaxed = rows[level]
    relaxed[:, 1] = out[3, level] * (1.0 + 1e-9)
    out[3] = math.nan
    out[:3, level] = _run(optimal.cheapest_plan_rows, relaxed)[:3]
    return out
