"""The cheapest (n, k, time): best-first branch and bound on the test time, right for every row.

A plan's time is the one at which its consumer's risk reaches beta. For a span of times, `bounds`
gives the least n of the plans that end in it, and so their least cost. Spans are split in order of
that cost. Only for a span so short that it holds a plan or two are exact times solved for.
"""

import math

from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws.elementary import floor, log
from relplan_kernels.laws.lifetimes import failed_by, log_time
from relplan_kernels.laws.urn import tails
from relplan_kernels.optimal.bounds import by_corners, raised, slide, steps_of_k
from relplan_kernels.optimal.chords import Fit, Moment
from relplan_kernels.optimal.lines import cheapest_on_line, trimmed
from relplan_kernels.optimal.question import (
    LEAST_K,
    LEAST_N,
    MOST_K,
    MOST_N,
    NO_PLAN,
    Best,
    Question,
    priced,
    question_in,
)
from relplan_kernels.optimal.queue import Span, pop, push
from relplan_kernels.rows import TIE, Flag, Table

_WIDE = 3.0  # in log odds; a wider span is cut by its odds, and not by its times
_LAST_SURVIVORS = 1e-305  # `earliest` gives no later time
_SMALL_PLAN = 1000.0


@scalar
def _moment(question: Question, u: float) -> Moment:
    (p0, q0), (p1, q1) = failed_by(question.law, u - question.gap), failed_by(question.law, u)
    log_odds = log(min(max(p1 / q1, 1e-299), 1e299))
    paid = math.exp(question.log_time_cost + u)
    return Moment(u, paid, (p0, q0, question.d), (p1, q1, question.d), log_odds)


@inlined
def _cut(question: Question, first: Moment, last: Moment) -> float:
    """Where to split a span. Most tests end while a share between 0.01 and 0.9 has failed."""
    middle = 0.5 * (first.u + last.u)
    if last.log_odds - first.log_odds < _WIDE:
        return middle
    squeezed = 0.5 * (math.asinh(first.log_odds + 1.0) + math.asinh(last.log_odds + 1.0))
    odds = math.exp(math.sinh(squeezed) - 1.0)
    u = log_time(question.law, odds / (1.0 + odds), 1.0 / (1.0 + odds))
    return u if first.u < u < last.u else middle


@inlined
def _holds_many(question: Question, first: Moment, last: Moment, n: float, most: float) -> bool:
    """Whether splitting a span is likely to be quicker than trying its plans one by one."""
    sizes_for_each_k = n * (last.log_odds - first.log_odds)
    in_reach = steps_of_k(n, first, last) * (1.0 + min(slide(question, first, last), most - n))
    return (sizes_for_each_k > 2.0 or in_reach > 1.0) and first.u < 0.5 * (
        first.u + last.u
    ) < last.u


@inlined
def _is_flat(question: Question, first: Moment, last: Moment, n: float) -> bool:
    """Whether a span is likely to hold one k, and many sizes of much the same cost."""
    has_sizes = (
        4.0 < slide(question, first, last) < math.inf and n * (last.log_odds - first.log_odds) > 8.0
    )
    return has_sizes and steps_of_k(n, first, last) < 1.0


@inlined
def _is_sound(question: Question, plan: Best) -> bool:
    return plan.producer_risk <= question.alpha * TIE and plan.u <= question.longest


@inlined
def _plan_of_size(question: Question, last: Moment, n: float, k: float, most_k: float) -> Best:
    """The first plan of n units from this k on that ends by a moment."""
    while k < n and k <= most_k:
        plan = priced(question, n, k, last.bad[0] / last.bad[1])
        if _is_sound(question, plan):
            return plan
        k += 1.0
        if tails(k, n, last.bad)[0] > question.beta * (1.0 + 1e-8):
            break
    return NO_PLAN


@inlined
def _may_beat(cost: float, n: float, k: float, best: Best) -> bool:
    """Ties go to the smaller n, and then to the smaller k."""
    return cost * TIE < best.cost or (cost <= best.cost * TIE and not (n, k) >= (best.n, best.k))


@scalar
def _cheapest_plan(
    stop: Flag, question: Question, k_range: tuple[float, float], n_range: tuple[float, float]
) -> Best:
    (least_k, most_k), (least_n, most_n), best = k_range, n_range, NO_PLAN
    # Until a share 0.4 / n has failed, over half of all samples have no failure (Markov).
    start = log_time(question.law, 0.4 / max(most_n, 1.0), 1.0 - 0.4 / max(most_n, 1.0))
    end = min(question.longest, log_time(question.law, 1.0, _LAST_SURVIVORS))
    moments, fits = [_moment(question, start), _moment(question, end)], [Fit(0.0, 0.0)] * 2
    searched = math.nan  # the last k along which the cheapest plan was sought
    spans = [Span(0.0, max(least_n, least_k + 1.0), least_k, 0, 1, False)]
    while spans and start < end and not stop[0]:
        cost, n, k, left, right, is_own = pop(spans)
        if cost > best.cost * TIE:
            break
        first, last, most = moments[left], moments[right], most_n
        if question.unit_cost > 0.0 and best.cost < math.inf:
            most = min(floor((best.cost * TIE - first.paid) / question.unit_cost), most)
        if n > most or k > most_k or not _may_beat(cost, n, k, best):
            continue
        if is_own and _is_flat(question, first, last, n):
            if k != searched:
                plan, searched = (
                    cheapest_on_line(question, n, k, last.bad[0] / last.bad[1], most_n),
                    k,
                )
                is_sound = _is_sound(question, plan) and least_n <= plan.n
                best = plan if is_sound and _may_beat(plan.cost, plan.n, k, best) else best
            larger, u = trimmed(question, first, last, n, k, best.cost * TIE, most)
            if n < larger <= most:
                moments.append(_moment(question, u))
                fits.append(fits[right])
                right = len(moments) - 1
            n, is_own = larger, larger == n
            last = moments[right]
        if n > most:
            continue
        if not is_own:
            ends = first, last
            bound, fits[left], fits[right] = raised(
                question, ends, (fits[left], fits[right]), n, k, most
            )
            n, k, is_own = bound
        elif _holds_many(question, first, last, n, most):
            middle, place = _moment(question, _cut(question, first, last)), len(moments)
            moments.append(middle)
            fits.append(
                Fit(0.5 * (fits[left].z + fits[right].z), 0.5 * (fits[left].k + fits[right].k))
            )
            push(spans, Span(question.unit_cost * n + middle.paid, n, k, place, right, False))
            right, is_own = place, False
        else:
            plan = (
                best if (n, k) == (best.n, best.k) else _plan_of_size(question, last, n, k, most_k)
            )
            best = plan if plan.n == n and _may_beat(plan.cost, n, plan.k, best) else best
            n, k, is_own = by_corners(question, first, last, n + 1.0, k, most)
        if n <= most:
            push(spans, Span(question.unit_cost * n + first.paid, n, k, left, right, is_own))
    return best


@kernel
def cheapest_plan_rows(stop: Flag, out: Table, rows: Table) -> None:
    """The `Cheapest` of each row within its ranges, or NaNs if there is none."""
    for i in range(len(rows)):
        row, question = rows[i], question_in(rows[i])
        k_range, n_range = (row[LEAST_K], row[MOST_K]), (row[LEAST_N], row[MOST_N])
        n, k, u, producer, _ = _cheapest_plan(stop, question, k_range, n_range)
        roomy = producer < question.alpha * (1.0 - 1e-8) and u < question.longest - 1e-8
        out[0, i], out[1, i], out[2, i] = n, k, u
        out[3, i] = producer if roomy and n < _SMALL_PLAN else math.nan
