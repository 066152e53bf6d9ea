"""The optimal search for grids, where runs of rows share everything but the lots and the costs.

A plan's earliest time and its spread depend only on (law, d, alpha, beta), so a run of rows with
those in common computes each once. The frontier, which is the least feasible k and its time for
each n, depends on the gap too but not on the costs. A row is then a scan along its frontier,
which stops when the units alone cost more than the best plan.
"""

import math

import numpy as np

from relplan_kernels.jit import kernel, scalar
from relplan_kernels.optimal import Question, earliest, latest, question_in
from relplan_kernels.rows import TIE, UNDECIDED, Flag, Floats

MOST_N = 1024
MOST_K = 96
_CLOSE = 1e-9  # a decision with a smaller margin than this is left to the careful search


@scalar
def _frontier_point(question: Question, n: int, cells: Floats) -> tuple[float, float]:
    """The least feasible k at n and its log time.

    The time is infinite if there is no such k. If k is UNDECIDED the time is a lower bound.
    """
    law, d, gap = question.law, question.d, question.gap
    u = math.inf
    for k in range(min(n, MOST_K)):
        if math.isnan(cells[k, 0]):
            cells[k, 0] = earliest(law, d, question.beta, float(k), float(n - k))
            cells[k, 1] = cells[k, 0] - latest(law, d, question.alpha, float(k), float(n - k))
        u, spread = cells[k, 0], cells[k, 1]
        if u > question.longest + _CLOSE:
            return UNDECIDED, math.inf
        if not spread > gap + _CLOSE * (1.0 + gap):
            clear = spread < gap - _CLOSE * (1.0 + gap) and u < question.longest - _CLOSE
            return (float(k) if clear else UNDECIDED), u
    return UNDECIDED, (u if n > MOST_K else math.inf)


@kernel
def frontier_rows(stop: Flag, out: Floats, rows: Floats) -> None:
    """(n, k, log time) for each row, with k UNDECIDED where the tables do not settle it."""
    cells = np.empty((MOST_N, MOST_K, 2))
    ks, us, times = np.empty(MOST_N), np.empty(MOST_N), np.empty(MOST_N)
    cleared, known = 0, 0
    for i in range(len(rows)):
        if stop[0]:
            return
        question = question_in(rows[i])
        for field in range(7):  # five fields fix the cells, and two more the frontier
            if i == 0 or rows[i, field] != rows[i - 1, field]:
                cleared, known = (cleared if field >= 5 else 0), 0
                break
        time_cost = math.exp(question.log_time_cost)
        best, best_cost, k = 0, math.inf, UNDECIDED
        in_range = question.log_time_cost < 300.0 and question.unit_cost > 1e-100
        for n in range(1, MOST_N if in_range else 0):
            if question.unit_cost * n >= best_cost or n > rows[i, 12]:
                k = ks[best] if best else UNDECIDED
                break
            if n > known:
                if n > cleared:
                    cells[n].fill(math.nan)
                    cleared = n
                ks[n], us[n] = _frontier_point(question, n, cells[n])
                times[n], known = math.exp(us[n]), n
            cost = question.unit_cost * n + time_cost * times[n]
            if cost * TIE < best_cost:
                best, best_cost = n, cost
        out[0, i], out[1, i], out[2, i] = best, k, us[best]
