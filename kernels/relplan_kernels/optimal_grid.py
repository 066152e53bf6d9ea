"""The optimal search for grids, where runs of rows differ only in the lots and the costs.

Work is shared at three levels, each kept for as long as a run of rows has it in common:

- the failure probabilities at which a plan's risks equal alpha and beta: (d, alpha, beta);
- the plan's earliest time and its spread: also the lifetime law;
- the frontier, which is the least feasible k and its time for each n: also the gap.

Cost is linear, so a row is a few steps along the lower convex hull of its frontier. The frontier is
extended until the units alone would cost more than the best plan.
"""

import math

import numpy as np
from numpy.typing import NDArray

from relplan_kernels.inverse import failure_probability
from relplan_kernels.jit import inlined, kernel
from relplan_kernels.lifetimes import log_time
from relplan_kernels.optimal import Question, producer_risk
from relplan_kernels.rows import TIE, UNDECIDED, Flag, Floats

MOST_N = 1024
MOST_K = 96
_MOST_LOG_TIME = 300.0
_CLOSE = 1e-9  # a decision with a smaller margin than this is left to the careful search


@inlined
def _frontier_point(question: Question, n: int, roots: Floats, cells: Floats) -> tuple[float, float]:
    """The least feasible k at n and its time.

    The time is infinite if there is no such k. If k is UNDECIDED the time is a lower bound.
    """
    d, alpha, beta, law, gap = question[:5]
    for k in range(min(n, MOST_K)):
        if math.isnan(cells[n, k, 0]):
            if math.isnan(roots[n, k, 0]):
                plan = float(k), float(n), d
                roots[n, k, 0], roots[n, k, 1] = failure_probability(*plan, beta, 1.0 - beta)
                roots[n, k, 2], roots[n, k, 3] = failure_probability(*plan, 1.0 - alpha, alpha)
            cells[n, k, 0] = log_time(law, roots[n, k, 0], roots[n, k, 1])
            cells[n, k, 1] = cells[n, k, 0] - log_time(law, roots[n, k, 2], roots[n, k, 3])
            cells[n, k, 2] = math.exp(min(cells[n, k, 0], _MOST_LOG_TIME))
        u, spread = cells[n, k, 0], cells[n, k, 1]
        if u > question.longest + _CLOSE:
            return UNDECIDED, math.inf
        if not spread > gap + _CLOSE * (1.0 + gap):
            clear = spread < gap - _CLOSE * (1.0 + gap) and u < question.longest - _CLOSE
            clear &= abs(u) < _MOST_LOG_TIME
            return (float(k) if clear else UNDECIDED), cells[n, k, 2]
    return UNDECIDED, (cells[n, MOST_K - 1, 2] if n > MOST_K else math.inf)


@inlined
def _add_to_hull(hull: NDArray[np.int64], size: int, times: Floats, n: int) -> int:
    """Extend the lower convex hull of the points (n, time) to the right."""
    while size > 1:
        a, b = hull[size - 2], hull[size - 1]
        if (times[b] - times[a]) * (n - a) < (times[n] - times[a]) * (b - a):
            break
        size -= 1
    hull[size] = n
    return size + 1


@inlined
def _descend(
    hull: NDArray[np.int64], size: int, times: Floats, at: int, unit_cost: float, time_cost: float
) -> tuple[int, float]:
    """The cheapest place on the hull, starting from `at`, and its cost. Ties go to the left."""
    at = min(at, size - 1)
    cost = unit_cost * hull[at] + time_cost * times[hull[at]]
    while at + 1 < size and unit_cost * hull[at + 1] + time_cost * times[hull[at + 1]] < cost:
        at += 1
        cost = unit_cost * hull[at] + time_cost * times[hull[at]]
    while at and unit_cost * hull[at - 1] + time_cost * times[hull[at - 1]] <= cost * TIE:
        at -= 1
        cost = unit_cost * hull[at] + time_cost * times[hull[at]]
    return at, cost


@kernel
def frontier_rows(stop: Flag, out: Floats, requirements: Floats, costs: Floats) -> None:
    """out[:, i, j] is the `Cheapest` for requirements[i] at costs[i, j], or has k UNDECIDED.

    A requirement is a Question's first seven numbers and the most n. Costs are its last two.
    """
    roots, cells = np.empty((MOST_N, MOST_K, 4)), np.empty((MOST_N, MOST_K, 3))
    ks, us, times, risks = np.empty(MOST_N), np.empty(MOST_N), np.empty(MOST_N), np.empty(MOST_N)
    hull = np.empty(MOST_N, np.int64)
    roots_to, cells_to = 0, 0  # the n up to which each table is current
    for i in range(len(requirements)):
        if stop[0]:
            return
        row = requirements[i]
        question = Question(row[0], row[1], row[2], (row[3], row[4]), row[5], row[6], 0.0, 0.0)
        for field in range(5 if i else 0):
            if row[field] != requirements[i - 1, field]:
                roots_to, cells_to = roots_to * (field >= 3), 0
        most, n, size, at = min(row[7], MOST_N - 1.0), 0, 0, 0
        for j in range(costs.shape[1]):
            unit_cost, time_cost, cost = costs[i, j, 0], math.exp(costs[i, j, 1]), math.inf
            out[1, i, j] = UNDECIDED
            if not (1e-100 < unit_cost < 1e100 and time_cost < 1e100):
                continue
            if size:
                at, cost = _descend(hull, size, times, at, unit_cost, time_cost)
            while unit_cost * (n + 1) < cost and n < most:
                n += 1
                if n > cells_to:
                    for k in range(min(n, MOST_K)):
                        cells[n, k, 0] = math.nan
                        roots[n, k, 0] = math.nan if n > roots_to else roots[n, k, 0]
                    roots_to, cells_to = max(n, roots_to), n
                ks[n], times[n] = _frontier_point(question, n, roots, cells)
                if times[n] < math.inf:
                    us[n], risks[n] = cells[n, int(max(ks[n], 0.0)), 0], math.nan
                    size = _add_to_hull(hull, size, times, n)
                    cost = min(cost, unit_cost * n + time_cost * times[n])
            if size and (unit_cost * (n + 1) >= cost or n == row[7]):
                at, _ = _descend(hull, size, times, at, unit_cost, time_cost)
                best = hull[at]
                if math.isnan(risks[best]) and ks[best] != UNDECIDED:
                    risks[best] = producer_risk(question, ks[best], best - ks[best], us[best])
                out[0, i, j], out[1, i, j], out[2, i, j], out[3, i, j] = best, ks[best], us[best], risks[best]
