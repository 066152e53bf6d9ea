"""The optimal search for grids, where runs of rows differ only in the lots and the costs.

Work is shared at three levels, each kept for as long as a run of rows has it in common:

- the failure probabilities at which a plan's risks equal alpha and beta: (d, alpha, beta);
- the plan's earliest time and its spread: also the lifetime law;
- the frontier, which is the least feasible k and its time for each n: also the gap. A point of it
  holds for a whole range of gaps, so most of a frontier carries over to the next.

Cost is linear, so a row is a few steps along the lower convex hull of its frontier. The frontier is
extended until the units alone would cost more than the best plan.
"""

import math

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.inverse import failure_probability
from relplan_kernels.laws.lifetimes import log_time
from relplan_kernels.optimal.question import (
    ALPHA,
    BETA,
    GAP,
    KIND,
    LONGEST,
    SHAPE,
    D,
    Question,
    producer_risk,
)
from relplan_kernels.rows import TIE, UNDECIDED, Cube, Flag, Floats, Table

_TABLE_N = 1024
_TABLE_K = 24
_MOST_N = LONGEST + 1  # its place in a requirement
_MOST_LOG_TIME = 300.0
_CLOSE = 1e-9  # a decision with a smaller margin than this is left to the careful search

# The fields of `line`, at constant offsets. Each is indexed by n or, for the hull, by place.
_K, _LOG_TIME, _TIME, _RISK, _LEAST_GAP, _MOST_GAP, _HULL_N, _HULL_TIME, _END = (
    field * (_TABLE_N + 8) for field in range(9)
)


@scalar
def _solve_roots(
    roots: Floats, n: int, k: int, side: int, d: float, lower: float, upper: float
) -> None:
    """Store a root's (p, q) at `side`. Along n, q / p is nearly a straight line: a warm start."""
    guess = math.nan
    if n > k + 2:
        last, before = roots[n - 1, k], roots[n - 2, k]
        guess = 1.0 / (2.0 * last[side + 1] / last[side] - before[side + 1] / before[side])
    root = failure_probability(float(k), float(n), d, lower, upper, guess)
    roots[n, k, side], roots[n, k, side + 1] = root


@fused
def _find_point(
    question: Question, n: int, roots: Floats, cells: Floats, line: Floats, cells_left: float
) -> float:
    """Set the frontier at n: the least feasible k, its time, and the gaps for which that holds.

    The time is infinite if there is no such k. If k is UNDECIDED the time is only a lower bound.
    Returns the cells that may still be computed.
    """
    d, alpha, beta = question.d, question.alpha, question.beta
    law, gap = question.law, question.gap
    found, least_gap, most_gap, u = UNDECIDED, -math.inf, math.inf, math.inf
    for k in range(min(n, _TABLE_K)):
        if math.isnan(cells[n, k, 0]):
            if k and cells_left <= 0.0:
                break
            cells_left -= 1.0
            if math.isnan(roots[n, k, 0]):
                _solve_roots(roots, n, k, 0, d, beta, 1.0 - beta)
                _solve_roots(roots, n, k, 2, d, 1.0 - alpha, alpha)
            cells[n, k, 0] = log_time(law, roots[n, k, 0], roots[n, k, 1])
            cells[n, k, 1] = cells[n, k, 0] - log_time(law, roots[n, k, 2], roots[n, k, 3])
        u, spread = cells[n, k, 0], cells[n, k, 1]
        margin = _CLOSE * (1.0 + abs(spread))
        if _MOST_LOG_TIME > u > question.longest + _CLOSE:
            u = math.inf
            break
        if not spread - margin > gap:
            least_gap = spread + margin
            clear = least_gap < gap and u < question.longest - _CLOSE and abs(u) < _MOST_LOG_TIME
            found = float(k) if clear else UNDECIDED
            break
        most_gap = min(most_gap, spread - margin)
        u = math.inf if k == n - 1 else u
    line[_K + n], line[_LOG_TIME + n] = found, u
    line[_TIME + n] = math.exp(min(u, _MOST_LOG_TIME)) if u < math.inf else u
    line[_LEAST_GAP + n], line[_MOST_GAP + n] = least_gap, most_gap
    if found == UNDECIDED and least_gap > -math.inf:
        line[_LEAST_GAP + n] = math.inf  # close to call at this gap only, so never carried over
    return cells_left


@inlined
def _add_to_hull(line: Floats, size: int, n: float, time: float) -> int:
    """Extend the lower convex hull of the points (n, time) to the right."""
    while size > 1:
        from_n, from_time = line[_HULL_N + size - 2], line[_HULL_TIME + size - 2]
        to_last = (line[_HULL_TIME + size - 1] - from_time) * (n - from_n)
        if to_last < (time - from_time) * (line[_HULL_N + size - 1] - from_n):
            break
        size -= 1
    line[_HULL_N + size], line[_HULL_TIME + size] = n, time
    return size + 1


@inlined
def _cost_at(line: Floats, at: int, costs: tuple[float, float]) -> float:
    return costs[0] * line[_HULL_N + at] + costs[1] * line[_HULL_TIME + at]  # type: ignore[no-any-return]


@inlined
def _descend(line: Floats, size: int, at: int, costs: tuple[float, float]) -> int:
    """The cheapest place on the hull, starting from `at`. Ties go to the left."""
    at = min(at, size - 1)
    while at + 1 < size and _cost_at(line, at + 1, costs) < _cost_at(line, at, costs):
        at += 1
    while at and _cost_at(line, at - 1, costs) <= _cost_at(line, at, costs) * TIE:
        at -= 1
    return at


@kernel
def frontier_rows(
    stop: Flag, out: Cube, requirements: Table, order: Floats, all_costs: Cube, budget: float
) -> None:
    """out[:, i, j] is the `Cheapest` for requirements[i] at all_costs[i, j], or has k UNDECIDED.

    A requirement is a Question up to its costs, and then the most n. They are taken in `order`.
    A table stops growing at about `budget` cells, past which the other searches are faster.
    """
    roots, cells, line = (
        np.empty((_TABLE_N, _TABLE_K, 4)),
        np.empty((_TABLE_N, _TABLE_K, 2)),
        np.empty(_END),
    )
    roots_to, cells_to, line_to = 0, 0, 0  # the n up to which each table is current
    cells_left = budget
    row = requirements[int(order[0])]
    for place in order:
        if stop[0]:
            return
        i = int(place)
        before, row = row, requirements[i]
        law = row[KIND], row[SHAPE]
        question = Question(row[D], row[ALPHA], row[BETA], law, row[GAP], row[LONGEST], 0.0, 0.0)
        for field in range(GAP):  # the risks fix the roots, and with the law the cells
            if row[field] != before[field]:
                roots_to, cells_to, line_to = roots_to * (field >= KIND), 0, 0
                cells_left = budget
        if (
            row[LONGEST] != before[LONGEST]
            and min(row[LONGEST], before[LONGEST]) < _MOST_LOG_TIME + 1.0
        ):
            line_to = 0  # the longest test has changed, and matters
        most, n, size, at = int(min(row[_MOST_N], _TABLE_N - 1.0)), 0, 0, 0
        for j in range(all_costs.shape[1]):
            costs, cost = (all_costs[i, j, 0], math.exp(all_costs[i, j, 1])), math.inf
            out[1, i, j] = UNDECIDED
            if not (1e-100 < costs[0] < 1e100 and costs[1] < 1e100):
                continue
            if size:
                at = _descend(line, size, at, costs)
                cost = _cost_at(line, at, costs)
            while costs[0] * (n + 1) < cost and n < most and (n < cells_to or cells_left > 0.0):
                n += 1
                if n > cells_to:
                    for k in range(min(n, _TABLE_K)):
                        cells[n, k, 0] = math.nan
                        if n > roots_to:
                            roots[n, k, 0] = roots[n, k, 2] = math.nan
                    roots_to, cells_to = max(n, roots_to), n
                if n > line_to or not line[_LEAST_GAP + n] < question.gap < line[_MOST_GAP + n]:
                    cells_left = _find_point(question, n, roots, cells, line, cells_left)
                    line_to = max(n, line_to)
                line[_RISK + n] = math.nan
                if line[_TIME + n] < math.inf:
                    size = _add_to_hull(line, size, float(n), line[_TIME + n])
                    if _cost_at(line, size - 1, costs) < cost:
                        at, cost = size - 1, _cost_at(line, size - 1, costs)
            if size and (costs[0] * (n + 1) >= cost or n == row[_MOST_N]):
                at = _descend(line, size, at, costs)
                best = int(line[_HULL_N + at])
                failures, u = line[_K + best], line[_LOG_TIME + best]
                if math.isnan(line[_RISK + best]) and failures != UNDECIDED:
                    line[_RISK + best] = producer_risk(question, failures, best - failures, u)
                out[0, i, j], out[1, i, j], out[2, i, j] = best, failures, u
                out[3, i, j] = line[_RISK + best]
