"""Whether any plan within a budget keeps both risks, by halving the range of test times.

A plan that ends in a span keeps the producer's risk at the span's start and the consumer's at its
end, with no more units than the budget leaves at the start. A span with no such plan is done.
"""

import math
from typing import NamedTuple

import numpy as np

from relplan_kernels.checker.descent import ENDLESS, NONE, Box, largest_plan
from relplan_kernels.checker.lives import shares
from relplan_kernels.checker.overlap import overlap
from relplan_kernels.checker.sums import MOST_WORK, Lots, Work
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Table


class Search(NamedTuple):
    """Times are logarithms. A lot's age at unit scale is the test time plus its `age`."""

    dist: float
    shape: float
    good_age: float
    bad_age: float
    d: float
    alpha: float
    beta: float
    budget: float
    unit_cost: float
    log_time_cost: float


@scalar
def _lots_at(search: Search, time: float) -> tuple[Lots, Lots]:
    p0, q0 = shares(search.dist, search.shape, time + search.good_age)
    p1, q1 = shares(search.dist, search.shape, time + search.bad_age)
    return (p0, q0, search.d, search.d), (p1, q1, search.d, search.d)


@scalar
def _plan_within(
    stop: Flag, search: Search, start: float, end: float, box: Box, work: Work
) -> tuple[float, float]:
    alpha, beta = search.alpha, search.beta
    spans = [(start, end, box[1], box[3])]
    while spans and not stop[0]:
        start, end, n, k = spans.pop()
        left = search.budget - math.exp(search.log_time_cost + start)
        if not left > 0.0:
            continue
        if search.unit_cost * n > left:
            n = left / search.unit_cost // 1.0
        (good, _), (_, bad) = _lots_at(search, start), _lots_at(search, end)
        middle, work[0] = 0.5 * (start + end), work[0] - 500.0
        # Where halving will let an endless sample settle it, that is far cheaper than a large n.
        is_wide = end - start > 1e-4 * (search.bad_age - search.good_age)
        can_wait = n * search.d > ENDLESS and is_wide and not overlap(good, bad, alpha, beta)
        if not (can_wait and overlap(*_lots_at(search, middle), alpha, beta)):
            n, k = largest_plan(good, bad, alpha, beta, (box[0], n, box[2], k), work)
        if n == NONE:
            continue
        if math.isnan(n) or end - start < 1e-15 or not start < middle < end:
            return n, k
        spans.append((middle, end, n, k))
        spans.append((start, middle, n, k))
    return NONE, 0.0


@kernel
def plan_within_rows(stop: Flag, out: Table, rows: Table) -> None:
    """Such a plan, or n = NONE, for each row of: a `Search`, the first and last times, a `Box`."""
    work = np.empty(1)
    for i in range(len(rows)):
        row, work[0] = rows[i], MOST_WORK
        search = Search(
            row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9]
        )
        box = row[12], row[13], row[14], row[15]
        out[0, i], out[1, i] = _plan_within(stop, search, row[10], row[11], box, work)
