"""Normal approximations, for deciding where to look. No result rests on them.

Twice the arcsine of the root of the share failed is nearly normal, with variance 1 / n + d.
"""

import math

from relplan_kernels.jit import inlined
from relplan_kernels.laws.elementary import log
from relplan_kernels.laws.urn import Urn


@inlined
def rough_z(risk: float) -> float:
    """The normal quantile above which a share `risk` lies, to 0.003 (Hastings)."""
    t = math.sqrt(-2.0 * log(max(min(risk, 1.0 - risk), 1e-299)))
    z = t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t))
    return z if risk <= 0.5 else -z


@inlined
def separation(good: Urn, bad: Urn) -> float:
    """How far apart two lots are on that scale."""
    (p0, q0, _), (p1, q1, _) = good, bad
    sine = (math.sqrt(p1 * q0) - math.sqrt(p0 * q1)) / (p0 + q0)
    return sine * (2.0 + sine * sine * (1 / 3 + 0.5 * sine * sine))


@inlined
def noise(n: float, urn: Urn) -> float:
    """The variance on that scale. Sampling most of a finite lot takes it to nearly 0."""
    p, q, d = urn
    return max((p + q + n * d) / (n * (p + q + d)), 1e-3 / (n * n))


@inlined
def rough_n(variance: float, urn: Urn) -> float:
    """The n that has this `noise`. It is infinite if the lots' own is greater."""
    p, q, d = urn
    return (p + q) / max(variance * (p + q + d) - d, 0.0)


@inlined
def rough_k(n: float, urn: Urn, z: float) -> float:
    """About half a failure above the count that is z deviations up (Cornish and Fisher)."""
    p, q, d = urn
    share = p / (p + q)
    spread = n * math.sqrt(noise(n, urn) * share * (q / (p + q)))
    skew = (1.0 - 2.0 * share) * (p + q + 2.0 * n * d) / (p + q + 2.0 * abs(d))
    return n * share + z * spread + min(skew * (z * z - 1.0) / 6.0, z * spread) + 0.5
