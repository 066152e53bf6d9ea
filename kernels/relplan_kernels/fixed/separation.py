"""Whether any sample size can tell a good lot from a bad one.

With d > 0 an endless sample only reveals the lot's own failure probability, a draw from a beta
law. By Neyman and Pearson no finite test beats the best rule on that draw. So no plan exists
unless the good law's upper alpha quantile lies below the bad law's lower beta quantile.
"""

import math

from relplan_kernels.jit import inlined, scalar
from relplan_kernels.laws.guesses import rough_z
from relplan_kernels.laws.special import (
    LOG_ROOT_TWO_PI,
    beta_quantile,
    beta_upper_quantile,
    deviance,
    log_gamma,
    log_gamma_ratio,
    normal_quantile,
    stirling_error,
)
from relplan_kernels.laws.urn import Urn, mirrored

_MOST_TERMS = 200
_MOST_CUTS = 4
_CLEAR = 1e-6  # a closer call than this is left to SciPy's quantiles


@inlined
def _off_1000(shape: float) -> float:
    """SciPy's beta quantiles can be far out at a shape of exactly 1000, if the other is huge."""
    return shape + 2e-13 if shape == 1000.0 else shape


@scalar
def lower_quantile(urn: Urn, risk: float) -> float:
    """The log odds of the failure probability that a share `risk` of lots falls below."""
    p, q, d = urn
    a, b = _off_1000(p / d), _off_1000(q / d)
    if min(a, b) > 1e12:  # normal to within a millionth of its spread
        z = normal_quantile(risk, 1.0 - risk)
        return math.log(p / q) + z * math.sqrt(d / (p * q))
    x = beta_quantile(a, b, risk)
    if 1e-200 < x < 0.99 or math.isnan(x):
        return math.log(x / (1.0 - x))
    if x >= 0.99:
        x = beta_upper_quantile(b, a, risk)
        if x > 1e-200:
            return math.log((1.0 - x) / x)
        a, b, log_risk, sign = b, a, math.log1p(-risk), -1.0
    else:
        log_risk, sign = math.log(risk), 1.0
    # So near the end, the tail is x^a / (a B(a, b)).
    return sign * (log_risk + log_gamma_ratio(1.0, a) - log_gamma_ratio(b, a)) / a


@inlined
def crowded(p0: float, p1: float, d: float) -> bool:
    """A hint, not a proof: at the usual risks, lots this close are at or past the edge."""
    return (math.sqrt(p1) - math.sqrt(p0)) ** 2 < 1.6 * d


@scalar
def _beta_tails(urn: Urn, x: float) -> tuple[float, float, float]:
    """The beta law's chances below and above x, to 1e-9 of the smaller, and its density in log x.

    The continued fraction of Abramowitz and Stegun, 26.5.8. It is several times quicker than
    SciPy's function, and gives NaN if it does not converge.
    """
    p, q, d = urn
    a, b, s, excess = p / d, q / d, 1.0 / d, (p - x) / d
    log = stirling_error(s) - stirling_error(a) - stirling_error(b) - LOG_ROOT_TWO_PI
    log -= deviance(a, s * x, excess) + deviance(b, s * (1.0 - x), -excess)
    front, flipped = math.exp(log) * math.sqrt(a * q), x * (s + 2.0) > a + 1.0
    density = front / (1.0 - x)
    if flipped:
        a, b, x = b, a, 1.0 - x
    # Convergents of 1 / (1 + c1 / (1 + c2 / ...)), two at a time, scaled so that `bottom` is 1.
    value = 1.0 / (1.0 - s * x / (a + 1.0))
    last_top = last_bottom = value
    for j in range(1, _MOST_TERMS):
        over = x / ((a + 2 * j - 1.0) * (a + 2 * j) * (a + 2 * j + 1.0))
        even = j * (b - j) * (a + 2 * j + 1.0) * over
        odd = (a + j) * (s + j) * (1.0 - a - 2 * j) * over
        last_top, last_bottom = value + even * last_top, 1.0 + even * last_bottom
        scale, before = 1.0 / (last_bottom + odd), value
        value = (last_top + odd * value) * scale
        last_top, last_bottom = last_top * scale, last_bottom * scale
        if abs(value - before) < 1e-11 * value:
            tail = front * value / a
            return (1.0 - tail, tail, density) if flipped else (tail, 1.0 - tail, density)
    return math.nan, math.nan, math.nan


@inlined
def _first_cut(good: Urn, bad: Urn, alpha: float, beta: float) -> float:
    (p0, _, d), (p1, _, _) = good, bad
    if p1 < d:  # the bad law is J-shaped, and its lower tail is about (x / d)^a / Gamma(a + 1)
        return d * math.exp((math.log(1.2 * beta) + log_gamma(p1 / d + 1.0)) * d / p1)
    z0, z1 = rough_z(alpha), rough_z(beta)
    weight = z0 / (z0 + z1) if z0 + z1 > 0.01 else 0.5
    return (math.sqrt(p0) + weight * (math.sqrt(p1) - math.sqrt(p0))) ** 2 - 0.25 * d


@scalar
def inseparable(good: Urn, bad: Urn, alpha: float, beta: float) -> bool:
    """True if it is proved that no plan exists. The urns must have the same d.

    A cut-off that clearly breaks both risks shows that every other breaks one, and one that clearly
    keeps both shows that a plan exists. Newton's method looks for either between the quantiles.
    """
    (p0, q0, d), (p1, q1, _) = good, bad
    if d <= 1e-30 or min(p0, q0, p1, q1) <= 1e-300 * d:
        return False
    cut = _first_cut(good, bad, alpha, beta)
    for _ in range(_MOST_CUTS if d > 1e-7 and min(alpha, beta) > 1e-12 else 0):
        if not 1e-200 < cut < 0.999:
            break
        _, producer, good_density = _beta_tails(good, cut)
        consumer, _, bad_density = _beta_tails(bad, cut)
        if producer > alpha * (1.0 + _CLEAR) + 1e-12 and consumer > beta * (1.0 + _CLEAR) + 1e-12:
            return True
        if producer < alpha * (1.0 - _CLEAR) - 1e-12 and consumer < beta * (1.0 - _CLEAR) - 1e-12:
            return False
        to_good = math.log(producer / alpha) * producer / good_density
        to_bad = math.log(beta / consumer) * consumer / bad_density
        cut *= math.exp(0.5 * (to_good + to_bad))
    return -lower_quantile(mirrored(good), alpha) >= lower_quantile(bad, beta)
