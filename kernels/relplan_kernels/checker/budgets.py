"""Whether any plan within a budget keeps both risks, by halving the range of test times.

A plan that ends in a span keeps the producer's risk at the span's start and the consumer's at its
end, with no more units than the budget leaves at the start. A span with no such plan is done.
"""

import math
from typing import NamedTuple

import numpy as np

from relplan_kernels.checker.descent import NONE, Box, largest_plan
from relplan_kernels.checker.lives import shares
from relplan_kernels.checker.sums import MOST_WORK, Work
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
def _plan_within(
    stop: Flag, search: Search, start: float, end: float, box: Box, work: Work
) -> tuple[float, float]:
    dist, shape, d = search.dist, search.shape, search.d
    spans = [(start, end, box[1], box[3])]
    while spans and not stop[0]:
        start, end, n, k = spans.pop()
        left = search.budget - math.exp(search.log_time_cost + start)
        if not left > 0.0:
            continue
        if search.unit_cost * n > left:
            n = left / search.unit_cost // 1.0
        p0, q0 = shares(dist, shape, start + search.good_age)
        p1, q1 = shares(dist, shape, end + search.bad_age)
        good, bad, work[0] = (p0, q0, d, d), (p1, q1, d, d), work[0] - 200.0
        n, k = largest_plan(good, bad, search.alpha, search.beta, (box[0], n, box[2], k), work)
        if n == NONE:
            continue
        middle = 0.5 * (start + end)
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
