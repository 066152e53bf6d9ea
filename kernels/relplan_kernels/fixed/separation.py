"""Whether any sample size can tell a good lot from a bad one.

With d > 0 an endless sample only reveals the lot's own failure probability, a draw from a beta
law. By Neyman and Pearson no finite test beats the best rule on that draw. So no plan exists
unless the good law's upper alpha quantile lies below the bad law's lower beta quantile.
"""

import math

from relplan_kernels.jit import inlined, scalar
from relplan_kernels.laws.special import (
    beta_cdf,
    beta_quantile,
    beta_upper_quantile,
    log_gamma,
    normal_quantile,
)
from relplan_kernels.laws.urn import Urn, mirrored


@scalar
def lower_quantile(urn: Urn, risk: float) -> float:
    """The log odds of the failure probability that a share `risk` of lots falls below."""
    p, q, d = urn
    a, b = p / d, q / d
    if min(a, b) > 1e12:  # normal to within a millionth of its spread
        z = normal_quantile(risk, 1.0 - risk)
        return math.log(p / q) + z * math.sqrt(d / (p * q))
    x = beta_quantile(a, b, risk)
    if 1e-200 < x < 0.99:
        return math.log(x / (1.0 - x))
    if x >= 0.99:
        x = beta_upper_quantile(b, a, risk)
        if x > 1e-200:
            return math.log((1.0 - x) / x)
        a, b, log_risk, sign = b, a, math.log1p(-risk), -1.0
    else:
        log_risk, sign = math.log(risk), 1.0
    # So near the end, the tail is x^a / (a B(a, b)).
    return sign * (log_risk + log_gamma(a + 1.0) + log_gamma(b) - log_gamma(a + b)) / a


@inlined
def crowded(p0: float, p1: float, d: float) -> bool:
    """A hint, not a proof: at the usual risks, lots this close are at or past the edge."""
    return (math.sqrt(p1) - math.sqrt(p0)) ** 2 < 1.6 * d


@scalar
def inseparable(good: Urn, bad: Urn, alpha: float, beta: float) -> bool:
    """True if it is proved that no plan exists. The urns must have the same d."""
    (p0, q0, d), (p1, q1, _) = good, bad
    if d <= 1e-30 or min(p0, q0, p1, q1) <= 1e-300 * d:
        return False
    # One cut-off settles most cases: if it breaks both risks so does every other one.
    z0, z1 = normal_quantile(alpha, 1.0 - alpha), normal_quantile(beta, 1.0 - beta)
    weight = z0 / (z0 + z1) if z0 + z1 < 0.0 else 0.5
    cut = (math.sqrt(p0) + weight * (math.sqrt(p1) - math.sqrt(p0))) ** 2 - 0.25 * d
    if p1 < d:  # the bad law is J-shaped, and its lower tail is about (x / d)^a / Gamma(a + 1)
        cut = d * math.exp((math.log(1.2 * beta) + log_gamma(p1 / d + 1.0)) * d / p1)
    if 1e-300 < cut < 0.99 and alpha > 1e-6:
        producer = 1.0 - beta_cdf(p0 / d, q0 / d, cut)
        consumer = beta_cdf(p1 / d, q1 / d, cut)
        if (producer > alpha) == (consumer > beta):
            return producer > alpha
    return -lower_quantile(mirrored(good), alpha) >= lower_quantile(bad, beta)
