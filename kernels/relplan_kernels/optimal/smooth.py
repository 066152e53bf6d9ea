"""A second-order bound for the optimal search, for boxes of plans with n in the thousands.

A plan's spread is the least gap between two lots that it can tell apart: the log time from which
it keeps the consumer's risk, less the one up to which it would keep the producer's with no gap.
The spread and the earliest time are both smooth in log(k + 1) and log m, so inside a box they stay
close to their interpolation between the corners. How close is measured, not proved:
see `curvature`.
"""

import math

from relplan_kernels.jit import inlined, kernel, merged
from relplan_kernels.laws.inverse import failure_probability
from relplan_kernels.laws.lifetimes import Law, log_time
from relplan_kernels.rows import Floats

Box = tuple[float, float, float, float]
"""The least k, the most k, the least m and the most m, where m = n - k."""

SMOOTH_FROM = 1000.0
"""The least n at which the search relies on this module."""


@kernel
def curvature(alpha: float, beta: float) -> float:
    """A bound on the second derivatives of log spread with respect to log(k + 1) and to log m.

    Twice it bounds the ratio of the earliest log time's second derivative to its first. Each bound
    is over twice the largest value that the tests find over all laws, shapes and dispersions.
    """
    return 0.5 + math.log(min(alpha, beta)) ** 2 / 50.0


@inlined
def _key(k: float, m: float) -> int:
    return (int(k) << 32) + int(m)


@merged
def earliest_feasible(
    question: tuple[float, float, float, Law, float],
    box: Box,
    corners: dict[int, tuple[float, float]],
    warmth: Floats,
) -> float:
    """A lower bound on the log time of every plan in the box whose spread is within the gap.

    `corners` keeps each corner's log time and spread. Far corners are taken one step out, so that
    neighbouring boxes share them. `warmth` holds the last two roots, as starts for the next.
    """
    d, alpha, beta, law, gap = question
    k0, k1, m0, m1 = box
    k1, m1 = k1 + (k1 > k0), m1 + (m1 > m0)
    for k, m in ((k0, m1), (k1, m0), (k0, m0), (k1, m1)):
        if _key(k, m) not in corners:
            u = spread = 0.0
            for side, (lower, upper) in enumerate(((beta, 1.0 - beta), (1.0 - alpha, alpha))):
                p, q = failure_probability(k, k + m, d, lower, upper, warmth[side] * (k + 1.0) / m)
                warmth[side] = p / q * m / (k + 1.0)
                time = log_time(law, p, q)
                u, spread = (u, u - time) if side else (time, 0.0)
            corners[_key(k, m)] = u, spread
    points = (
        corners[_key(k0, m1)],
        corners[_key(k1, m0)],
        corners[_key(k0, m0)],
        corners[_key(k1, m1)],
    )
    first, last = points[0][0], points[1][0]
    if not min(points[0][1], points[1][1], points[2][1], points[3][1]) > 1e-12:
        return first
    sides = math.log((k1 + 1.0) / (k0 + 1.0)), math.log(m1 / m0)
    bend = curvature(alpha, beta)
    allowed = math.log(gap * (1.0 + 1e-10) + 1e-13) + bend / 8.0 * (sides[0] ** 2 + sides[1] ** 2)
    # An interpolated (time, log spread) lies in the corners' convex hull. The hull's earliest point
    # with an allowed spread is a corner, or lies on a line between two.
    least = math.inf
    for u, spread in points:
        if math.log(spread) <= allowed:
            for other_u, other in points:
                share = (
                    0.0
                    if math.log(other) <= allowed
                    else (allowed - math.log(spread)) / math.log(other / spread)
                )
                least = min(least, u, u + share * (other_u - u))
    reach = 2.0 * bend * (sides[0] + sides[1])
    dip = reach / 8.0 * math.exp(min(0.5 * reach, 100.0)) * (last - first)
    return max(first, least - dip) - 1e-13 * abs(first)
