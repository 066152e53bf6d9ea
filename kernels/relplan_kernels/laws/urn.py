"""The number of failures among n units, as draws from a Polya urn.

An urn is a tuple (p, q, d). After k failures in n draws, the next unit fails with probability
(p + k d) / (p + q + n d). That one rule gives three laws:

    (p, 1 - p, 0)       binomial
    (p, 1 - p, d > 0)   beta-binomial, with d = 1 / (a + b)
    (bad, good, -1)     hypergeometric, from a lot of `bad` + `good` units

Both p and q are carried, since neither can be had from the other near 0 or 1. Against mpmath the
relative error of the pmf and of both tails is below 1e-10 for n up to 10^8, down to 1e-300.
"""

import math

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import (
    MOST_EXPONENT,
    exp_and_expm1,
    log1p_over_x,
    log_of,
    on_stack,
)
from relplan_kernels.laws.special import (
    LOG_ROOT_TWO_PI,
    STIRLING_FROM,
    deviance,
    log_share,
    stirling_error,
    stirling_series,
)
from relplan_kernels.rows import Flag, Floats, Table

Urn = tuple[float, float, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LEAST_BLOCK = 4096.0  # fewer terms than this are cheaper to add up than to integrate
_RUN = 1024.0  # terms taken by recurrence before the pmf is computed afresh
_BATCH, _HALF_BATCH = 64, 32
_FEW_FAILURES = 600.0  # up to here, summing from 0 is quicker than from k outwards
_FEW_UNITS = 20.0


@scalar
def _log_binomial(k: float, m: float, p: float, q: float, excess: float) -> float:
    """log P(k failures, m survivors) in Loader's saddle-point form; excess is k - (k + m) p."""
    n = k + m
    log = -deviance(k, n * p, excess) - deviance(m, n * q, -excess)
    if k == 0.0 or m == 0.0:
        return log
    log += stirling_error(n) - stirling_error(k) - stirling_error(m)
    return log + 0.5 * math.log(n / (k * m)) - LOG_ROOT_TWO_PI


@scalar
def pmf(k: float, m: float, urn: Urn) -> float:
    """P(k failures and m survivors). For quadrature, k and m need not be whole.

    With a = p/d and b = q/d, Bayes' rule gives Binomial(k | t) Beta(t | a, b) / Beta(t | a+k, b+m)
    for any t. At the posterior mean t, all three are near their peaks and nothing large cancels.
    """
    p, q, d = urn
    n = k + m
    if d < 0.0:
        if k > p or m > q:
            return 0.0
        t, u, excess = n / (p + q), (p + q - n) / (p + q), (k * q - m * p) / (p + q)
        if t == 0.0 or u == 0.0:
            return 1.0
        log = _log_binomial(k, p - k, t, u, excess) + _log_binomial(m, q - m, t, u, -excess)
        return math.exp(log - _log_binomial(n, p + q - n, t, u, 0.0))
    if min(p, q) <= 1e-308 * d or n == 0.0:
        return 1.0 if (k if p < q else m) == 0.0 else 0.0
    t, u = (p + k * d) / (1.0 + n * d), (q + m * d) / (1.0 + n * d)
    excess = (k * q - m * p) / (1.0 + n * d)
    log = _log_binomial(k, m, t, u, excess)
    if d > 1e-300:
        a, b, s = p / d, q / d, 1.0 / d
        log -= deviance(a, s * t, -excess) + deviance(b, s * u, excess)
        log += stirling_error(a + k) - stirling_error(a) + stirling_error(b + m) - stirling_error(b)
        log -= stirling_error(s + n) - stirling_error(s)
        log += 0.5 * math.log(p / t * (q / u) / (1.0 + n * d))
    return math.exp(log)


@inlined
def one_more_failure(k: float, m: float, urn: Urn) -> float:
    """pmf(k + 1, m - 1) / pmf(k, m)."""
    p, q, d = urn
    return m * (p + k * d) / ((k + 1.0) * (q + (m - 1.0) * d))


@inlined
def _two_more_failures(k: float, m: float, urn: Urn) -> tuple[float, float]:
    """The sum of the next two terms, and the second of them, over pmf(k, m): with one division."""
    p, q, d = urn
    above, below = (m - 1.0) * (p + (k + 1.0) * d), (k + 2.0) * (q + (m - 2.0) * d)
    share = m * (p + k * d) / ((k + 1.0) * (q + (m - 1.0) * d) * below)
    return share * (below + above), share * above


@fused
def _many_more_failures(k: float, m: float, urn: Urn) -> tuple[float, float]:
    """The same for the next _BATCH terms. The first loop, which has the divisions, vectorises."""
    room = on_stack(_HALF_BATCH)
    for j in range(_BATCH // 4):
        first, second = _two_more_failures(k + 4 * j, m - 4 * j, urn)
        third, fourth = _two_more_failures(k + (4 * j + 2), m - (4 * j + 2), urn)
        room[j], room[_BATCH // 4 + j] = first + second * third, second * fourth
    total, term = 0.0, 1.0
    for j in range(_BATCH // 4):
        total, term = total + term * room[j], term * room[_BATCH // 4 + j]
    return total, term


@inlined
def _is_tame(k: float, m: float, urn: Urn) -> bool:
    """Whether a batch of terms follows, in which no product leaves the range of a float."""
    p, q, d = urn
    return (
        m > _BATCH
        and 1e-3 < m * (p + k * d) / ((k + 1.0) * (q + (m - _BATCH) * d)) < 1e4
        and q > 1e-100
    )


@inlined
def step(
    n: float, k: float, at_k: float, risk: float, urn: Urn, rises: bool
) -> tuple[float, float]:
    """P(X = k) and P(X > k) after one more unit, with k raised by one if it `rises`."""
    p, q, d = urn
    divisor = k + 1.0 if rises else n + 1.0 - k
    share = at_k * (1.0 / ((p + q + n * d) * divisor))  # the division need not wait for at_k
    if rises:
        return share * (p + k * d) * (n + 1.0), risk - share * (p + k * d) * (n - k)
    return share * (q + (n - k) * d) * (n + 1.0), risk + share * (p + k * d) * divisor


@inlined
def must_rise(n: float, k: float, at_k: float, risk: float, urn: Urn, limit: float) -> bool:
    """Whether one more unit would take P(X > k) past `limit`."""
    p, q, d = urn
    return at_k * (p + k * d) > (limit - risk) * (p + q + n * d)


@inlined
def mirrored(urn: Urn) -> Urn:
    """The urn that counts survivors."""
    return urn[1], urn[0], urn[2]


@scalar
def _smooth_width(k: float, m: float, urn: Urn) -> float:
    """How many terms from k upward the pmf is smooth enough to integrate."""
    p, q, d = urn
    if min(k, 0.5 * m) < _LEAST_BLOCK:
        return 0.0
    slope = abs(math.log(one_more_failure(k, m, urn)))
    bend = abs(1.0 / (k + 1.0) - d / (p + k * d)) + abs(1.0 / (m + 1.0) - d / (q + m * d))
    return min(k, 0.5 * m, 3.0 / max(slope, math.sqrt(bend))) // 1.0


@scalar
def _block_sum(k: float, m: float, width: float, urn: Urn) -> float:
    """The sum of `width` terms from k upward: Gauss-Legendre, with Euler-Maclaurin's end terms."""
    total = 0.0
    for j in range(len(_NODES)):
        x = 0.5 * (width * (1.0 + _NODES[j]) - 1.0)
        total += 0.5 * width * _WEIGHTS[j] * pmf(k + x, m - x, urn)
    for x, sign in ((-1.0, -1.0), (width - 1.0, 1.0)):
        slope = pmf(k + x, m - x, urn) * (one_more_failure(k + x, m - x, urn) - 1.0)
        total -= sign * slope / 24.0
    return total


@fused
def _sum_above(k: float, m: float, at_k: float, urn: Urn) -> float:
    """P(more than k failures), term by term. Its cost is bounded whatever n is."""
    p, q, d = urn
    # Whether the terms rise is linear in k, so if they fall here and at the end they fall between.
    falls_at_end = p + (k + m - 1.0) * d < (k + m) * q
    ratios_fall = min(p, q) >= d
    total, term = 0.0, at_k
    while True:
        last = k + _RUN
        while k < last:
            if k > _BATCH and _is_tame(k, m, urn):
                both, ratio = _many_more_failures(k, m, urn)
                k, m = k + _BATCH, m - _BATCH
            elif m < 2.0 or q < 1e-140:  # two such q would underflow
                if m == 0.0:
                    return total
                both = ratio = one_more_failure(k, m, urn)
                k, m = k + 1.0, m - 1.0
            else:
                both, ratio = _two_more_failures(k, m, urn)
                k, m = k + 2.0, m - 2.0
            total, term = total + term * both, term * ratio
            # If the ratios fall too, the rest is less than a geometric series.
            rest = ratio < 0.8 and ratios_fall and term <= 1e-17 * total
            if rest or (term * m <= 1e-17 * total and falls_at_end and ratio < 1.0):
                return total
        width = _smooth_width(k + 1.0, m - 1.0, urn)
        while width >= _LEAST_BLOCK:
            block = _block_sum(k + 1.0, m - 1.0, width, urn)
            total += block
            k, m = k + width, m - width
            spent = falls_at_end and block * m <= 1e-17 * total * width
            width = 0.0 if spent else _smooth_width(k + 1.0, m - 1.0, urn)
        term = pmf(k, m, urn)


@inlined
def _none_fail(n: float, urn: Urn) -> float:
    """pmf(0, n), the product of (q + j d) / (p + q + j d). It may be 0 where that is too small."""
    p, q, d = urn
    if d == 0.0:
        return math.exp(n * log_share(q, p))
    top, bottom = 1.0, 1.0
    while n > 0.0 and (n <= _FEW_UNITS or q < STIRLING_FROM * d):
        top, bottom, q, n = top * q, bottom * (p + q), q + d, n - 1.0
    if n == 0.0:
        return top / bottom
    if q + n * d < -STIRLING_FROM * d:  # a finite lot is about to run out of good units
        return 0.0
    # Stirling's series for Gamma(b + n) Gamma(a + b) / (Gamma(b) Gamma(a + b + n)).
    over_q, over_first, over_last = 1.0 / q, 1.0 / (p + q), 1.0 / (p + q + n * d)
    y = p * n * over_last * over_q
    power = n * (log_of((q + n * d) * over_last, p * over_last))
    power += (q - 0.5 * d) * y * log1p_over_x(y * d)
    power -= p * n * over_first * log1p_over_x(n * d * over_first)
    power += stirling_series(d / (q + n * d)) - stirling_series(d * over_last)
    power -= stirling_series(d * over_q) - stirling_series(d * over_first)
    return top / bottom * exp_and_expm1(power)[0] if power > -MOST_EXPONENT else 0.0


@inlined
def _sum_from_none(k: float, n: float, at_none: float, urn: Urn) -> tuple[float, float]:
    """P(X <= k) and P(X = k)."""
    total, term, j = at_none, at_none, 0.0
    while j + _BATCH <= k and _is_tame(j, n - j, urn):
        both, second = _many_more_failures(j, n - j, urn)
        total, term, j = total + term * both, term * second, j + _BATCH
    while j + 1.0 < k:
        both, second = _two_more_failures(j, n - j, urn)
        total, term, j = total + term * both, term * second, j + 2.0
    if j < k:
        term *= one_more_failure(j, n - j, urn)
        total += term
    return total, term


@fused
def rough_tails(k: float, n: float, urn: Urn, summed_below: float) -> tuple[float, float, float]:
    """As `tails`, but a tail may be one less the other unless it is below `summed_below`.

    Its absolute error is then below 1e-15 (k + 2), which is enough for most of a search.
    """
    m = n - k
    flipped = m < k  # then the survivors are quicker to count
    few, counted = (m - 1.0, mirrored(urn)) if flipped else (k, urn)
    at_k = _none_fail(n, counted) if few <= _FEW_FAILURES and m > 0.0 else 0.0
    if at_k > 1e-250:
        near, at_k = _sum_from_none(few, n, at_k, counted)
        at_k *= one_more_failure(few, n - few, counted) if flipped else 1.0
    else:
        at_k, flipped = pmf(k, m, urn), k * urn[1] >= m * urn[0]  # k is at or above the mean
        near = (
            _sum_above(k, m, at_k, urn) if flipped else at_k + _sum_above(m, k, at_k, mirrored(urn))
        )
    if flipped and (summed_below == 0.0 or near < 1.0 - summed_below):
        return 1.0 - near, near, at_k
    lower = at_k + _sum_above(m, k, at_k, mirrored(urn)) if flipped else near
    if summed_below == 0.0 or lower < 1.0 - summed_below:
        return lower, 1.0 - lower, at_k
    upper = _sum_above(k, m, at_k, urn)
    return 1.0 - upper, upper, at_k


@inlined
def tails(k: float, n: float, urn: Urn) -> tuple[float, float, float]:
    """P(X <= k), P(X > k) and P(X = k), for 0 <= k <= n. Every search answers to this function.

    A tail below 0.01 is always summed, never taken as one less the other.
    """
    return rough_tails(k, n, urn, 0.01)


@kernel
def tails_rows(
    stop: Flag, out: Table, k: Floats, n: Floats, p: Floats, q: Floats, d: Floats
) -> None:
    """`tails` for each row."""
    for i in range(k.size):
        if stop[0]:
            return
        if 0.0 <= k[i] <= n[i] and p[i] + q[i] + d[i] > -1.0:
            out[0, i], out[1, i], out[2, i] = tails(k[i], n[i], (p[i], q[i], d[i]))
        else:
            out[0, i] = out[1, i] = out[2, i] = math.nan
