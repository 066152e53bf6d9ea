"""The risks and the expected units of a two-stage plan, right for every plan and every lot.

X1 counts the failures among the first n1 units, and X those among all n. Both stages are draws
from one urn. No risk is taken as one less another, so a tiny one keeps its digits.
"""

import math
from typing import NamedTuple

from relplan_kernels.jit import kernel, scalar
from relplan_kernels.laws.urn import Urn, mirrored, one_more_failure, pmf, tails
from relplan_kernels.rows import Flag, Floats, Table

_FAINT = 1e-280  # a term below this has too few digits left to carry a recurrence


class Stages(NamedTuple):
    """Go on to the second stage if low < X1 <= high, and then accept if X <= k.

    So `low` is accept1, and `high` is reject1 - 1.
    """

    n1: int
    low: int
    high: int
    n: int
    k: int


@scalar
def _above(plan: Stages, urn: Urn) -> float:
    """P(X1 > high) + P(low < X1 <= high, X > k), for -1 <= low <= high <= n1.

    After x failures the second stage is an urn of its own. Its chance of more than k - x rises,
    from x to x + 1, by (p + k d) / (p + x d) times its chance of exactly k - x: each is a beta
    integral, and the difference is an integration by parts.
    """
    p, q, d = urn
    n1, n2, k = float(plan.n1), float(plan.n - plan.n1), float(plan.k)
    high = max(min(plan.high, plan.k), plan.low)  # past k failures, the second stage is lost
    if high < 0 or min(p, q) == 0.0:
        every_unit = high < plan.n1 or (plan.low < plan.n1 and plan.k < plan.n)
        return 1.0 if high < 0 or (q == 0.0 and every_unit) else 0.0
    total, scale = tails(float(high), n1, urn)[1], 1.0 / (1.0 + n1 * d)
    start = max(plan.low + 1, plan.k + plan.n1 - plan.n + 1)  # below this it cannot be lost
    at_x = over = exactly = 0.0
    for count in range(start, high + 1):
        x = float(count)
        second = (p + x * d) * scale, (q + (n1 - x) * d) * scale, d * scale
        if count == start:
            _, over, exactly = tails(k - x, n2, second)
        elif not _FAINT < exactly < 2.0:
            exactly = pmf(k - x, n2 - k + x, second)
        if not _FAINT < at_x < 2.0:
            at_x = pmf(x, n1 - x, urn)
        total += at_x * over
        share = exactly / (p + x * d)
        over += share * (p + k * d)
        exactly = share * (k - x) * (q + (n1 - x - 1.0) * d) / (n2 - k + x + 1.0)
        at_x *= one_more_failure(x, n1 - x, urn)
    return min(total, 1.0)


@scalar
def risk(plan: Stages, urn: Urn, of_failing: bool) -> float:
    """The chance of failing the test, or of passing it, which is failing it on survivors."""
    n1, low, high, n, k = plan
    low, high = min(low, n1), min(high, n1)
    if of_failing:
        return _above(Stages(n1, low, high, n, k), urn)
    return _above(Stages(n1, n1 - high - 1, n1 - low - 1, n, n - k - 1), mirrored(urn))


@scalar
def second_stage(n1: int, low: int, high: int, urn: Urn) -> float:
    """P(low < X1 <= high), from the smaller tails."""
    to_low, past_low, _ = tails(float(min(low, n1)), float(n1), urn)
    to_high, past_high, _ = tails(float(min(high, n1)), float(n1), urn)
    return max(past_low - past_high if past_low < to_high else to_high - to_low, 0.0)


@kernel
def outcomes_rows(
    stop: Flag,
    out: Table,
    n1: Floats,
    accept1: Floats,
    reject1: Floats,
    n: Floats,
    k: Floats,
    p: Floats,
    q: Floats,
    d: Floats,
    of_failing: Floats,
) -> None:
    """`risk` and the expected units, for each row."""
    for i in range(n.size):
        if stop[0]:
            return
        out[0, i] = out[1, i] = math.nan
        if accept1[i] < min(reject1[i], k[i] + 1.0, n1[i]) and n1[i] <= n[i] and p[i] + q[i] > 0.0:
            plan = Stages(int(n1[i]), int(accept1[i]), int(reject1[i]) - 1, int(n[i]), int(k[i]))
            urn = p[i], q[i], d[i]
            out[0, i] = risk(plan, urn, of_failing[i] > 0.0)
            out[1, i] = n1[i] + (n[i] - n1[i]) * second_stage(plan.n1, plan.low, plan.high, urn)
