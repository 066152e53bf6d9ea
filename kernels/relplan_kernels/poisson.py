"""Fixed-duration MTBF tests. P(at most k failures in an exposure x) is Q(k + 1, x)."""

import math

from relplan_kernels.jit import kernel, scalar
from relplan_kernels.laws.elementary import ceil, floor
from relplan_kernels.laws.gamma import gamma_log_quantile, gamma_tails, log_normaliser
from relplan_kernels.laws.special import normal_quantile
from relplan_kernels.rows import TIE, Flag, Floats, Table, one_result

MOST_FAILURES = 1e8
_CLEAR = 1e-9


@scalar
def _enough(k: float, x: float, discrimination: float, alpha: float, beta: float) -> bool:
    """With x NaN: whether k can keep both risks. Otherwise: whether k + 1 breaks beta at x.

    Both turn from false to true once as k rises: gamma laws get less spread out in log x.
    """
    if math.isnan(x):
        # An exposure that keeps both risks settles it, and so does one that breaks both.
        spread, normaliser = 1.0 / (9.0 * (k + 1.0)), log_normaliser(k + 1.0)
        least = (1.0 - spread - normal_quantile(beta, 1.0 - beta) * math.sqrt(spread)) ** 3
        most = (
            discrimination
            * (1.0 - spread + normal_quantile(alpha, 1.0 - alpha) * math.sqrt(spread)) ** 3
        )
        x = (k + 1.0) * 0.5 * (least + max(most, 0.0))
        u = math.log(x)
        consumer = gamma_tails(k + 1.0, x, u, normaliser)[1]
        producer = gamma_tails(
            k + 1.0, x / discrimination, u - math.log(discrimination), normaliser
        )[0]
        if max(producer / alpha, consumer / beta) < 1.0 - _CLEAR:
            return True
        if min(producer / alpha, consumer / beta) > 1.0 + _CLEAR:
            return False
        u = gamma_log_quantile(k + 1.0, 1.0 - beta, beta) - math.log(discrimination)
        return gamma_tails(k + 1.0, math.exp(u), u, normaliser)[0] <= alpha * TIE
    return gamma_tails(k + 2.0, x, math.log(x), log_normaliser(k + 2.0))[1] > beta * TIE


@scalar
def _guess(x: float, discrimination: float, alpha: float, beta: float) -> float:
    """k by Wilson and Hilferty's approximation, which is a quadratic in 1 / sqrt(k + 1)."""
    z = -normal_quantile(beta, 1.0 - beta)
    if not math.isnan(x):
        return floor(x - z * math.sqrt(x) + (z * z - 4.0) / 6.0)
    root = discrimination ** (1 / 3)
    b = (z - root * normal_quantile(alpha, 1.0 - alpha)) / (root - 1.0)
    return ceil((b + math.sqrt(b * b + 4.0)) ** 2 / 36.0 - 1.0)


@kernel
def failures_allowed_rows(
    stop: Flag, out: Table, x: Floats, discrimination: Floats, alpha: Floats, beta: Floats
) -> None:
    """The least k that is `_enough`, for each row; NaN if it is above MOST_FAILURES."""
    for i in range(x.size):
        if stop[0]:
            return
        question = x[i], discrimination[i], alpha[i], beta[i]
        low, high, reach = -1.0, MOST_FAILURES + 1.0, 1.0
        k = _guess(*question)
        while high - low > 1.0:
            k = min(max(k, low + 1.0), high - 1.0) if k == k else low + 1.0
            if _enough(k, *question):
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
