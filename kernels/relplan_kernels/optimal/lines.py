"""Along a line of one k, more units need less time, and the cost has a flat minimum.

Around it, a bound from a span's ends tells plans apart only once the span is very short: there
would be some thousand spans for an n of 100,000. It is quicker to find that minimum first, and then
to follow the edge of its budget, where only the consumer's risk has to be computed.
"""

import math

from relplan_kernels.fixed.answers import DRIFT
from relplan_kernels.jit import fused, inlined
from relplan_kernels.laws.elementary import floor, log
from relplan_kernels.laws.inverse import least_n
from relplan_kernels.laws.lifetimes import failed_by
from relplan_kernels.laws.urn import Urn, rough_tails, step
from relplan_kernels.optimal.chords import Moment
from relplan_kernels.optimal.question import Best, Question, priced

_MOST_STEPS = 32  # of a walk
_MOST_TRIMS = 10_000  # at a time, so that the caller can look at its stop flag


@fused
def cheapest_on_line(question: Question, n: float, k: float, odds: float, most: float) -> Best:
    """About the cheapest plan with this k, by parabolas in log n. It may break a risk."""
    plan, reach = priced(question, n, k, odds), 0.1
    for _ in range(8):
        stride = max(floor(plan.n * reach), 1.0)
        if not k < plan.n - stride < most - 2.0 * stride:
            break
        fewer, more = (
            priced(question, plan.n - stride, k, math.nan),
            priced(question, plan.n + stride, k, math.nan),
        )
        bend = fewer.cost + more.cost - 2.0 * plan.cost
        change = 0.5 * (fewer.cost - more.cost) / bend * stride if bend > 0.0 else 0.0
        change = floor(
            min(max(change, -0.3 * (plan.n - k), 1.0 + k - plan.n), 0.5 * plan.n, most - plan.n)
            + 0.5
        )
        plan = priced(question, plan.n + change, k, math.nan)
        if max(change * change, (reach * stride) ** 2) < plan.n:
            break
        reach = min(max(abs(change) / plan.n, 0.1 * reach), 0.1)
    return plan


@inlined
def _least_size(k: float, n: float, guess: float, bad: Urn, beta: float, most: float) -> float:
    """The least size from n on that keeps the consumer's risk: by walking from a guess, if near."""
    (p, q, d), size = bad, max(min(floor(guess), most), n)
    risk, _, at_k = rough_tails(k, size, bad, 0.0)
    for _ in range(_MOST_STEPS):
        if risk > beta:
            at_k, minus_risk = step(size, k, at_k, -risk, bad, False)
            size, risk = size + 1.0, -minus_risk
            if risk <= beta:
                return size
        else:
            share = at_k * (size - k) / (size * (q + (size - 1.0 - k) * d))
            risk += share * (p + k * d)
            if size == n or risk > beta:
                return size
            size, at_k = size - 1.0, share * (1.0 + (size - 1.0) * d)
    return least_n(k, bad, beta, n - 1.0, most)[0]


@fused
def trimmed(
    question: Question, first: Moment, last: Moment, n: float, k: float, budget: float, most: float
) -> tuple[float, float]:
    """A higher bound on n, and an earlier end, for a span's plans within the budget.

    With n units or more, they must end by the time that the budget leaves. That calls for a larger
    n, which leaves less time, and so on, until the span is used up or n stands still.
    """
    u, p, power, beta = last.u, last.bad[0], 1.0, question.beta * (1.0 + DRIFT)
    for _ in range(_MOST_TRIMS if beta > 1e-5 * (k + 2.0) else 0):
        left = budget - question.unit_cost * n
        if not (left > first.paid and n <= most):
            return math.inf, u
        end = log(left) - question.log_time_cost + 1e-12
        if not end < u:
            break
        earlier, q = failed_by(question.law, end)
        fall = p / earlier - 1.0
        size = _least_size(k, n, n * (1.0 + power * fall), (earlier, q, question.d), beta, most)
        power = (size / n - 1.0) / fall if size > n + 16.0 else power
        u, p, n = end, earlier, size
    return n, u
