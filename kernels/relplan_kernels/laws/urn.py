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

from relplan_kernels.jit import inlined, kernel, merged, scalar
from relplan_kernels.laws.special import (
    LOG_ROOT_TWO_PI,
    deviance,
    log_share,
    stirling_error,
    stirling_series,
)
from relplan_kernels.rows import Flag, Floats

Urn = tuple[float, float, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_LEAST_BLOCK = 1024.0  # fewer terms than this are cheaper to add up than to integrate
_RUN = 256  # terms taken by recurrence before the pmf is computed afresh
_FEW_FAILURES = 48.0
_FEW_UNITS = 40.0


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
def mirrored(urn: Urn) -> Urn:
    """The urn that counts survivors."""
    return urn[1], urn[0], urn[2]


@merged
def _smooth_width(k: float, m: float, urn: Urn) -> float:
    """How many terms from k upward the pmf is smooth enough to integrate."""
    p, q, d = urn
    if min(k, 0.5 * m) < _LEAST_BLOCK:
        return 0.0
    slope = abs(math.log(one_more_failure(k, m, urn)))
    bend = abs(1.0 / (k + 1.0) - d / (p + k * d)) + abs(1.0 / (m + 1.0) - d / (q + m * d))
    return min(k, 0.5 * m, 3.0 / max(slope, math.sqrt(bend))) // 1.0


@merged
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


@scalar
def _sum_above(k: float, m: float, at_k: float, urn: Urn) -> float:
    """P(more than k failures), term by term. Its cost is bounded whatever n is."""
    p, q, d = urn
    # Whether the terms rise is linear in k, so if they fall here and at the end they fall between.
    falls_at_end = p + (k + m - 1.0) * d < (k + m) * q
    total, term = 0.0, at_k
    while True:
        for _ in range(_RUN):
            if m == 0.0:
                return total
            ratio = one_more_failure(k, m, urn)
            term *= ratio
            total += term
            k, m = k + 1.0, m - 1.0
            if term * m <= 1e-17 * total and falls_at_end and ratio < 1.0:
                return total
        width = _smooth_width(k + 1.0, m - 1.0, urn)
        while width >= _LEAST_BLOCK:
            block = _block_sum(k + 1.0, m - 1.0, width, urn)
            total += block
            k, m = k + width, m - width
            width = _smooth_width(k + 1.0, m - 1.0, urn) if block > 1e-17 * total else 0.0
        term = pmf(k, m, urn)


@merged
def _none_fail(n: float, urn: Urn) -> float:
    """pmf(0, n), by a short cut where there is one."""
    p, q, d = urn
    if d == 0.0:
        return math.exp(n * log_share(q, p))
    if n > _FEW_UNITS and p < 0.5 and 1e-100 < d < 0.025 * q:
        # Stirling's series for Gamma(b + n) Gamma(a + b) / (Gamma(b) Gamma(a + b + n)).
        total = 1.0 + n * d
        log = n * math.log1p(-p / total) + (q / d - 0.5) * math.log1p(p * n * d / (total * q))
        log += (
            stirling_series(d / (q + n * d))
            - stirling_series(d / total)
            - p / d * math.log1p(n * d)
        )
        return math.exp(log - stirling_series(d / q) + stirling_series(d))
    if n > _FEW_UNITS or not 0.0 < d <= 1.0:
        return pmf(0.0, n, urn)
    # The product of (q + j d) / (1 + j d), two factors at a time to shorten the dependency chain.
    top, bottom, j, last = 1.0, 1.0, 0.0, n - 1.0
    while j < last:
        top *= (q + j * d) * (q + last * d)
        bottom *= (1.0 + j * d) * (1.0 + last * d)
        j, last = j + 1.0, last - 1.0
    return top / bottom if j > last else top * (q + j * d) / (bottom * (1.0 + j * d))


@scalar
def tails(k: float, n: float, urn: Urn) -> tuple[float, float, float]:
    """P(X <= k), P(X > k) and P(X = k), for 0 <= k <= n. Every search answers to this function.

    A tail below 0.01 is always summed, never taken as one less the other.
    """
    m = n - k
    at_k = _none_fail(n, urn) if k <= _FEW_FAILURES and m > 0.0 else 0.0
    if at_k > 1e-250:
        lower, j = at_k, 0.0
        while j < k:
            at_k *= one_more_failure(j, n - j, urn)
            lower += at_k
            j += 1.0
    else:
        at_k = pmf(k, m, urn)
        if k * urn[1] >= m * urn[0]:  # k is at or above the mean
            upper = _sum_above(k, m, at_k, urn)
            if upper < 0.99:
                return 1.0 - upper, upper, at_k
        lower = at_k + _sum_above(m, k, at_k, mirrored(urn))
    if lower < 0.99:
        return lower, 1.0 - lower, at_k
    upper = _sum_above(k, m, at_k, urn)
    return 1.0 - upper, upper, at_k


@kernel
def tails_rows(
    stop: Flag, out: Floats, k: Floats, n: Floats, p: Floats, q: Floats, d: Floats
) -> None:
    """`tails` for each row."""
    for i in range(k.size):
        if stop[0]:
            return
        if 0.0 <= k[i] <= n[i] and p[i] + q[i] + d[i] > -1.0:
            out[0, i], out[1, i], out[2, i] = tails(k[i], n[i], (p[i], q[i], d[i]))
        else:
            out[0, i] = out[1, i] = out[2, i] = math.nan
