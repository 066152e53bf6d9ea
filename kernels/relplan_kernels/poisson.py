"""Fixed-duration MTBF tests. P(at most k failures in an exposure x) is Q(k + 1, x)."""

import math

from relplan_kernels.jit import inlined, kernel
from relplan_kernels.laws.elementary import ceil, exp_and_expm1, floor, log
from relplan_kernels.laws.gamma import gamma_log_quantile, gamma_tails, log_normaliser
from relplan_kernels.laws.guesses import rough_z
from relplan_kernels.rows import TIE, Flag, Floats, Table, one_result

Pair = tuple[float, float]

MOST_FAILURES = 1e8
_CLEAR = 1e-9


@inlined
def _keeps_both(k: float, discrimination: float, risks: Pair, deviations: Pair) -> bool:
    """Whether some exposure keeps both risks.

    It turns from false to true once as k rises: gamma laws get less spread out in log x.
    """
    (alpha, beta), (z_alpha, z_beta) = risks, deviations
    spread, normaliser = 1.0 / math.sqrt(9.0 * (k + 1.0)), log_normaliser(k + 1.0)
    least = (1.0 + spread * (z_beta - spread)) ** 3
    most = discrimination * max(1.0 - spread * (z_alpha + spread), 0.0) ** 3
    # An exposure that keeps both risks settles it, and so does one that breaks both.
    x = (k + 1.0) * max(0.5 * (least + most), 1e-9)
    good_x = x / discrimination
    consumer = gamma_tails(k + 1.0, x, math.log(x), normaliser)[1]
    producer = gamma_tails(k + 1.0, good_x, math.log(good_x), normaliser)[0]
    if producer < alpha * (1.0 - _CLEAR) and consumer < beta * (1.0 - _CLEAR):
        return True
    if producer > alpha * (1.0 + _CLEAR) and consumer > beta * (1.0 + _CLEAR):
        return False
    u = gamma_log_quantile(k + 1.0, 1.0 - beta, beta) - math.log(discrimination)
    return gamma_tails(k + 1.0, math.exp(u), u, normaliser)[0] <= alpha * TIE


@inlined
def _is_too_many(k: float, x: float, beta: float) -> bool:
    """Whether allowing k failures breaks the consumer's risk at an exposure."""
    return gamma_tails(k + 1.0, x, math.log(x), log_normaliser(k + 1.0))[1] > beta * TIE


@inlined
def _guess(x: float, discrimination: float, z_alpha: float, z_beta: float) -> float:
    """k by Wilson and Hilferty's approximation, which is a quadratic in 1 / sqrt(k + 1)."""
    if not math.isnan(x):
        return floor(x - z_beta * math.sqrt(x) + (z_beta * z_beta - 4.0) / 6.0)
    root = exp_and_expm1(log(min(discrimination, 1e299)) / 3.0)[0]
    b = (z_beta + root * z_alpha) / (root - 1.0)
    return ceil((b + math.sqrt(b * b + 4.0)) ** 2 / 36.0 - 1.0)


@kernel
def failures_allowed_rows(
    stop: Flag, out: Table, x: Floats, discrimination: Floats, alpha: Floats, beta: Floats
) -> None:
    """`least_failures` where x is NaN, and else `most_failures`; NaN above MOST_FAILURES."""
    for i in range(x.size):
        if stop[0]:
            return
        risks, deviations = (alpha[i], beta[i]), (rough_z(alpha[i]), rough_z(beta[i]))
        low, high, reach = -1.0, MOST_FAILURES + 1.0, 1.0
        k = _guess(x[i], discrimination[i], *deviations)
        while high - low > 1.0:
            k = min(max(k, low + 1.0), high - 1.0) if k == k else low + 1.0
            if math.isnan(x[i]):
                enough = _keeps_both(k, discrimination[i], risks, deviations)
            else:
                enough = _is_too_many(k + 1.0, x[i], beta[i])
            if enough:
                high, k = k, max(k - reach, floor(0.5 * (low + k)))
            else:
                low, k = k, min(k + reach, floor(0.5 * (k + high)))
            reach *= 2.0
        out[0, i] = high if high <= MOST_FAILURES else math.nan


def least_failures(discrimination: Floats, alpha: Floats, beta: Floats) -> Floats:
    """The least k at which some exposure keeps both risks."""
    return one_result(failures_allowed_rows, math.nan, discrimination, alpha, beta)


def most_failures(exposure: Floats, beta: Floats) -> Floats:
    """The largest k that keeps the consumer's risk at this exposure, or 0 if none does."""
    return one_result(failures_allowed_rows, exposure, math.nan, math.nan, beta)
