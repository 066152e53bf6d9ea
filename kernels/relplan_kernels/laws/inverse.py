"""The urn's tails solved for n, for k or for p: guess, then correct exactly."""

import math

from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws.elementary import ceil, exp_and_expm1, log1p_over_x, log_of
from relplan_kernels.laws.guesses import rough_z
from relplan_kernels.laws.special import log_share, normal_quantile
from relplan_kernels.laws.urn import Urn, tails
from relplan_kernels.rows import TIE, Flag, Floats, Table

_NEWTON_STEPS = 8  # after these, every second step bisects, which bounds the worst case
_MOST_LOG_ODDS = 700.0


@inlined
def _next_probe(guess: float, low: float, high: float, step: int) -> float:
    """A whole number strictly between low and high: the guess, unless guessing has gone badly."""
    if not low - 1.0 < guess < 16.0 * (high + 1.0) or (step > _NEWTON_STEPS and step % 2 == 1):
        guess = min(0.5 * (low + high), 4.0 * (low + 2.0))
    return min(max(ceil(guess), low + 1.0), high - 1.0)


@inlined
def _stretched(units: float, waste: float) -> float:
    """The units that do the work of so many, if lots vary: n units count as log(1 + n w) / w."""
    return math.expm1(min(units * waste, 30.0)) / waste if waste > 1e-15 else units


@scalar
def least_n(k: float, urn: Urn, risk: float, low: float, most: float) -> tuple[float, float]:
    """The least n in (low, most] with P(X <= k) within `risk`, and that probability.

    It is `most + 1` if there is none. The first guess is Wilson and Hilferty's gamma quantile,
    and the corrections are Newton steps on the logarithm of the tail.
    """
    p, q, d = urn
    limit, high, found = risk * TIE, most + 1.0, math.nan
    spread = 1.0 / (9.0 * (k + 1.0))
    root = 1.0 - spread + rough_z(risk) * math.sqrt(spread)
    guess = (k + 1.0) * root * root * root * ((p + q) / p - 0.5) + 0.5 * k
    guess, low, step = _stretched(guess, d / (k + 1.0)), max(low, k), 0
    while high - low > 1.0:
        n = _next_probe(min(guess, high), low, high, step)
        lower, _, at_k = tails(k, n, urn)
        drop = at_k * (n - k) * (p + k * d) / (n * (q + (n - 1.0 - k) * d))  # from n - 1 to n
        if lower > limit:
            low = n
        else:
            high, found = n, lower
            if lower + drop > limit * (1.0 + 1e-9):
                break
        guess = n + _stretched(
            math.log(lower / limit) / math.log(1.0 + drop / lower), d / (k + 1.0 + n * d)
        )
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
def _guess_log_odds(k: float, n: float, d: float, lower: float, upper: float) -> float:
    """The beta quantile of Abramowitz and Stegun, 26.5.22, widened for the dispersion.

    Where the lots' law is J-shaped, the sample is taken as smaller, as in `_stretched`.
    """
    waste = n * d / (k + 1.0)
    shrunk = log1p_over_x(waste) if k == 0.0 or waste > 0.5 else 1.0
    if k == 0.0:
        return math.log(math.expm1(min(-log_share(lower, upper) / (n * shrunk), 600.0)))
    d, z = d if shrunk == 1.0 else 0.0, rough_z(upper) if upper < lower else -rough_z(lower)
    a, b = 1.0 / (2.0 * k + 1.0), 1.0 / (2.0 * (n - k) - 1.0)
    h, skew = 2.0 / (a + b), (z * z - 3.0) / 6.0
    width = math.sqrt((h + skew) * (1.0 + n * d / (1.0 + d))) / h
    shift = z * width - (b - a) * (skew + 5.0 / 6.0 - 2.0 / (3.0 * h))
    return math.log((k + 1.0) / ((n - k) * shrunk)) - 2.0 * min(max(shift, -4.0), 4.0)


@inlined
def _clipped(factor: float) -> float:
    return min(max(factor, 0.5), 2.0)


@inlined
def _shape_of_tail(k: float, m: float, urn: Urn, hazard: float, lower: bool) -> tuple[float, float]:
    """The slope of a tail's logarithm in the log odds of p, and the slope's own relative slope.

    Moving p by d moves a tail by a single term. The terms up and down give both, exactly at d = 0.
    """
    p, q, d = urn
    up, down = q * (p + k * d), p * (q + (m - 1.0) * d)
    slope = hazard * m * p * math.sqrt(up / down)
    bend = 2.0 * p * q * (k * q - (m - 1.0) * p) / (up + down) + q - p
    return slope, bend + (slope if lower else -slope)


@scalar
def failure_probability(
    k: float, n: float, d: float, lower: float, upper: float, odds: float
) -> tuple[float, float]:
    """The (p, q) at which P(X <= k) is `lower`, and `upper` above. `odds` guesses p / q, or is NaN.

    Halley's method on the logarithm of the smaller tail against the log odds of p, inside a
    bracket, with the slope from a secant if d > 0. The relative error of p and q is about 1e-14.
    """
    if k == 0.0 and d == 0.0 and lower > 1e-290 and upper > 1e-280:
        q, minus_p = exp_and_expm1(log_of(lower, upper) / n)
        return -minus_p, q
    x = math.log(odds) if 1e-300 < odds < 1e300 else _guess_log_odds(k, n, d, lower, upper)
    low, high, reach = -_MOST_LOG_ODDS, _MOST_LOG_ODDS, 1.0
    x = min(max(x, 1.0 + low), high - 1.0)
    last_x, last_miss = math.nan, math.nan
    for step in range(200):
        p, q = from_log_odds(x)
        below, above, at_k = tails(k, n, (p, q, d))
        tail = below if lower < upper else above
        miss = math.log(lower / below) if lower < upper else math.log(above / upper)  # rises in x
        if abs(miss) < 1e-15:
            break
        low, high = (x, high) if miss < 0.0 else (low, x)
        slope, bend = _shape_of_tail(k, n - k, (p, q, d), at_k / tail, lower < upper)
        if step and d != 0.0:
            slope = (miss - last_miss) / (x - last_x) * _clipped(1.0 + 0.5 * bend * (x - last_x))
        last_x, x = x, x - miss / (slope * _clipped(1.0 - 0.5 * bend * miss / slope))
        # The error that is left: Halley's is the cube of the miss, and the secant's this product.
        error = abs(miss * last_miss) if d != 0.0 else 30.0 * max(abs(miss), abs(x - last_x)) ** 3
        if error < 1e-13 and low <= x <= high:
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
    stop: Flag, out: Table, k: Floats, p: Floats, q: Floats, d: Floats, risk: Floats, most: Floats
) -> None:
    """`least_n` for each row, or NaN where there is none."""
    for i in range(k.size):
        if stop[0]:
            return
        n, found = least_n(k[i], (p[i], q[i], d[i]), risk[i], 0.0, most[i])
        out[0, i], out[1, i] = (n, found) if n <= most[i] else (math.nan, math.nan)


@kernel
def least_k_rows(
    stop: Flag, out: Table, n: Floats, p: Floats, q: Floats, d: Floats, risk: Floats
) -> None:
    """`least_k` for each row."""
    for i in range(n.size):
        if stop[0]:
            return
        out[0, i] = least_k(n[i], (p[i], q[i], d[i]), risk[i], -1.0)


@kernel
def failure_probability_rows(
    stop: Flag, out: Table, k: Floats, n: Floats, d: Floats, lower: Floats, upper: Floats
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
