"""The urn's tails solved for n, for k or for p: guess, then correct exactly."""

import math

import numpy as np

from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws.special import normal_quantile
from relplan_kernels.laws.urn import Urn, tails
from relplan_kernels.rows import TIE, Flag, Floats

_NEWTON_STEPS = 8  # after these, every second step bisects, which bounds the worst case
_MOST_LOG_ODDS = 700.0


@inlined
def _next_probe(guess: float, low: float, high: float, step: int) -> float:
    """A whole number strictly between low and high: the guess, unless guessing has gone badly."""
    if not low - 1.0 < guess < 16.0 * (high + 1.0) or (step > _NEWTON_STEPS and step % 2 == 1):
        guess = min(0.5 * (low + high), 4.0 * (low + 2.0))
    return min(max(np.ceil(guess), low + 1.0), high - 1.0)


@scalar
def least_n(k: float, urn: Urn, risk: float, low: float, most: float) -> tuple[float, float]:
    """The least n in (low, most] with P(X <= k) within `risk`, and that probability.

    It is `most + 1` if there is none. The first guess is Wilson and Hilferty's gamma quantile,
    and the corrections are Newton steps on the logarithm of the tail.
    """
    p, q, d = urn
    limit, high, found = risk * TIE, most + 1.0, math.nan
    spread = 1.0 / (9.0 * (k + 1.0))
    root = 1.0 - spread - normal_quantile(risk, 1.0 - risk) * math.sqrt(spread)
    guess = (k + 1.0) * root * root * root * ((p + q) / p - 0.5) + 0.5 * k
    low, step = max(low, k), 0
    while high - low > 1.0:
        n = _next_probe(guess, low, high, step)
        lower, _, at_k = tails(k, n, urn)
        drop = at_k * (n - k) * (p + k * d) / (n * (q + (n - 1.0 - k) * d))  # from n - 1 to n
        if lower > limit:
            low = n
        else:
            high, found = n, lower
            if lower + drop > limit * (1.0 + 1e-9):
                break
        guess = n + math.log(lower / limit) / math.log(1.0 + drop / lower)
        step += 1
    return max(high, min(low, most) + 1.0), found


@scalar
def least_k(n: float, urn: Urn, risk: float, low: float) -> float:
    """The least k above `low` with P(X > k) within `risk`. It is n at most."""
    p, q, d = urn
    limit, high, step = risk * TIE, n, 0
    share = p / (p + q)
    variance = n * share * (q / (p + q)) * (p + q + n * d) / (p + q + d)
    guess = n * share - 0.5 - normal_quantile(risk, 1.0 - risk) * math.sqrt(variance)
    while high - low > 1.0:
        k = _next_probe(guess, low, high, step)
        _, upper, at_k = tails(k, n, urn)
        if upper > limit:
            low = k
        else:
            high = k
            if upper + at_k > limit * (1.0 + 1e-9):
                break
        guess = k + math.log(upper / limit) / math.log(1.0 + at_k / upper)
        step += 1
    return high


@inlined
def from_log_odds(x: float) -> tuple[float, float]:
    odds = math.exp(x)
    return odds / (1.0 + odds), 1.0 / (1.0 + odds)


@inlined
def _guess_log_odds(k: float, n: float, d: float, z: float) -> float:
    """The beta quantile of Abramowitz and Stegun, 26.5.22, widened for the dispersion."""
    a, b = 1.0 / (2.0 * k + 1.0), 1.0 / (2.0 * (n - k) - 1.0)
    h, skew = 2.0 / (a + b), (z * z - 3.0) / 6.0
    width = math.sqrt((h + skew) * (1.0 + n * d / (1.0 + d))) / h
    shift = z * width - (b - a) * (skew + 5.0 / 6.0 - 2.0 / (3.0 * h))
    return math.log((k + 1.0) / (n - k)) - 2.0 * min(max(shift, -4.0), 4.0)


@scalar
def failure_probability(
    k: float, n: float, d: float, lower: float, upper: float, odds: float
) -> tuple[float, float]:
    """The (p, q) at which P(X <= k) is `lower`, and `upper` above. `odds` guesses p / q, or is NaN.

    The secant method on the logarithm of the smaller tail against the log odds of p, inside a
    bracket. The relative error of p and q is about 1e-14.
    """
    x = (
        math.log(odds)
        if 1e-300 < odds < 1e300
        else _guess_log_odds(k, n, d, normal_quantile(lower, upper))
    )
    low, high, reach = -_MOST_LOG_ODDS, _MOST_LOG_ODDS, 1.0
    last_x, last_miss = math.nan, math.nan
    for step in range(200):
        p, q = from_log_odds(x)
        below, above, at_k = tails(k, n, (p, q, d))
        tail = below if lower < upper else above
        miss = math.log(lower / below) if lower < upper else math.log(above / upper)  # rises in x
        if miss == 0.0:
            break
        low, high = (x, high) if miss < 0.0 else (low, x)
        # The binomial's exact slope serves for the first step.
        slope = (miss - last_miss) / (x - last_x) if step else at_k * (n - k) * p / tail
        last_x, x = x, x - miss / slope
        if abs(miss * last_miss) < 1e-13 and low <= x <= high:  # the secant's error is this product
            break
        if high - low < 1e-15 * max(1.0, abs(last_x)):
            x = last_x
            break
        if not low < x < high or abs(x - last_x) > reach or (step > 3 * _NEWTON_STEPS and step % 2):
            x = min(max(0.5 * (low + high), last_x - reach), last_x + reach)
            reach *= 2.0
        last_miss = miss
    return from_log_odds(x)


@kernel
def least_n_rows(
    stop: Flag, out: Floats, k: Floats, p: Floats, q: Floats, d: Floats, risk: Floats, most: Floats
) -> None:
    """`least_n` for each row, or NaN where there is none."""
    for i in range(k.size):
        if stop[0]:
            return
        n, _ = least_n(k[i], (p[i], q[i], d[i]), risk[i], 0.0, most[i])
        out[0, i] = n if n <= most[i] else math.nan


@kernel
def least_k_rows(
    stop: Flag, out: Floats, n: Floats, p: Floats, q: Floats, d: Floats, risk: Floats
) -> None:
    """`least_k` for each row."""
    for i in range(n.size):
        if stop[0]:
            return
        out[0, i] = least_k(n[i], (p[i], q[i], d[i]), risk[i], -1.0)


@kernel
def failure_probability_rows(
    stop: Flag, out: Floats, k: Floats, n: Floats, d: Floats, lower: Floats, upper: Floats
) -> None:
    """`failure_probability` for each row."""
    for i in range(k.size):
        if stop[0]:
            return
        if k[i] < n[i] and lower[i] >= 0.0:
            out[0, i], out[1, i] = failure_probability(
                k[i], n[i], d[i], lower[i], upper[i], math.nan
            )
        else:
            out[0, i] = out[1, i] = math.nan
