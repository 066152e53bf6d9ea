"""Group plans: g testers of r units. A lot passes if no tester has more than k failures."""

import math

import numpy as np

from relplan_kernels.jit import kernel, merged
from relplan_kernels.laws import Shares
from relplan_kernels.laws.inverse import least_k
from relplan_kernels.laws.special import log_share
from relplan_kernels.laws.urn import Urn, tails
from relplan_kernels.rows import INFEASIBLE, OK, OVER_LIMIT, TIE, Flag, Floats, over_rows, unstacked


@merged
def _log_pass(k: float, size: float, urn: Urn) -> float:
    """log P(one tester passes)."""
    lower, upper, _ = tails(k, size, urn)
    return log_share(lower, upper) if upper > 0.01 else math.log1p(-upper)


@merged
def _fewest_groups(
    size: float, good: Urn, bad: Urn, alpha: float, beta: float, most: float
) -> tuple[float, float, float]:
    """status, groups and k.

    The groups that the consumer needs rise with k, and the k that the producer needs rises with
    the groups. Raising each in turn to what the other needs ends at the least pair.
    """
    k = 0.0
    while k < size:
        groups = max(1.0, np.ceil(math.log(beta * TIE) / -abs(_log_pass(k, size, bad))))
        if groups > 1e15:
            # Rounding the groups up no longer matters, and k = size - 1 tells the lots apart best.
            hopeless = (good[0] / bad[0]) ** size > math.log1p(-alpha) / math.log(beta)
            return (INFEASIBLE if hopeless else OVER_LIMIT), math.nan, math.nan
        if -math.expm1(groups * _log_pass(k, size, good)) <= alpha * TIE:
            return (OK if groups <= most else OVER_LIMIT), groups, k
        k = least_k(size, good, -math.expm1(math.log1p(-alpha) / groups), k)
    return INFEASIBLE, math.nan, math.nan


@kernel
def fewest_groups_rows(
    stop: Flag,
    out: Floats,
    size: Floats,
    p0: Floats,
    q0: Floats,
    p1: Floats,
    q1: Floats,
    alpha: Floats,
    beta: Floats,
    most: Floats,
) -> None:
    """`_fewest_groups` for each row."""
    for i in range(size.size):
        if stop[0]:
            return
        good, bad = (p0[i], q0[i], 0.0), (p1[i], q1[i], 0.0)
        answer = _fewest_groups(size[i], good, bad, alpha[i], beta[i], most[i])
        out[0, i], out[1, i], out[2, i] = answer


def fewest_groups(
    size: Floats, good: Shares, bad: Shares, alpha: Floats, beta: Floats, most: Floats
) -> list[Floats]:
    """The status, groups and k of each row."""
    return unstacked(over_rows(fewest_groups_rows, 3, size, *good, *bad, alpha, beta, most))
