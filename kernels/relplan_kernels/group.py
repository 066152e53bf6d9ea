"""Group plans: g testers of r units. A lot passes if no tester has more than k failures."""

import math

from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws import Shares
from relplan_kernels.laws.elementary import ceil
from relplan_kernels.laws.inverse import least_k
from relplan_kernels.laws.special import log_share
from relplan_kernels.laws.urn import Urn, one_more_failure, tails
from relplan_kernels.rows import (
    INFEASIBLE,
    OK,
    OVER_LIMIT,
    TIE,
    Flag,
    Floats,
    Table,
    over_rows,
    unstacked,
)

_MOST_STEPS = 32


@inlined
def _log_pass(lower: float, upper: float) -> float:
    """log P(one tester passes), from its two tails."""
    return log_share(lower, upper) if upper > 0.01 else math.log1p(-upper)


@inlined
def _next_k(k: float, size: float, good: Urn, upper: float, at_k: float, risk: float) -> float:
    """A larger k, up to the least at which a tester keeps `risk`: by taking off terms."""
    enough = risk * (1.0 + 1e-9) + 1e-10 * upper
    for _ in range(_MOST_STEPS):
        at_k *= one_more_failure(k, size - k, good)
        k, upper = k + 1.0, upper - at_k
        if not upper > enough or k == size:
            return k
    return least_k(size, good, risk, k)


@scalar
def _fewest_groups(
    size: float, good: Urn, bad: Urn, alpha: float, beta: float, most: float
) -> tuple[float, float, float, float, float]:
    """status, groups, k, and the producer's and the consumer's risks.

    The groups that the consumer needs rise with k, and the k that the producer needs rises with
    the groups. Raising each in turn to what the other needs ends at the least pair.
    """
    k, log_alpha, log_beta, status = 0.0, math.log1p(-alpha), math.log(beta * TIE), INFEASIBLE
    while k < size:
        lower, upper, _ = tails(k, size, bad)
        log_bad = _log_pass(lower, upper)
        groups = max(1.0, ceil(log_beta / -abs(log_bad)))
        if groups > 1e15:
            # Rounding the groups up no longer matters, and k = size - 1 tells the lots apart best.
            hopeless = (good[0] / bad[0]) ** size > log_alpha / log_beta
            status = INFEASIBLE if hopeless else OVER_LIMIT
            break
        lower, upper, at_k = tails(k, size, good)
        each = -log_alpha / groups  # a little above the risk that one tester may have
        if upper <= each * (1.0 + 1e-9):
            producer = 0.0 - math.expm1(groups * _log_pass(lower, upper))
            if producer <= alpha * TIE:
                status = OK if groups <= most else OVER_LIMIT
                return status, groups, k, producer, math.exp(groups * log_bad)
        k = _next_k(k, size, good, upper, at_k, each)
    return status, math.nan, math.nan, math.nan, math.nan


@kernel
def fewest_groups_rows(
    stop: Flag,
    out: Table,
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
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = answer


def fewest_groups(
    size: Floats, good: Shares, bad: Shares, alpha: Floats, beta: Floats, most: Floats
) -> list[Floats]:
    """The status, groups, k and the two risks of each row."""
    return unstacked(over_rows(fewest_groups_rows, 5, size, *good, *bad, alpha, beta, most))
