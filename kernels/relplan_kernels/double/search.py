"""The plan with the fewest units expected of a good lot: a global search.

Every plan that is passed over is ruled out by one of three facts.

1. Passing gets likelier as low, high or k rises, and less likely as n1 or n does: each change
   only adds, or only removes, sequences of units that pass.
2. The units expected, n1 + (n - n1) C, rise with n and with high. C is P(low < X1 <= high).
3. C rises with n1 and then falls, so over a range of n1 it is least at an end. One more unit adds
   the chance of failure low + 1 there, and takes away that of failure high + 1. The second over
   the first is a product of terms m (p + x d) / (x (q + (m - 1) d)), with m survivors. Each rises
   with n1 if q > d, and is above 1 if not.

So for one (low, high, k) the search holds an *edge*: the most that n1 can be and the least that n
can be. The consumer's risk raises n, the producer's risk and the best plan so far lower n1, and so
on in turn. Each move is found by doubling and bisection, so large samples cost little more.
"""

import math
from typing import Any, NamedTuple

from relplan_kernels.double.risks import Stages
from relplan_kernels.double.trials import (
    Question,
    fill_triangle,
    going_on,
    keeps,
    pointer_to,
    posed,
)
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.rows import TIE, Flag, Floats, Table

_ENDLESS = 1 << 40
_PATIENCE, _BETWEEN_SKIPS = 256, 12  # values of k
_MORE_UNITS, _MORE_FAILURES, _SHORTER_START = range(3)


class Best(NamedTuple):
    """The units expected of a good lot are infinite until there is a plan."""

    units: float
    plan: Stages


class _Bounds(NamedTuple):
    least_n1: int
    most_n: int


@scalar
def _steps(question: Question, plan: Stages, move: int, most: int) -> int:
    """The fewest moves that mend a risk (fact 1), or one more than `most`.

    More units mend the consumer's risk, and the other two moves the producer's.
    """
    n1, low, high, n, k = plan
    broken, kept, steps = -1, max(most + 1, 0), 0
    while kept - broken > 1:
        if move == _MORE_UNITS:
            tried = Stages(min(n1, n + steps - 1), low, high, n + steps, k)
        elif move == _MORE_FAILURES:
            tried = Stages(n1, low, high, n, k + steps)
        else:
            tried = Stages(n1 - steps, low, high, n, k)
        if keeps(question, tried, move != _MORE_UNITS):
            kept = steps
        else:
            broken = steps
        steps = min(2 * steps + 1, most) if kept > most else (broken + kept) // 2
    return kept


@inlined
def _wins(units: float, n: int, n1: int, k: int, best: Best) -> bool:
    """Of plans that tie in all of these, the first met has the least low, and then high."""
    if units * TIE < best.units:
        return True
    _, (best_n1, _, _, best_n, best_k) = best
    smaller = n < best_n if n != best_n else n1 < best_n1 if n1 != best_n1 else k < best_k
    return smaller and units <= best.units * TIE


@inlined
def _reach(share: float, bounds: _Bounds, best: Best) -> int:
    """The most that n can be in a winner, if at least this share of good lots goes on."""
    room = (best.units * TIE - bounds.least_n1) / share
    binds = 0.0 <= room < bounds.most_n - bounds.least_n1
    return bounds.least_n1 + int(room) if binds else bounds.most_n


@scalar
def _advance(question: Question, edge: Stages, kindest: int, bounds: _Bounds, best: Best) -> Stages:
    """Lower n1 and raise n to the first plan that keeps the risks and would win. Else n1 is 0.

    The producer's risk is judged with `kindest` as high, and not at all if that is negative.
    """
    n1, low, high, n, k = edge
    at_least = going_on(question, bounds.least_n1, low, high)
    while n1 >= bounds.least_n1:
        at_most = going_on(question, n1, low, high)
        reach = _reach(min(at_least, at_most), bounds, best)
        n += _steps(question, Stages(n1, low, high, n, k), _MORE_UNITS, reach - n)
        if n > reach:
            break
        top, dear = n1, min(n1, n - 1)
        if not _wins(dear + max(n - n1, 0) * at_most, n, dear, k, best):
            top = bounds.least_n1 - 1
            while dear - top > 1:  # by fact 3, each trial speaks for all from `middle` up
                middle = (top + dear) // 2
                share = min(going_on(question, middle, low, high), at_most)
                if _wins(middle + (n - middle) * share, n, middle, k, best):
                    top = middle
                else:
                    dear = middle
        if kindest >= 0:
            start = Stages(top, low, kindest, n, k)
            top -= _steps(question, start, _SHORTER_START, top - bounds.least_n1)
        if top == n1:
            return Stages(n1, low, high, n, k)
        n1 = top
    return Stages(0, low, high, n, k)


@scalar
def _over_k(
    question: Question, edge: Stages, hope: Stages, bounds: _Bounds, best: Best, rounds: int
) -> tuple[Best, Stages, Stages]:
    """Try so many k from `edge` on. Gives the best plan, the edge of what is left, and the hope.

    The hope is the first edge to have a plan if the producer's risk is judged with no early
    rejection; until then its n1 is 0. A higher high can do no more than that for the producer, and
    it harms the consumer and the units expected. So it has no plan before that edge.
    """
    low, high = edge.low, edge.high
    for _ in range(rounds):
        # What the consumer's risk and the best plan rule out at this k, they do at any larger one.
        edge = _advance(question, edge, -1, bounds, best)
        n1, _, _, n, k = edge
        if n1 == 0:
            break
        kindest = Stages(bounds.least_n1, low, high if hope.n1 else _ENDLESS, n, k)
        needed = _steps(question, kindest, _MORE_FAILURES, n - k)
        # If (n - 1, n) keeps the consumer's risk, a first stage of n or more only does worse.
        plan = Stages(0 if needed else min(n1, n - 1), low, high, n, k)
        if plan.n1 and not hope.n1:
            plan = _advance(question, plan, _ENDLESS, bounds, best)
            hope = edge if plan.n1 else hope
        while plan.n1:
            plan = _advance(question, plan, high, bounds, best)
            if plan.n1:
                share = going_on(question, plan.n1, low, high)
                best = Best(plan.n1 + (plan.n - plan.n1) * share, plan)
                plan = Stages(plan.n1 - 1, low, high, plan.n, k)
        edge = Stages(n1, low, high, n, k + max(needed, 1))
    return best, edge, hope


@scalar
def _skip(question: Question, edge: Stages, kindest: int, bounds: _Bounds, best: Best) -> Stages:
    """Raise n past sizes at which one k breaks both risks, whatever n1 is.

    After a given first stage, counting the failures of all n units is the most powerful way to go
    on (Neyman and Pearson). So then no k will do, on those units or on fewer.
    """
    n1, low, high, n, k = edge
    share = min(going_on(question, bounds.least_n1, low, high), going_on(question, n1, low, high))
    far = near = _reach(share, bounds, best)
    while far > max(n, n1):
        kind = Stages(bounds.least_n1, low, kindest, far, k)
        more = _steps(question, kind, _MORE_FAILURES, far - k)
        if more and not keeps(question, Stages(n1, low, high, far, k + more - 1), False):
            n, k = far + 1, k + more
        else:
            near = far
        far = int(math.sqrt(float(n) * near)) if (near - n) * k > 2 * n else 0
    return Stages(n1, low, high, n, k)


@scalar
def _over_n1(
    stop: Any, question: Question, edge: Stages, hope: Stages, bounds: _Bounds, best: Best
) -> tuple[Best, Stages]:
    """`_over_k` to its end. If that is far, the n1 are taken in spans narrow enough to `_skip`."""
    best, edge, hope = _over_k(question, edge, hope, bounds, best, _PATIENCE)
    (_, low, high, n, k), (least_n1, most_n), width = edge, bounds, edge.n1
    while least_n1 <= edge.n1:
        top, bounds = min(least_n1 + width - 1, edge.n1), _Bounds(least_n1, most_n)
        rest = Stages(top, low, high, max(n, least_n1 + 1), k)
        while rest.n1 and not stop[0]:
            rest = _skip(question, rest, high if hope.n1 else _ENDLESS, bounds, best)
            best, rest, found = _over_k(question, rest, hope, bounds, best, _BETWEEN_SKIPS)
            hope = edge if found.n1 and not hope.n1 else hope
            if rest.n1 > least_n1:
                top = (least_n1 + rest.n1) // 2
                rest = Stages(top, low, high, rest.n, rest.k)
        least_n1, width = top + 1, 2 * (top + 1 - least_n1)
    return best, hope


@scalar
def _search(stop: Any, question: Question, only_high: int, most_n: int, best: Best) -> Best:
    """The best plan of all, or with `only_high` as its high if that is not negative."""
    free, start = only_high < 0, 1
    for low in range(most_n if free else only_high):
        # The first stage alone must not accept too many bad lots, which takes more as low rises.
        last, start = int(min(best.units * TIE, most_n - 1.0)), max(start, low + 1)
        alone = Stages(_ENDLESS, low, low, start + 1, low)
        start += _steps(question, alone, _MORE_UNITS, last - start)
        if start > last or stop[0]:
            break
        least_n1, high, n, k = start, max(low + 1, only_high), 0, low + 1
        while least_n1 <= last and not stop[0]:
            # Nor may it reject too many good ones.
            alone = Stages(last, high, high, last, high)
            top = last - _steps(question, alone, _SHORTER_START, last - least_n1)
            # A high above k or n1 decides no lot differently, and cannot save a unit.
            edge = Stages(top, low, high, max(n, least_n1 + 1), max(k, high) if free else k)
            hope = Stages(0, low, high, 0, 0) if free else edge
            best, hope = _over_n1(stop, question, edge, hope, _Bounds(least_n1, most_n), best)
            if not free:
                break
            if top == last:  # a higher high brings no new n1, so `hope` speaks for all
                n, k = hope.n, hope.k
            high, last = high + 1, int(min(best.units * TIE, most_n - 1.0))
            least_n1 = max(least_n1 if hope.n1 else top + 1, high)
    return best


@kernel
def best_plan_rows(
    stop: Flag,
    out: Table,
    tables: Table,
    p0: Floats,
    q0: Floats,
    p1: Floats,
    q1: Floats,
    d: Floats,
    alpha: Floats,
    beta: Floats,
    reject1: Floats,
    most_n: Floats,
    single_n: Floats,
    single_k: Floats,
) -> None:
    """n1, accept1, reject1, n and k of the best plan, or NaN. reject1 is free where it is NaN.

    The single stage is the plan to beat. It keeps both risks, or is NaN.
    """
    room = pointer_to(tables)
    fill_triangle(room, tables.size)
    for i in range(d.size):
        if stop[0]:
            return
        good, bad, most = (p0[i], q0[i], d[i]), (p1[i], q1[i], d[i]), int(most_n[i])
        question = posed(good, bad, alpha[i], beta[i], most, room)
        n, k = (int(single_n[i]), int(single_k[i])) if single_n[i] > 0.0 else (0, 0)
        best = Best(float(n) if n else math.inf, Stages(n, k, k, n, k))
        only_high = int(reject1[i]) - 1 if reject1[i] > 0.0 else -1
        n1, low, high, n, k = _search(pointer_to(stop), question, only_high, most, best).plan
        for place, part in enumerate((n1, low, high + 1, n, k)):
            out[place, i] = part if n else math.nan
