"""The optimal search for unrelated rows with small n: branch and bound on the test time.

Take a span of times. A plan that ends in it must keep the producer's risk at the span's start and
the consumer's at its end. One walk of the fixed search finds the least n that does both, and so
bounds the cost of every plan in the span, whatever its k. Spans are split in order of that bound.
Only for a span so short that it holds a plan or two is an exact time solved for.
"""

import math

import numpy as np

from relplan_kernels.fixed import DRIFT, must_rise, step
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.lifetimes import failed_by, log_time
from relplan_kernels.optimal import Question, cost, earliest, producer_risk, question_in
from relplan_kernels.rows import UNDECIDED, Flag, Floats
from relplan_kernels.urn import Urn

MOST_N = 1024.0
_MOST_SPLITS = 600
_STRIDE = 0.4  # as a share of the gap: the piece that is peeled off a long span
_SHORT = 0.7  # as a share of gap / n: a span that holds a plan or two
_LEAST_BETA = 2e-4  # below this the walk's subtractions leave too few digits
_SLIVER = 1e-6  # as a share of the gap: a time this much earlier clearly breaks beta


@scalar
def _first_plan(good: Urn, bad: Urn, alpha: float, beta: float, most: float) -> tuple[float, float]:
    """The first (n, k) that keeps limits wider by DRIFT, or n = `most`."""
    n, k, at_good, at_bad, producer, minus_consumer = 0.0, 0.0, 1.0, 1.0, 0.0, -1.0
    while -minus_consumer > beta * (1.0 + DRIFT) and n < most:
        rises = must_rise(n, k, at_good, producer, good, alpha * (1.0 + DRIFT))
        at_good, producer = step(n, k, at_good, producer, good, rises)
        at_bad, minus_consumer = step(n, k, at_bad, minus_consumer, bad, rises)
        n, k = n + 1.0, k + rises
    return n, k


@inlined
def _add_span(
    spans: Floats, count: int, question: Question, start: float, end: float, most: float
) -> int:
    """Walk a span, and file it as (cost bound, start, end, n, k) in falling order of the bound."""
    law, d = question.law, question.d
    good = (*failed_by(law, start - question.gap), d) if start > -math.inf else (0.0, 1.0, d)
    n, k = _first_plan(good, (*failed_by(law, end), d), question.alpha, question.beta, most)
    bound, at = cost(question, n, start), count
    while at and spans[at - 1, 0] < bound:
        for field in range(5):
            spans[at, field] = spans[at - 1, field]
        at -= 1
    spans[at, 0], spans[at, 1], spans[at, 2], spans[at, 3], spans[at, 4] = bound, start, end, n, k
    return count + 1


@scalar
def _cheapest(question: Question, most: float, spans: Floats) -> tuple[float, float, float]:
    gap, alpha = question.gap, question.alpha
    undecided = math.nan, UNDECIDED, math.nan
    best, best_cost = undecided, math.inf
    start, end, count = -math.inf, question.longest, 0
    cut = min(log_time(question.law, 0.2, 0.8), end)
    for _ in range(_MOST_SPLITS):
        for low, high in ((start, cut), (cut, end)):
            if low < high:
                count = _add_span(spans, count, question, low, high, most)
        count -= 1
        if count < 0 or spans[count, 0] > best_cost * (1.0 + DRIFT):
            return best
        start, end, n, k = spans[count, 1], spans[count, 2], spans[count, 3], spans[count, 4]
        if n == most:
            break
        if (end - start) * n > _SHORT * gap:
            cut = min(start + _STRIDE * gap, 0.5 * (start + end)) if start > -math.inf else end - _STRIDE * gap
            continue
        u = earliest(question.law, question.d, question.beta, k, n - k)
        producer, price = producer_risk(question, k, n - k, u), cost(question, n, u)
        cut = u - _SLIVER * gap
        if producer < alpha * (1.0 - DRIFT) and u < question.longest - _SLIVER * gap:
            if (n, k) != best[:2] and abs(price - best_cost) < DRIFT * price:
                break
            if price - cost(question, n, cut) > 0.5 * question.unit_cost:
                break  # a plan with one more unit could be hiding in the sliver
            if price < best_cost:
                best, best_cost = (n, k, u), price
            end = cut  # the rest of the span has no smaller n and no shorter time
        elif producer < alpha * (1.0 + DRIFT) or cut <= start:
            break
    return undecided


@kernel
def walks_rows(stop: Flag, out: Floats, rows: Floats) -> None:
    """(n, k, log time) for each row, with k UNDECIDED where n is large or the row is close to call."""
    spans = np.empty((_MOST_SPLITS + 2, 5))
    for i in range(len(rows)):
        if stop[0]:
            return
        question = question_in(rows[i])
        plan = math.nan, UNDECIDED, math.nan
        if question.gap > 0.0 and question.beta > _LEAST_BETA and question.unit_cost > 0.0:
            plan = _cheapest(question, min(MOST_N, rows[i, 12] + 1.0), spans)
        out[0, i], out[1, i], out[2, i] = plan
