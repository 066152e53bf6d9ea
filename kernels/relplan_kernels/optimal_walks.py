"""The optimal search for unrelated rows with small n: branch and bound on the test time.

Take a span of times. A plan that ends in it must keep the producer's risk at the span's start and
the consumer's at its end. One walk of the fixed search finds the least n that does both, and so
bounds the cost of every plan in the span, whatever its k. Spans are split in order of that bound.
Only for a span so short that it holds a plan or two is an exact time solved for.
"""

import math

import numpy as np

from relplan_kernels.fixed import DRIFT
from relplan_kernels.jit import inlined, kernel, merged
from relplan_kernels.lifetimes import failed_by, log_time
from relplan_kernels.optimal import Cheapest, Question, cost, earliest, producer_risk, question_in
from relplan_kernels.rows import UNDECIDED, Flag, Floats

Shares = tuple[float, float]
Span = tuple[float, float, Shares, Shares]
"""Its start, its end, the good lot's (p, q) at the start, and the bad lot's at the end."""

MOST_N = 1024.0
_MOST_SPLITS = 1000
_STRIDE = 0.4  # as a share of the gap: the piece that is peeled off a long span
_SHORT = 0.8  # as a share of gap / n: a span that holds a plan or two
_SLIVER = 1e-6  # as a share of the gap: a time this much earlier clearly breaks beta
_LEAST_BETA = 2e-4  # below this the walk's subtractions leave too few digits
_FIELDS = 9  # of a filed span: the cost bound, n, k, and the Span


@inlined
def _first_plan(question: Question, good: Shares, bad: Shares, most: float) -> tuple[float, float]:
    """The first (n, k) that keeps limits wider by DRIFT, or n = `most`.

    This is `fixed.step` with the work that depends only on k taken out of the inner loop.
    """
    (p0, q0), (p1, q1), d = good, bad, question.d
    n, k, at0, at1 = 0.0, 0.0, 1.0, 1.0  # each P(X = k) / (1 + n d)
    room, excess = question.alpha * (1.0 + DRIFT), 1.0 - question.beta * (1.0 + DRIFT)
    while n < most:
        fail0, fail1, m = p0 + k * d, p1 + k * d, n - k
        while at0 * fail0 <= room:
            room, excess, n = room - at0 * fail0, excess - at1 * fail1, n + 1.0
            if not excess > 0.0 or n >= most:
                return n, k
            ways = n / ((m + 1.0) * (1.0 + n * d))
            at0, at1, m = at0 * ((q0 + m * d) * ways), at1 * ((q1 + m * d) * ways), m + 1.0
        n, k = n + 1.0, k + 1.0
        room, excess = room + at0 * fail0 * (m / k), excess + at1 * fail1 * (m / k)
        ways = n / (k * (1.0 + n * d))
        at0, at1 = at0 * fail0 * ways, at1 * fail1 * ways
    return n, k


@inlined
def _file(
    spans: Floats, count: int, question: Question, span: Span, most: float, best_cost: float
) -> int:
    """Walk a span and, if it could hold a cheaper plan, file it in falling order of its bound."""
    start, end, good, bad = span
    n, k = _first_plan(question, good, bad, most)
    bound, at = cost(question, n, start), count
    if bound > best_cost * (1.0 + DRIFT):
        return count
    while at and spans[at - 1, 0] < bound:
        for field in range(_FIELDS):
            spans[at, field] = spans[at - 1, field]
        at -= 1
    fields = bound, n, k, start, end, good[0], good[1], bad[0], bad[1]
    for field in range(_FIELDS):
        spans[at, field] = fields[field]
    return count + 1


@merged
def _cheapest(question: Question, most: float, spans: Floats) -> Cheapest:
    law, gap, alpha = question.law, question.gap, question.alpha
    undecided = math.nan, UNDECIDED, math.nan, math.nan
    best, best_cost, count = undecided, math.inf, 0
    start, end, good, bad = (
        -math.inf,
        question.longest,
        (0.0, 1.0),
        failed_by(law, question.longest),
    )
    cut = min(log_time(law, 0.2, 0.8), end)
    for _ in range(_MOST_SPLITS):
        if start < cut:
            span = start, cut, good, failed_by(law, cut)
            count = _file(spans, count, question, span, most, best_cost)
        if cut < end:
            span = cut, end, failed_by(law, cut - gap), bad
            count = _file(spans, count, question, span, most, best_cost)
        count -= 1
        if count < 0 or spans[count, 0] > best_cost * (1.0 + DRIFT):
            return best
        n, k, start, end = spans[count, 1], spans[count, 2], spans[count, 3], spans[count, 4]
        good, bad = (spans[count, 5], spans[count, 6]), (spans[count, 7], spans[count, 8])
        if n == most:
            break
        affordable = (
            math.log(best_cost * (1.0 + 2.0 * DRIFT) - question.unit_cost * n)
            - question.log_time_cost
        )
        if (min(end, affordable) - start) * n > _SHORT * gap:
            cut = (
                min(start + _STRIDE * gap, 0.5 * (start + end))
                if start > -math.inf
                else end - _STRIDE * gap
            )
            continue
        if affordable < end:  # a walk is cheaper than solving for the time, and often settles it
            cut = end = affordable
            continue
        u = earliest(law, question.d, question.beta, k, n - k)
        producer, price = producer_risk(question, k, n - k, u), cost(question, n, u)
        cut = u - _SLIVER * gap
        if producer < alpha * (1.0 - DRIFT) and u < question.longest - _SLIVER * gap:
            if (n, k) != best[:2] and abs(price - best_cost) < DRIFT * price:
                break
            if price - cost(question, n, cut) > 0.5 * question.unit_cost:
                break  # a plan with one more unit could be hiding in the sliver
            if price < best_cost:
                best, best_cost = (n, k, u, producer), price
            end = cut  # the rest of the span has no smaller n and no shorter time
        elif producer < alpha * (1.0 + DRIFT) or cut <= start:
            break
    return undecided


@kernel
def walks_rows(stop: Flag, out: Floats, rows: Floats) -> None:
    """The `Cheapest` of each row, with k UNDECIDED where n is large or it is too close to call."""
    spans = np.empty((_MOST_SPLITS + 2, _FIELDS))
    for i in range(len(rows)):
        if stop[0]:
            return
        question = question_in(rows[i])
        plan = math.nan, UNDECIDED, math.nan, math.nan
        if (
            question.gap > 0.0
            and question.beta > _LEAST_BETA
            and min(question.unit_cost, rows[i, 12]) > 0.0
        ):
            plan = _cheapest(question, min(MOST_N, rows[i, 12] + 1.0), spans)
        out[0, i], out[1, i], out[2, i], out[3, i] = plan
