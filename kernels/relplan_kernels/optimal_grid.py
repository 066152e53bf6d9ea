"""The optimal search for grids, where runs of rows differ only in the lots and the costs.

Work is shared at three levels, each kept for as long as a run of rows has it in common:

- the failure probabilities at which a plan's risks equal alpha and beta: (d, alpha, beta);
- the plan's earliest time and its spread: also the lifetime law;
- the frontier, which is the least feasible k and its time for each n: also the gap.

A row is then a scan along its frontier, until the units alone cost more than the best plan.
"""

import math

import numpy as np

from relplan_kernels.inverse import failure_probability
from relplan_kernels.jit import inlined, kernel
from relplan_kernels.lifetimes import log_time
from relplan_kernels.optimal import Question, question_in
from relplan_kernels.rows import TIE, UNDECIDED, Flag, Floats

MOST_N = 1024
MOST_K = 96
_CLOSE = 1e-9  # a decision with a smaller margin than this is left to the careful search


@inlined
def _frontier_point(question: Question, n: int, roots: Floats, cells: Floats) -> tuple[float, float]:
    """The least feasible k at n and its log time.

    The time is infinite if there is no such k. If k is UNDECIDED the time is a lower bound.
    """
    d, alpha, beta, law, gap = question[:5]
    u = math.inf
    for k in range(min(n, MOST_K)):
        if math.isnan(cells[n, k, 0]):
            if math.isnan(roots[n, k, 0]):
                plan = float(k), float(n), d
                roots[n, k, 0], roots[n, k, 1] = failure_probability(*plan, beta, 1.0 - beta)
                roots[n, k, 2], roots[n, k, 3] = failure_probability(*plan, 1.0 - alpha, alpha)
            cells[n, k, 0] = log_time(law, roots[n, k, 0], roots[n, k, 1])
            cells[n, k, 1] = cells[n, k, 0] - log_time(law, roots[n, k, 2], roots[n, k, 3])
        u, spread = cells[n, k, 0], cells[n, k, 1]
        if u > question.longest + _CLOSE:
            return UNDECIDED, math.inf
        if not spread > gap + _CLOSE * (1.0 + gap):
            clear = spread < gap - _CLOSE * (1.0 + gap) and u < question.longest - _CLOSE
            return (float(k) if clear else UNDECIDED), u
    return UNDECIDED, (u if n > MOST_K else math.inf)


@kernel
def frontier_rows(stop: Flag, out: Floats, rows: Floats) -> None:
    """(n, k, log time) for each row, with k UNDECIDED where the tables do not settle it."""
    roots, cells = np.empty((MOST_N, MOST_K, 4)), np.empty((MOST_N, MOST_K, 2))
    ks, us, times = np.empty(MOST_N), np.empty(MOST_N), np.empty(MOST_N)
    roots_to, cells_to, known = 0, 0, 0  # the n up to which each level is current
    for i in range(len(rows)):
        if stop[0]:
            return
        question = question_in(rows[i])
        for field in range(7):
            if i == 0 or rows[i, field] != rows[i - 1, field]:
                roots_to, cells_to, known = roots_to * (field >= 3), cells_to * (field >= 5), 0
                break
        time_cost = math.exp(question.log_time_cost)
        best, best_cost, k = 0, math.inf, UNDECIDED
        in_range = question.log_time_cost < 300.0 and question.unit_cost > 1e-100
        for n in range(1, MOST_N if in_range else 0):
            if question.unit_cost * n >= best_cost or n > rows[i, 12]:
                k = ks[best] if best else UNDECIDED
                break
            if n > known:
                if n > cells_to:
                    for j in range(MOST_K):
                        cells[n, j, 0] = math.nan
                        roots[n, j, 0] = math.nan if n > roots_to else roots[n, j, 0]
                    roots_to, cells_to = max(n, roots_to), n
                ks[n], us[n] = _frontier_point(question, n, roots, cells)
                times[n], known = math.exp(us[n]), n
            cost = question.unit_cost * n + time_cost * times[n]
            if cost * TIE < best_cost:
                best, best_cost = n, cost
        out[0, i], out[1, i], out[2, i] = best, k, us[best]
