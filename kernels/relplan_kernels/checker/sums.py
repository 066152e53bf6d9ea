"""Tails with no gamma function: sum the terms on both sides of k, and divide by their total."""

import math

import numpy as np

from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table

Lots = tuple[float, float, float, float]
"""The shares that fail and that survive, and the least and the most dispersion.

A finite lot has its counts of units in place of the shares, and dispersions of -1.
"""
Work = Floats
"""Its one element is the number of terms that a row may still sum."""

MOST_WORK = 4e9
_FIRST, _HUGE = 1e-20, 1e295  # the size given to term k, and one beside which that is nothing
_NEGLIGIBLE = 1e-14


@scalar
def _terms_above(k: float, n: float, p: float, q: float, d: float, work: Work) -> float:
    # Whether a term is below the one before is linear in j: if so here and at n, then between.
    ends_falling = d < 0.0 or p + (n - 1.0) * d < n * q
    j, term, total = k, _FIRST, 0.0
    while j < n and total < _HUGE:
        ratio = (n - j) * (p + j * d) / ((j + 1.0) * (q + (n - j - 1.0) * d))
        j, term = j + 1.0, term * ratio
        total += term
        if term * (n - j) <= _NEGLIGIBLE * total and ratio < 1.0 and ends_falling:
            break
    work[0] -= j - k + 30.0
    return total


@scalar
def at_most(k: float, n: float, p: float, q: float, d: float, work: Work) -> float:
    """The chance of at most k failures among n units."""
    if work[0] < 0.0 or math.isnan(k + n + p + q + d):
        return math.nan
    if k < 0.0 or (d < 0.0 and k < n - q):
        return 0.0
    if k >= n or p == 0.0 or (d < 0.0 and k >= p):
        return 1.0
    if q == 0.0:
        return 0.0
    below = _FIRST + _terms_above(n - k, n, q, p, d, work)
    above = _terms_above(k, n, p, q, d, work)
    return 1.0 if below >= _HUGE else below / (below + above) if above < _HUGE else 0.0


@scalar
def highest_between(
    n: float, lots: float, d: float, next_d: float, risk: float, next_risk: float
) -> float:
    """An upper bound on a risk between two dispersions, with n units from each of some lots.

    The risk is a polynomial in d with no negative coefficient, whose log is convex in log d, over
    each lot's product of 1 + j d for j < n, whose log has a second derivative of at most `bend`.
    """
    if d == 0.0:
        return next_risk * math.exp(0.5 * lots * n * n * next_d)
    bend = lots * min(0.5 * n * (n - 1.0) * next_d, 0.25 * n, (1.0 + math.log(n)) / d)
    bulge = 0.5 * bend * math.log(next_d / d) ** 2
    one, other = math.log(max(risk, 1e-305)), math.log(max(next_risk, 1e-305))
    if abs(other - one) >= bulge:
        return max(risk, next_risk)
    return math.exp(0.5 * (one + other) + 0.25 * (bulge + (other - one) ** 2 / bulge))


@scalar
def passing(k: float, n: float, lots: Lots, limit: float, work: Work) -> float:
    """The chance of at most k failures. Over a range, it is above `limit` if any such chance is."""
    p, q, d, most = lots
    highest = at_most(k, n, p, q, most, work)
    if not (d < most and 0.0 <= k < n and highest <= limit < 1.0):
        return highest
    risk, stride = at_most(k, n, p, q, d, work), 1.0
    highest = max(highest, risk)
    while d < most and highest <= limit and stride > 1e-12:
        next_d = min(d * math.exp(stride) if d else 1e-10 * stride / (n * n), most)
        next_risk = at_most(k, n, p, q, next_d, work)
        if math.isnan(next_risk):
            return next_risk
        highest = max(highest, next_risk)
        if highest_between(n, 1.0, d, next_d, risk, next_risk) <= limit * (1.0 + 1e-9):
            d, risk, stride = next_d, next_risk, 1.5 * stride
        else:
            stride *= 0.5
    return highest if stride > 1e-12 else math.nan


@scalar
def failing(k: float, n: float, lots: Lots, limit: float, work: Work) -> float:
    """The same for more than k failures."""
    return passing(n - k - 1.0, n, (lots[1], lots[0], lots[2], lots[3]), limit, work)


@scalar
def poisson(k: float, mean: float) -> tuple[float, float]:
    """The chances of at most k events, and of more."""
    if math.isnan(k + mean):
        return math.nan, math.nan
    j, term, below = k, _FIRST, _FIRST
    while j > 0.0 and below < _HUGE and (j > mean or term * j > _NEGLIGIBLE * below):
        j, term = j - 1.0, term * (j / mean)
        below += term
    j, term, above = k, _FIRST, 0.0
    while above < _HUGE and (j < mean or term * (j + 1.0) > _NEGLIGIBLE * above):
        j, term = j + 1.0, term * (mean / (j + 1.0))
        above += term
    if max(below, above) >= _HUGE:
        return (1.0, 0.0) if below > above else (0.0, 1.0)
    return below / (below + above), above / (below + above)


@kernel
def passing_rows(
    stop: Flag,
    out: Table,
    k: Floats,
    n: Floats,
    p: Floats,
    q: Floats,
    d: Floats,
    most_d: Floats,
    limit: Floats,
) -> None:
    """`passing` for each row."""
    work = np.empty(1)
    for i in range(k.size):
        if stop[0]:
            return
        work[0] = MOST_WORK
        out[0, i] = passing(k[i], n[i], (p[i], q[i], d[i], most_d[i]), limit[i], work)


@kernel
def poisson_rows(stop: Flag, out: Table, k: Floats, mean: Floats) -> None:
    """`poisson` for each row."""
    for i in range(k.size):
        if stop[0]:
            return
        out[0, i], out[1, i] = poisson(k[i], mean[i])
