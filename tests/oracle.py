"""Slow, plain answers in 50-digit arithmetic. Nothing here imports relplan or its kernels."""

import mpmath as mp

mp.mp.dps = 50
TIE = 1 + mp.mpf("1e-12")


def pmf(k, n, p, d):
    """The beta-binomial, from its definition."""
    p, d = mp.mpf(p), mp.mpf(d)
    if d == 0:
        return mp.binomial(n, k) * p**k * (1 - p) ** (n - k)
    with mp.workdps(mp.mp.dps + max(0, int(-mp.log10(d)))):
        return mp.binomial(n, k) * mp.rf(p / d, k) * mp.rf((1 - p) / d, n - k) / mp.rf(1 / d, n)


def _terms(first, last, n, p, d):
    p, d = mp.mpf(p), mp.mpf(d)
    term = total = pmf(first, n, p, d)
    for j in range(first, last):
        term *= (n - j) * (p + j * d) / ((j + 1) * (1 - p + (n - j - 1) * d))
        total += term
    return total


def cdf(k, n, p, d=0):
    return mp.mpf(1) if k >= n or p == 0 else mp.mpf(0) if p == 1 else _terms(0, k, n, p, d)


def sf(k, n, p, d=0):
    rest = 1 - cdf(k, n, p, d)
    return rest if rest > 1e-25 or k >= n or p == 0 else _terms(k + 1, n, n, p, d)


def hypergeometric_cdf(k, n, bad, size):
    ways = (mp.binomial(bad, j) * mp.binomial(size - bad, n - j) for j in range(min(k, n) + 1))
    return mp.fsum(ways) / mp.binomial(size, n)


def bisect(rising, low, high, steps=70):
    """Where a rising function crosses zero."""
    low, high = mp.mpf(low), mp.mpf(high)
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return high


def unit_cdf(dist, shape, time):
    shape = mp.mpf(shape)
    if dist == "gamma":
        return mp.gammainc(shape, 0, time, regularized=True)
    if dist == "lognormal":
        return mp.ncdf(mp.log(time) / shape)
    return -mp.expm1(-(mp.mpf(time) ** shape))


def unit_quantile(dist, shape, p):
    p, shape = mp.mpf(p), mp.mpf(shape)
    if dist == "gamma":
        return mp.exp(bisect(lambda u: unit_cdf(dist, shape, mp.exp(u)) - p, -200, 12, 75))
    if dist == "lognormal":
        return mp.exp(shape * mp.sqrt(2) * mp.erfinv(2 * p - 1))
    return (-mp.log1p(-p)) ** (1 / shape)


def unit_mean(dist, shape):
    shape = mp.mpf(shape)
    return {"gamma": shape, "lognormal": mp.exp(shape**2 / 2)}.get(dist, mp.gamma(1 + 1 / shape))


def failed(dist, shape, reliability, ratio):
    """The share failed by `ratio` times the life at which the lot has this reliability."""
    return unit_cdf(dist, shape, ratio * unit_quantile(dist, shape, 1 - mp.mpf(reliability)))


def smallest_plan(accept_good, accept_bad, alpha, beta, most):
    """Try every n in turn, with the least k that suits the producer."""
    k = 0
    for n in range(1, most + 1):
        while 1 - accept_good(k, n) > alpha * TIE:
            k += 1
        if k < n and accept_bad(k, n) <= beta * TIE:
            return n, k
    return None


def fixed(r0, r1, time_ratio, dist, shape, dispersion, alpha, beta, max_n):
    p0, p1 = (failed(dist, shape, r, time_ratio) for r in (r0, r1))
    return smallest_plan(
        lambda k, n: cdf(k, n, p0, dispersion),
        lambda k, n: cdf(k, n, p1, dispersion),
        alpha,
        beta,
        max_n,
    )


def timed_plans(r0, r1, dist, shape, dispersion, beta, **_):
    """A function from (n, k) to the least time ratio that keeps beta, and the producer's risk."""
    good, bad = (unit_quantile(dist, shape, 1 - mp.mpf(r)) for r in (r0, r1))

    def plan(n, k):
        def excess(u):
            return beta - cdf(k, n, unit_cdf(dist, shape, bad * mp.exp(u)), dispersion)

        ratio = mp.exp(bisect(excess, -30, 30, 48))
        return ratio, sf(k, n, unit_cdf(dist, shape, good * ratio), dispersion)

    return plan


def optimal(*, alpha, life, unit_cost, time_cost, max_n, **law):
    """Try every (n, k) that could still be cheapest. Returns (cost, n, k, time)."""
    plan, best = timed_plans(**law), (mp.inf,)
    for n in range(1, max_n + 1):
        for k in range(n):
            ratio, producer = plan(n, k)
            cost = unit_cost * n + time_cost * life * ratio
            if cost >= best[0]:
                break
            if producer <= alpha * TIE:
                best = cost, n, k, life * ratio
    return best if len(best) > 1 else None


def poisson_cdf(k, mean):
    return mp.gammainc(k + 1, mean, mp.inf, regularized=True)


def several_lots_cdf(k, n, lots, p, d):
    """Multiply out the generating function of one lot's failures, once for each lot."""
    one = [pmf(j, n // lots, p, d) for j in range(min(k, n // lots) + 1)]
    law = [mp.mpf(1)]
    for _ in range(lots):
        law = [
            mp.fsum(law[j - i] * each for i, each in enumerate(one) if 0 <= j - i < len(law))
            for j in range(min(k + 1, len(law) + len(one) - 1))
        ]
    return mp.fsum(law)


def beta_cdf(x, a, b):
    return mp.betainc(a, b, 0, x, regularized=True)
