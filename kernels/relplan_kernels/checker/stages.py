"""Tests in two stages: their risks, and whether any plan keeps both within a budget of units.

A box holds ranges of n1, of accept1 (`low`) and of reject1 - 1 (`high`). Its kindest corner has the
least producer's risk of all its plans, and its harshest the least consumer's. Judged at those, n
and k come down from the top, as in `descent`. A box in which they stop at a plan is halved.
"""

import math

import numpy as np

from relplan_kernels.checker.sums import MOST_WORK, Work, at_most
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Table

Urn = tuple[float, float, float]
First = tuple[float, float, float]
"""A first stage: n1, low and high."""

_DEPTH = 512  # of the stack of boxes; each of three ranges is cut under 100 times


@scalar
def _passing(first: First, n: float, k: float, urn: Urn, work: Work) -> float:
    """The sum, over the failures x of the first stage, of their chance times the second stage's.

    The second stage's falls as x rises, so taking the first as a difference loses no digits.
    """
    (n1, low, high), (p, q, d) = first, urn
    x = max(low, -1.0, min(high, k - (n - n1)))  # up to here, the second stage cannot fail
    total = before = at_most(x, n1, p, q, d, work)
    while x < min(high, k, n1) and before < 1.0:
        x += 1.0
        so_far = at_most(x, n1, p, q, d, work)
        total += (so_far - before) * at_most(k - x, n - n1, p + x * d, q + (n1 - x) * d, d, work)
        before = so_far
    return total


@scalar
def _failing(first: First, n: float, k: float, urn: Urn, work: Work) -> float:
    """To fail the test is to pass one that counts survivors."""
    (n1, low, high), (p, q, d) = first, urn
    return _passing((n1, n1 - high - 1.0, n1 - low - 1.0), n, n - k - 1.0, (q, p, d), work)


@scalar
def _more_than(count: float, n1: float, urn: Urn, work: Work) -> float:
    return at_most(n1 - count - 1.0, n1, urn[1], urn[0], urn[2], work)


@scalar
def _descend(
    corners: tuple[First, First],
    n: float,
    k: float,
    urns: tuple[Urn, Urn],
    limits: tuple[float, float],
    work: Work,
) -> tuple[float, float]:
    """The largest (n, k) that keeps each risk at its corner. n is 0 if no plan of the box can."""
    (kind, (top, low, high)), (good, bad), (alpha, beta) = corners, urns, limits
    while n >= kind[0] and work[0] >= 0.0:
        harsh = min(top, n), low, high
        # k comes down to the most that keeps the consumer's risk, if any does.
        keeps, breaks, stride, strict, lenient = low - 1.0, min(k, n) + 1.0, 1.0, 0.0, 0.0
        while breaks - keeps > 1.0:
            k = max(breaks - stride, 0.5 * (keeps + breaks) // 1.0)
            risk, stride = _passing(harsh, n, k, bad, work), 2.0 * stride
            if risk <= beta:
                keeps, strict = k, risk
            else:
                breaks, lenient = k, risk
        k = keeps
        if k < low:
            break
        producer = _failing(kind, n, k, good, work)
        if producer <= alpha:
            return n, k
        # A coin at k + 1 failures uses up beta at the harshest corner, and more anywhere else. If
        # it breaks alpha even at the kindest, no plan has n units or fewer (Neyman and Pearson).
        if lenient > beta:
            heads = min((beta * (1.0 + 1e-9) - strict) / (lenient - strict), 1.0)
            if producer + heads * (_failing(kind, n, k + 1.0, good, work) - producer) > alpha:
                break
        # n comes down to the most that keeps the producer's risk.
        keeps, breaks, stride = kind[0] - 1.0, n, 1.0 + 0.125 * n // (k + 1.0)
        while breaks - keeps > 1.0:
            n, stride = max(breaks - stride, 0.5 * (keeps + breaks) // 1.0), 2.0 * stride
            if _failing(kind, n, k, good, work) <= alpha:
                keeps = n
            else:
                breaks = n
        n = keeps
    return 0.0, 0.0


@kernel
def cheaper_plan_rows(stop: Flag, out: Table, rows: Table) -> None:
    """n1, accept1, reject1, n and k of a plan within the budget, or 0 for n1 if there is none.

    A row holds p0, q0, p1, q1, d, alpha, beta, the most n, the budget, and reject1 or NaN.
    """
    work, boxes = np.empty(1), np.empty((_DEPTH, 8))
    for i in range(len(rows)):
        p0, q0, p1, q1, d, alpha, beta, most_n, budget, reject1 = rows[i]
        good, bad, top = (p0, q0, d), (p1, q1, d), min(most_n, budget) // 1.0
        highs = (0.0, top) if math.isnan(reject1) else (reject1 - 1.0, reject1 - 1.0)
        for place, value in enumerate((1.0, top, 0.0, top, *highs, most_n, most_n)):
            boxes[0, place] = value
        work[0], depth, out[0, i] = MOST_WORK, 1, 0.0
        while depth and work[0] >= 0.0:
            if stop[0]:
                return
            depth -= 1
            n1, top, low, top_low, high, top_high, n, k = boxes[depth]
            if math.isnan(reject1):  # a high above k or n1 only adds units
                top_high = min(top_high, k, top)
            high, top_low, top = max(high, low), min(top_low, top_high, k), min(top, n)
            while high <= top_high and _more_than(high, n1, good, work) > alpha:
                high += 1.0
            if n1 > top or low > top_low or high > top_high:
                continue
            most_low = low - 1.0
            while most_low < top_low and at_most(most_low + 1.0, top, p1, q1, d, work) <= beta:
                most_low += 1.0
            top_low = most_low
            # The least share of good lots that goes on to the second stage limits its size.
            stopped = min(_more_than(high, top, good, work), alpha)
            share = _more_than(top_low, n1, good, work) - stopped
            if share > 0.0:
                n = min(n, (n1 + (budget - n1) / share) // 1.0) if budget < math.inf else n
            corners = (n1, top_low, top_high), (top, low, high)
            n, k = _descend(corners, n, k, (good, bad), (alpha, beta), work)
            if n == 0.0 or top_low < low:
                continue
            if n1 == top and low == top_low and high == top_high:
                for place, value in enumerate((n1, low, high + 1.0, n, k)):
                    out[place, i] = value
                break
            for place, value in enumerate((n1, top, low, top_low, high, top_high, n, k)):
                boxes[depth, place] = boxes[depth + 1, place] = value
            # Cut the range that spans the most failures. A high matters less, the higher it is.
            spans = (top - n1) * (k + 1.0) / n, top_low - low, 0.5 * min(top_high - high, 1.0)
            side = 0 if spans[0] >= max(spans) else 2 if spans[1] >= spans[2] else 4
            least, most = boxes[depth, side], boxes[depth, side + 1]
            cut = least + (most - least) // (4.0 if side == 4 else 2.0)
            boxes[depth, side], boxes[depth + 1, side + 1] = cut + 1.0, cut
            depth += 2
        out[0, i] = out[0, i] if work[0] >= 0.0 else math.nan


@kernel
def two_stage_rows(stop: Flag, out: Table, rows: Table) -> None:
    """The chances of passing and of failing, and the units expected.

    A row holds n1, accept1, reject1, n, k, p, q and d.
    """
    work = np.empty(1)
    for i in range(len(rows)):
        if stop[0]:
            return
        n1, low, reject1, n, k, p, q, d = rows[i]
        first, urn, work[0] = (n1, low, min(reject1 - 1.0, n1)), (p, q, d), MOST_WORK
        out[0, i], out[1, i] = _passing(first, n, k, urn, work), _failing(first, n, k, urn, work)
        share = _more_than(low, n1, urn, work) - _more_than(first[2], n1, urn, work)
        out[2, i] = n1 + (n - n1) * share
