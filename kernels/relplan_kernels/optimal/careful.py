"""The cheapest (n, k, time): best-first branch and bound, right for every row.

For given (n, k) the best time is the one at which the consumer's risk equals beta. With m = n - k,
that time rises with k and falls with m, and so does the time at which the producer's risk reaches
alpha. So for a box of (k, m), two opposite corners give

- a lower bound on the cost of every plan in it, and
- a test that can prove that every plan in it breaks the producer's risk.

Boxes are split in order of their cost bounds, so the first single plan to come up is the optimum.

Where n is in the thousands, the corner test alone would leave millions of boxes along the edge of
feasibility. There `smooth` gives a tighter bound.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from relplan_kernels.jit import inlined, kernel, merged
from relplan_kernels.laws.inverse import failure_probability
from relplan_kernels.laws.lifetimes import Law, failed_by, log_time
from relplan_kernels.laws.urn import tails
from relplan_kernels.optimal.smooth import SMOOTH_FROM, Box, earliest_feasible
from relplan_kernels.rows import TIE, Flag, Floats

_WIDE = 3.0  # a side of a box with a larger ratio than this has its low end peeled off


class Question(NamedTuple):
    """Times are logarithms, on the axis of the bad lot's law at unit scale."""

    d: float
    alpha: float
    beta: float
    law: Law
    gap: float  # how much later the good lot fails
    longest: float  # the longest test allowed
    unit_cost: float
    log_time_cost: float  # a test until log time u costs exp(log_time_cost + u)


D, ALPHA, BETA, KIND, SHAPE, GAP, LONGEST, UNIT_COST, LOG_TIME_COST = range(9)
LEAST_K, MOST_K, LEAST_N, MOST_N = range(9, 13)
"""The places in a row of the kernels' input: a Question's numbers, then the plan's ranges."""

Cheapest = tuple[float, float, float, float]
"""n, k, the log time, and the producer's risk if n is small and no limit is near (else NaN)."""


@merged
def earliest(law: Law, d: float, beta: float, k: float, m: float) -> float:
    """The log time from which the plan keeps the consumer's risk."""
    return log_time(law, *failure_probability(k, k + m, d, beta, 1.0 - beta, math.nan))


@merged
def producer_risk(question: Question, k: float, m: float, u: float) -> float:
    p, q = failed_by(question.law, u - question.gap)
    return tails(k, k + m, (p, q, question.d))[1]


@inlined
def cost(question: Question, n: float, u: float) -> float:
    return question.unit_cost * n + math.exp(question.log_time_cost + u)


@inlined
def _halves(box: Box) -> tuple[Box, Box]:
    """The box cut across its longer side."""
    k0, k1, m0, m1 = box
    k_ratio, m_ratio = (k1 + 1.0) / (k0 + 1.0), m1 / m0
    if m_ratio > _WIDE or m_ratio >= k_ratio:
        cut = 2.0 * m0 if m_ratio > _WIDE else np.floor(0.5 * (m0 + m1))
        return (k0, k1, cut + 1.0, m1), (k0, k1, m0, cut)
    cut = k0 + np.floor(0.5 * k0) if k_ratio > _WIDE else np.floor(0.5 * (k0 + k1))
    return (k0, cut, m0, m1), (cut + 1.0, k1, m0, m1)


@merged
def cheapest_plan(
    stop: Flag, question: Question, k_range: tuple[float, float], n_range: tuple[float, float]
) -> Cheapest:
    """The cheapest plan within the ranges, or NaNs if there is none."""
    least_n, most_n = n_range
    best_n, best_k, best_u, best_risk, best_cost = math.nan, math.nan, math.nan, math.nan, math.inf
    requirement = question.d, question.alpha, question.beta, question.law, question.gap
    corners, warmth = {-1: (0.0, 0.0)}, np.ones(2)
    # Entries are (cost bound, least n, box, log time bound, whether that is the box's own).
    heap = [(0.0, least_n, (k_range[0], k_range[1], 1.0, most_n), -math.inf, False)]
    while heap and not stop[0]:
        bound, n, box, u, own = heapq.heappop(heap)
        if bound > best_cost * TIE:
            break
        k0, k1, m0, m1 = box
        if (n, k0) >= (best_n, best_k):  # it could only tie, and lose the tie
            continue
        k0, m0 = max(k0, least_n - m1), max(m0, least_n - k1)
        k1, m1 = min(k1, most_n - m0), min(m1, most_n - k0)
        if k0 > k1 or m0 > m1:
            continue
        box, single, narrow = (
            (k0, k1, m0, m1),
            k0 == k1 and m0 == m1,
            k1 + 1.0 <= _WIDE * (k0 + 1.0),
        )
        if m1 <= _WIDE * m0 and not own:
            if narrow and n >= SMOOTH_FROM and not single:
                u = max(u, earliest_feasible(requirement, box, corners, warmth))
            else:
                corner = earliest(question.law, question.d, question.beta, k0, m1)
                u = corner if single else max(u, corner)
                if narrow and producer_risk(question, k1, m0, u) > question.alpha * TIE:
                    continue
            if u <= question.longest:
                heapq.heappush(heap, (cost(question, n, u), n, box, u, True))
        elif single:
            producer = producer_risk(question, k0, m0, u)
            roomy = producer < question.alpha * (1.0 - 1e-8) and u < question.longest - 1e-8
            best_n, best_k, best_u = n, k0, u
            best_risk = producer if roomy and n < SMOOTH_FROM else math.nan
            best_cost = min(bound, best_cost)
        else:
            for half in _halves(box):
                k0, _, m0, _ = half
                n = max(least_n, k0 + m0)
                heapq.heappush(heap, (cost(question, n, u), n, half, u, False))
    return best_n, best_k, best_u, best_risk


@inlined
def question_in(row: Floats) -> Question:
    law, costs = (row[KIND], row[SHAPE]), (row[UNIT_COST], row[LOG_TIME_COST])
    return Question(row[D], row[ALPHA], row[BETA], law, row[GAP], row[LONGEST], *costs)


@kernel
def cheapest_plan_rows(stop: Flag, out: Floats, rows: Floats) -> None:
    """The `Cheapest` of each row."""
    for i in range(len(rows)):
        row = rows[i]
        k_range, n_range = (row[LEAST_K], row[MOST_K]), (row[LEAST_N], row[MOST_N])
        plan = cheapest_plan(stop, question_in(row), k_range, n_range)
        out[0, i], out[1, i], out[2, i], out[3, i] = plan
