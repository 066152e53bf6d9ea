"""Special functions borrowed from SciPy, and the saddle-point terms that SciPy does not export."""

import math

from relplan_kernels.borrowed import from_scipy
from relplan_kernels.jit import inlined, scalar

LOG_ROOT_TWO_PI = 0.5 * math.log(2.0 * math.pi)
STIRLING_FROM = 12.0

_ndtri = from_scipy("ndtri", 1)
_gammaln = from_scipy("gammaln", 1)
_psi = from_scipy("psi", 1)
_betainccinv = from_scipy("betainccinv", 3)
_betaincinv = from_scipy("betaincinv", 3)


@inlined
def normal_quantile(p: float, q: float) -> float:
    """The z with probability p below it and q = 1 - p above it."""
    return _ndtri(p, 0) if p < q else -_ndtri(q, 0)


@inlined
def log_gamma(x: float) -> float:
    """The C library's lgamma writes its sign to a global, over which the threads would fight."""
    return _gammaln(x, 0)


@inlined
def log_gamma_ratio(x: float, a: float) -> float:
    """log(Gamma(x + a) / Gamma(x)). A plain difference would lose a tiny a."""
    return a * _psi(x + 0.5 * a, 0) if a < 1e-5 * x else log_gamma(x + a) - log_gamma(x)


@inlined
def beta_quantile(a: float, b: float, p: float) -> float:
    return _betaincinv(a, b, p, 0)


@inlined
def beta_upper_quantile(a: float, b: float, q: float) -> float:
    return _betainccinv(a, b, q, 0)


@inlined
def log_share(p: float, q: float) -> float:
    """log p, accurate near p = 1 because q = 1 - p is known."""
    return math.log(p) if p < 0.5 or 1.0 - p == q else math.log1p(-q)


@inlined
def stirling_series(over_x: float) -> float:
    """`stirling_error` of x from 1 / x, to 3e-15 for x from STIRLING_FROM on."""
    s = over_x * over_x
    return over_x * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s * (1 / 1188)))))


@inlined
def short_stirling_series(over_x: float) -> float:
    """The same to 4e-15, for x above 40."""
    s = over_x * over_x
    return over_x * (1 / 12 - s * (1 / 360 - s * (1 / 1260)))


@scalar
def stirling_error(x: float) -> float:
    """log Gamma(x + 1) less Stirling's approximation to it, for x > 0, to 1e-14."""
    if x < STIRLING_FROM:
        return log_gamma(x + 1.0) - (x + 0.5) * math.log(x) + x - LOG_ROOT_TWO_PI
    return stirling_series(1.0 / x)


@scalar
def deviance(x: float, mean: float, excess: float) -> float:
    """x log(x / mean) - excess, where excess = x - mean is passed in free of cancellation.

    The series is from C. Loader, "Fast and accurate computation of binomial probabilities" (2000).
    """
    v = excess / (x + mean)
    if not abs(v) < 0.1:
        return -excess if x == 0.0 else x * math.log(x / mean) - excess
    s = v * v
    tail = 1 / 9 + s * (1 / 11 + s * (1 / 13 + s * (1 / 15 + s / 17)))
    return v * (excess + 2.0 * x * s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * tail))))
