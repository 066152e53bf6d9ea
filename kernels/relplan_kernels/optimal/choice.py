"""The optimal search on columns that broadcast: each kernel in turn settles the rows it can."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relplan_kernels.dimensions import restored, side_by_side, taken, varying
from relplan_kernels.optimal import careful, fallback, frontiers, question, spans
from relplan_kernels.rows import UNDECIDED, Floats, call, flat

_ROWS_PER_TABLE = 32  # with less sharing than this, branch and bound is faster
_CELLS_PER_ROW = 6  # of a table, which then costs about as much as searching for its rows
_ROWS_FOR_WALKS = 32  # fewer rows are not worth compiling another kernel for


class Questions(NamedTuple):
    """`question.Question` for many rows."""

    d: Floats
    alpha: Floats
    beta: Floats
    kind: Floats
    shape: Floats
    gap: Floats
    longest: Floats
    unit_cost: Floats
    log_time_cost: Floats

    @property
    def risks(self) -> tuple[Floats, ...]:
        """What fixes the failure probabilities at which a plan's risks reach their limits."""
        return self.d, self.alpha, self.beta

    @property
    def risks_and_law(self) -> tuple[Floats, ...]:
        """What fixes the times at which they do."""
        return *self.risks, self.kind, self.shape

    @property
    def requirement(self) -> tuple[Floats, ...]:
        """What fixes which plans are feasible: all but the costs."""
        return *self.risks_and_law, self.gap, self.longest


class Plans(NamedTuple):
    """`question.Cheapest` for many rows. NaN where there is no plan."""

    n: Floats
    k: Floats
    log_time: Floats
    producer_risk: Floats


def cheapest_plans(columns: Sequence[Floats], k: Floats, n: Floats, most: Floats) -> Floats:
    """The `Plans` for the columns of `Questions`, stacked along a first dimension.

    Where `k` or `n` is not NaN it is imposed, and if no plan then keeps both risks, the one with
    the least producer's risk is returned.
    """
    questions, imposed = Questions(*columns), (k >= 0) | (n > 0)
    most = np.where(n > 0, n, most)
    ranges = np.fmax(k, 0.0), np.fmin(k, math.inf), np.fmax(n, 1.0), most
    shape = np.broadcast(*questions, *ranges).shape or (1,)
    out = None if imposed.any() else _along_frontiers(questions, most, shape)
    out = np.full((len(Plans._fields), *shape), UNDECIDED) if out is None else out
    plans, settle = Plans(*out), partial(_settle, out, (*questions, *ranges))
    settle(partial(_run, spans.walks_rows), (plans.k == UNDECIDED) & ~imposed, _ROWS_FOR_WALKS)
    settle(partial(_run, careful.cheapest_plan_rows), plans.k == UNDECIDED, 1)
    if imposed.any():
        settle(_least_risk, np.isnan(plans.n) & imposed, 1)
    return out


def _settle(
    out: Floats,
    columns: Sequence[Floats],
    search: Callable[[Floats], Floats],
    left: NDArray[np.bool_],
    least: int,
) -> None:
    """Give the rows that are `left` to a search, if there are at least so many."""
    if np.count_nonzero(left) >= least:
        rows = np.stack(taken(columns, np.flatnonzero(left), left.shape), axis=1)
        out[:, left] = search(rows)


def _along_frontiers(questions: Questions, most: Floats, shape: tuple[int, ...]) -> Floats | None:
    """The plans, or None if too few rows share a table for it to pay."""
    requirement = (*questions.requirement, most)
    rows = math.prod(shape)
    tables = math.prod(shape[axis] for axis in varying(shape, *questions.risks_and_law))
    if rows < _ROWS_PER_TABLE * tables:
        return None
    levels = [
        varying(shape, *shared)
        for shared in (questions.risks, questions.risks_and_law, requirement)
    ]
    order = sorted(range(len(shape)), key=lambda axis: [axis not in level for level in levels])
    own = [size if axis in levels[-1] else 1 for axis, size in enumerate(shape)]
    requirements = side_by_side(requirement, own, order)
    costs = side_by_side((questions.unit_cost, questions.log_time_cost), shape, order)
    costs = costs.reshape(len(requirements), -1, 2)
    out = np.empty((len(Plans._fields), len(requirements), rows // len(requirements)))
    # Taken by falling gap, the easy rows come first, and a frontier changes in few of its points.
    gaps = requirements[:, question.GAP].reshape(tables, -1)
    by_gap = (-gaps).argsort(axis=1) + np.arange(0.0, gaps.size, gaps.shape[1])[:, None]
    call(
        frontiers.frontier_rows,
        out,
        requirements,
        flat(by_gap, by_gap.shape),
        costs,
        _CELLS_PER_ROW * rows / tables,
    )
    return restored(out, shape, order)


def _run(kernel: Callable[..., None], rows: Floats) -> Floats:
    out = np.empty((len(Plans._fields), len(rows)))
    call(kernel, out, rows)
    return out


def _least_risk(rows: Floats) -> Floats:
    out = _run(fallback.least_risk_rows, rows)
    risk = Plans(*out).producer_risk
    level = np.flatnonzero(risk < 1.0)  # every completion has this risk, so cost decides
    relaxed = rows[level]
    relaxed[:, question.ALPHA] = risk[level] * (1.0 + 1e-9)
    out[:, level] = _run(careful.cheapest_plan_rows, relaxed)
    risk[...] = math.nan
    return out
