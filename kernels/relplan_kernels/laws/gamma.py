"""The gamma law's tails and quantile, which are also the Poisson law's.

SciPy's are not used. Its quantile is several times slower at the small shapes of lifetimes, and
its far lower tail loses digits at shapes above 10^6. Times are logarithms, since at small shapes
the quantiles underflow. Against mpmath the relative error is below 1e-10 for shapes up to 10^8.
"""

import math

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import floor
from relplan_kernels.laws.special import (
    LOG_ROOT_TWO_PI,
    deviance,
    log_gamma,
    log_share,
    normal_quantile,
    stirling_error,
)
from relplan_kernels.rows import Flag, Floats, Table

_SMALL_SHAPE = 16.0
_LOG_FACTORIALS = np.array([math.log(math.factorial(j)) for j in range(int(_SMALL_SHAPE))])


@scalar
def log_normaliser(a: float) -> float:
    """The part of log(x^a e^-x / Gamma(a + 1)) that does not depend on x."""
    if 0.0 <= a < _SMALL_SHAPE:
        return -_LOG_FACTORIALS[int(a)] if a == floor(a) else -log_gamma(a + 1.0)
    return -stirling_error(a) - 0.5 * math.log(a) - LOG_ROOT_TWO_PI


@fused
def gamma_tails(a: float, x: float, log_x: float, normaliser: float) -> tuple[float, float, float]:
    """P(a, x), Q(a, x) and dP / d log x, by the power series or Legendre's continued fraction."""
    if x == math.inf:
        return 1.0, 0.0, 0.0
    front = math.exp(normaliser + (a * log_x - x if a < _SMALL_SHAPE else -deviance(a, x, a - x)))
    if x < a + 1.0:
        total, term, j = 1.0, 1.0, a
        while term > 1e-17 * total:  # two terms to a division
            share = x / ((j + 1.0) * (j + 2.0))
            total, term, j = total + term * (share * (j + 2.0 + x)), term * (share * x), j + 2.0
        return front * total, 1.0 - front * total, a * front
    if a == floor(a):  # the Poisson law's finite sum
        total, term, j, over = 0.0, 1.0, a, 1.0 / x
        while term > 1e-17 * total and j > 0.0:
            term *= j * over
            total, j = total + term, j - 1.0
        return 1.0 - front * total, front * total, a * front
    # Steed's method, which adds up the differences between successive convergents.
    b, j = x + 1.0 - a, 0.0
    ratio = change = total = 1.0 / b
    while abs(change) > 1e-17 * total:
        j, b = j + 1.0, b + 2.0
        carried = j * (j - a) * ratio
        ratio = 1.0 / (b - carried)
        change *= carried * ratio
        total += change
    return 1.0 - a * front * total, a * front * total, a * front


@inlined
def _first_guess(a: float, p: float, q: float, normaliser: float) -> float:
    """The larger of the series' first term, which is a lower bound, and Wilson and Hilferty's."""
    u = -math.inf
    if a < 2.0 or p < 0.5:
        u = (math.log(p) + (-normaliser if a < _SMALL_SHAPE else log_gamma(a + 1.0))) / a
        x = math.exp(u)
        if x < 0.25 * (a + 1.0) and p < 0.9:
            return u + x / (a + 1.0) * (1.0 + x / (a + 1.0))
    root = 1.0 - 1.0 / (9.0 * a) + normal_quantile(p, q) / (3.0 * math.sqrt(a))
    return max(u, math.log(a * root**3)) if root > 0.0 else u


@scalar
def gamma_log_quantile(a: float, p: float, q: float) -> float:
    """log x at which P(a, x) = p and Q(a, x) = q.

    Halley's method on the logarithm of the smaller tail, which is concave in log x.
    """
    if min(p, q) == 0.0:
        return -math.inf if p < q else math.inf
    if a == 1.0:
        return math.log(-log_share(q, p))
    normaliser = log_normaliser(a)
    log_target = math.log(min(p, q))
    u = _first_guess(a, p, q, normaliser)
    sign = 1.0 if p < q else -1.0
    for _ in range(100):
        x = math.exp(u)
        lower, upper, density = gamma_tails(a, x, u, normaliser)
        tail = lower if p < q else upper
        if tail == 0.0:
            u += sign * 0.1 / math.sqrt(a)
            continue
        miss, slope = math.log(tail) - log_target, sign * density / tail
        step = miss / slope
        u -= max(step / min(max(1.0 - 0.5 * step * (a - x - slope), 0.5), 2.0), -2.0)
        if abs(miss) < 1e-5 and abs(step) < 1e-5:  # the error that is left is their cube
            break
    return u


@kernel
def gamma_tails_rows(stop: Flag, out: Table, a: Floats, x: Floats) -> None:
    """P(a, x) and Q(a, x) for each row."""
    for i in range(a.size):
        if stop[0]:
            return
        out[0, i], out[1, i], _ = gamma_tails(a[i], x[i], math.log(x[i]), log_normaliser(a[i]))


@kernel
def gamma_quantile_rows(stop: Flag, out: Table, a: Floats, p: Floats, q: Floats) -> None:
    """The x with P(a, x) = p and Q(a, x) = q, for each row."""
    for i in range(a.size):
        if stop[0]:
            return
        out[0, i] = math.exp(gamma_log_quantile(a[i], p[i], q[i])) if a[i] > 0.0 else math.nan
