"""The optimal search for unrelated rows with small n: branch and bound on the test time.

Take a span of times. A plan that ends in it must keep the producer's risk at the span's start and
the consumer's at its end. One walk of the fixed search finds the least n that does both, and so
bounds the cost of every plan in the span, whatever its k. Spans are split in order of that bound.
Only for a span so short that it holds a plan or two is an exact time solved for. A guessed plan
sets a budget from the start, by which spans are trimmed.
"""

import math

import numpy as np

from relplan_kernels.fixed.answers import DRIFT
from relplan_kernels.jit import fused, inlined, kernel, reordered
from relplan_kernels.laws.elementary import exp_and_expm1
from relplan_kernels.laws.lifetimes import GAMMA, LOGNORMAL, failed_by
from relplan_kernels.optimal.guess import likely_plan
from relplan_kernels.optimal.question import (
    MOST_N,
    NO_PLAN,
    Best,
    Question,
    cost,
    priced,
    question_in,
)
from relplan_kernels.rows import UNDECIDED, Flag, Floats, Table

Shares = tuple[float, float]

_LONGEST_WALK = 2048.0
_MOST_K, _MOST_WORK = 32.0, 14_000.0  # beyond this k, or n times k, the careful search is quicker
_MOST_SPLITS = 1000
_STRIDE = 0.25  # as a share of the gap: the piece that is peeled off a long span
_SHORT = 0.4  # as a share of gap / n: a span that holds a plan or two
_TRIM = 0.05  # as a share of a span: if the budget rules out this much, that is cut off first
_SLIVER = 1e-6  # as a share of the gap: a time this much earlier clearly breaks beta
_LEAST_RISK = 2e-4  # below this the walk's subtractions leave too few digits

# The scratch array holds 1 / (1 + j d) for each j; the queue, in falling order of the cost bound;
# and the spans. A span is its n and k, its start and end, the cost of the time until its start,
# the good lot's (p, q) at the start, and the bad lot's at the end.
_OVER, _BOUND, _SLOT, _SPANS = (place * 2 * (_MOST_SPLITS + 32) for place in range(4))
_FIELDS = 9
_END = _SPANS + 2 * _MOST_SPLITS * _FIELDS


@reordered
def _none_fail(n: int, p0: float, p1: float, scratch: Floats) -> tuple[float, float]:
    """P(X = 0) for both lots. The loop is padded to whole vectors."""
    at0, at1 = 1.0, 1.0
    for j in range((n + 15) & ~15):
        over = scratch[_OVER + j] if j < n else 0.0
        at0, at1 = at0 * (1.0 - p0 * over), at1 * (1.0 - p1 * over)
    return at0, at1


@inlined
def _first_plan(
    question: Question, good: Shares, bad: Shares, n: float, most: float, scratch: Floats
) -> tuple[float, float]:
    """The first (n, k) from this n on that keeps limits wider by DRIFT, or n = `most`.

    Both tails are summed at n, which is that of the parent span, and then follow the urn.
    """
    (p0, q0), (p1, q1), d = good, bad, question.d
    k, n = 0.0, n if min(q0, q1) > 0.01 else 0.0
    at0, at1 = _none_fail(int(n), p0, p1, scratch)
    if min(at0, at1) < 1e-250:
        n, at0, at1 = 0.0, 1.0, 1.0
    room, excess = at0 - 1.0 + question.alpha * (1.0 + DRIFT), at1 - question.beta * (1.0 + DRIFT)
    while room < 0.0:
        left0, left1 = q0 + (n - k - 1.0) * d, q1 + (n - k - 1.0) * d
        ways = (n - k) / ((k + 1.0) * left0 * left1)
        at0, at1 = at0 * (p0 + k * d) * left1 * ways, at1 * (p1 + k * d) * left0 * ways
        room, excess, k = room + at0, excess + at1, k + 1.0
    at0, at1 = at0 / (1.0 + n * d), at1 / (1.0 + n * d)
    while n < most and excess > 0.0:
        fail0, fail1, m = at0 * (p0 + k * d), at1 * (p1 + k * d), n - k
        n += 1.0
        if fail0 <= room:
            ways = n / ((m + 1.0) * (1.0 + n * d))
            room, excess = room - fail0, excess - fail1
            at0, at1 = at0 * ((q0 + m * d) * ways), at1 * ((q1 + m * d) * ways)
        else:
            k += 1.0
            ways = n / (k * (1.0 + n * d))
            room, excess = room + fail0 * (m / k), excess + fail1 * (m / k)
            at0, at1 = fail0 * ways, fail1 * ways
    return n, k


@inlined
def _lots_at(question: Question, u: float, hazard_ratio: float) -> tuple[Shares, Shares]:
    """The good lot and the bad one at a log time. Two Weibull lots share most of the work."""
    kind, shape = question.law
    if (kind == GAMMA) | (kind == LOGNORMAL) or not -600.0 < shape * u < 6.0:
        return failed_by(question.law, u - question.gap), failed_by(question.law, u)
    hazard = exp_and_expm1(shape * u)[0]
    (q0, minus_p0), (q1, minus_p1) = exp_and_expm1(-hazard * hazard_ratio), exp_and_expm1(-hazard)
    return (-minus_p0, q0), (-minus_p1, q1)


@inlined
def _file(scratch: Floats, count: int, slot: int, bound: float, span: tuple[float, ...]) -> int:
    for field in range(_FIELDS):
        scratch[_SPANS + slot * _FIELDS + field] = span[field]
    at = count
    while at > 0 and scratch[_BOUND + at - 1] < bound:
        scratch[_BOUND + at], scratch[_SLOT + at] = (
            scratch[_BOUND + at - 1],
            scratch[_SLOT + at - 1],
        )
        at -= 1
    scratch[_BOUND + at], scratch[_SLOT + at] = bound, slot
    return count + 1


@inlined
def _is_clearly_sound(question: Question, plan: Best) -> bool:
    in_time = plan.u < question.longest - _SLIVER * question.gap
    return in_time and plan.producer_risk < question.alpha * (1.0 - DRIFT)


@fused
def _cheapest(question: Question, most: float, scratch: Floats) -> Best:
    """NO_PLAN means that the row is left to the careful search."""
    law, gap, unit_cost = question.law, question.gap, question.unit_cost
    size, k, cut = likely_plan(question)
    if not (k <= _MOST_K and k < size < 0.7 * most and size * k < _MOST_WORK):
        return NO_PLAN
    guessed = priced(question, size, k, math.nan)
    best = guessed if _is_clearly_sound(question, guessed) else NO_PLAN
    cut = min(cut, question.longest) if math.isnan(best.u) else best.u - _SLIVER * gap
    n, start, end, paid, count, known = 0.0, -math.inf, question.longest, 0.0, 0, 0
    good, bad, hazard_ratio = (0.0, 1.0), failed_by(law, end), math.exp(-gap * law[1])
    for split in range(_MOST_SPLITS):
        while known < n:
            scratch[_OVER + known], known = 1.0 / (1.0 + known * question.d), known + 1
        good_at_cut, bad_at_cut = _lots_at(question, cut, hazard_ratio)
        halves = (
            (start, cut, paid, good, bad_at_cut),
            (cut, end, math.exp(question.log_time_cost + cut), good_at_cut, bad),
        )
        for side in range(2):
            start, end, paid, good, bad = halves[side]
            if start < end and unit_cost * n + paid <= best.cost * (1.0 + DRIFT):
                too_dear = (best.cost * (1.0 + DRIFT) - paid) / unit_cost + 1.0
                least, k = _first_plan(question, good, bad, n, min(most, too_dear), scratch)
                bound = unit_cost * least + paid
                if bound <= best.cost * (1.0 + DRIFT):
                    span = least, k, start, end, paid, good[0], good[1], bad[0], bad[1]
                    count = _file(scratch, count, 2 * split + side, bound, span)
        count -= 1
        if count < 0 or scratch[_BOUND + count] > best.cost * (1.0 + DRIFT):
            return best
        at = _SPANS + int(scratch[_SLOT + count]) * _FIELDS
        n, k, start, end, paid = (
            scratch[at],
            scratch[at + 1],
            scratch[at + 2],
            scratch[at + 3],
            scratch[at + 4],
        )
        good, bad = (scratch[at + 5], scratch[at + 6]), (scratch[at + 7], scratch[at + 8])
        if n >= most:
            break
        affordable = math.inf
        if best.cost < math.inf:
            affordable = (
                math.log(best.cost * (1.0 + 2.0 * DRIFT) - unit_cost * n) - question.log_time_cost
            )
        if end - affordable > _TRIM * (end - start):
            cut = end = affordable
            continue
        if (min(end, affordable) - start) * n > _SHORT * gap:
            cut = (
                min(start + _STRIDE * gap, 0.6 * start + 0.4 * end)
                if start > -math.inf
                else end - _STRIDE * gap
            )
            continue
        if affordable < end:  # a walk is cheaper than solving for the time, and often settles it
            cut = end = affordable
            continue
        is_new = (n, k) != (best.n, best.k)
        plan = priced(question, n, k, bad[0] / bad[1]) if is_new else best
        cut = plan.u - _SLIVER * gap
        if _is_clearly_sound(question, plan):
            if is_new and abs(plan.cost - best.cost) < DRIFT * plan.cost:
                break
            if plan.cost - cost(question, n, cut) > 0.5 * unit_cost:
                break  # a plan with one more unit could be hiding in the sliver
            best = plan if plan.cost < best.cost else best
            end = cut  # the rest of the span has no smaller n and no shorter time
        elif plan.producer_risk < question.alpha * (1.0 + DRIFT) or cut <= start:
            break
    return NO_PLAN


@kernel
def walks_rows(stop: Flag, out: Table, rows: Table) -> None:
    """The `Cheapest` of each row, with k UNDECIDED where n is large or it is too close to call."""
    scratch = np.empty(_END)
    for i in range(len(rows)):
        if stop[0]:
            return
        question = question_in(rows[i])
        plan = NO_PLAN
        if (
            question.gap > 0.0
            and min(question.alpha, question.beta) > _LEAST_RISK
            and min(question.unit_cost, rows[i, MOST_N]) > 0.0
        ):
            plan = _cheapest(question, min(_LONGEST_WALK, rows[i, MOST_N] + 1.0), scratch)
        out[0, i], out[2, i], out[3, i] = plan.n, plan.u, plan.producer_risk
        out[1, i] = UNDECIDED if math.isnan(plan.k) else plan.k
