"""A grid of a million rows for each family, beside a loop over rows that calls SciPy."""

import math

import numpy as np
from scipy import optimize, stats

import relplan
from yardstick import fastest

HEADINGS = ("Family", "Rows", "Plans a second", "SciPy loop", "Ratio", "Answers that differ")


def span(start, stop, count):
    return np.linspace(start, stop, count).round(12)


def least_n(accept, k, limit):
    low, high = k, k + 1
    while accept(high) > limit:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if accept(middle) > limit else (low, middle)
    return high


def cdf(k, n, p, d):
    return stats.betabinom.cdf(k, n, p / d, (1 - p) / d) if d else stats.binom.cdf(k, n, p)


def fixed(r0, r1, shape, time_ratio, dispersion, alpha, beta, **_):
    p0, p1 = (1 - r ** (time_ratio**shape) for r in (r0, r1))
    for k in range(10**6):
        n = least_n(lambda n, k=k: cdf(k, n, p1, dispersion), k, beta)
        if cdf(k, n, p0, dispersion) >= 1 - alpha:
            return {"n": n, "k": k}


def optimal(r0, r1, shape, alpha, beta, life, unit_cost, time_cost, **_):
    best, plan, n = math.inf, None, 1
    while unit_cost * n < best:
        for k in range(n):
            p = optimize.brentq(lambda p, k=k, n=n: cdf(k, n, p, 0) - beta, 0, 1)
            exposure = math.log1p(-p) / math.log(r1)
            cost = unit_cost * n + time_cost * life * exposure ** (1 / shape)
            if cost >= best:
                break
            if cdf(k, n, 1 - r0**exposure, 0) >= 1 - alpha:
                best, plan = cost, {"n": n, "k": k}
        n += 1
    return plan


def blife(fraction, life, time, shape, k, confidence, **_):
    p = 1 - (1 - fraction) ** ((time / life) ** shape)
    return {"n": least_n(lambda n: cdf(k, n, p, 0), k, 1 - confidence)}


def success(reliability, confidence, k, dispersion, **_):
    return {"n": least_n(lambda n: cdf(k, n, 1 - reliability, dispersion), k, 1 - confidence)}


def rate(fit, confidence, time, k, **_):
    return {"n": math.ceil(stats.chi2.ppf(confidence, 2 * k + 2) / 2 * 1e9 / fit / time)}


def group(group_size, mean_ratio, time_ratio, shape, alpha, beta, max_n, **_):
    mean = math.gamma(1 + 1 / shape)
    p0, p1 = (stats.weibull_min.cdf(mean * time_ratio / ratio, shape) for ratio in (mean_ratio, 1))
    for k in range(group_size):
        groups = math.ceil(math.log(beta) / stats.binom.logcdf(k, group_size, p1))
        if groups * group_size > max_n:
            break
        if cdf(k, group_size, p0, 0) ** groups >= 1 - alpha:
            return {"groups": groups, "k": k}
    return {"groups": None}


def mtbf(discrimination, alpha, beta, **_):
    for k in range(10**6):
        if stats.poisson.sf(k, stats.chi2.isf(beta, 2 * k + 2) / 2 / discrimination) <= alpha:
            return {"k": k}


RISKS = {"alpha": span(0.03, 0.2, 10), "beta": span(0.05, 0.2, 10)}
TWO_POINTS = {"shape": span(1, 3, 10), "r0": span(0.98, 0.995, 10), "r1": span(0.88, 0.92, 10)}
ONE_POINT = {"k": range(5), "confidence": span(0.6, 0.99, 20)}
GRIDS = {
    "success": (
        success,
        {"dispersion": [0, 0.001], "reliability": span(0.8, 0.995, 5000), **ONE_POINT},
    ),
    "rate": (rate, {"fit": span(100, 10_000, 400), "time": span(500, 3000, 25), **ONE_POINT}),
    "fixed": (
        fixed,
        {**TWO_POINTS, "time_ratio": span(0.8, 1.2, 5), "dispersion": [0, 0.001], **RISKS},
    ),
    "optimal": (
        optimal,
        {**TWO_POINTS, **RISKS, "life": 10, "unit_cost": 1, "time_cost": span(1, 5, 10)},
    ),
    "blife": (
        blife,
        {
            "shape": span(1, 3, 10),
            "fraction": span(0.005, 0.2, 40),
            "life": 1,
            "time": span(0.5, 3, 25),
            **ONE_POINT,
        },
    ),
    "group": (
        group,
        {
            "shape": span(1, 3, 10),
            "group_size": range(5, 15),
            "mean_ratio": span(2, 10, 10),
            "time_ratio": span(0.4, 1, 10),
            **RISKS,
        },
    ),
    "mtbf": (
        mtbf,
        {
            "discrimination": span(1.25, 5, 400),
            "alpha": span(0.01, 0.3, 50),
            "beta": span(0.01, 0.3, 50),
        },
    ),
    "odds": (
        None,
        {
            "gain": 1,
            "loss": span(2, 1000, 1000),
            "shape": span(1, 4, 10),
            "life_ratio": span(1.1, 3, 100),
            "fraction": 0.1,
        },
    ),
    "mil105": (
        None,
        {
            "dispersion": span(0, 0.01, 10),
            "severity": ["normal", "tightened"],
            "aql_percent": [0.1, 0.25, 0.65, 1.0, 1.5, 2.5, 4.0, 6.5, 10.0, 0.4],
            "lot_size": range(100, 500_001, 100),
        },
    ),
    "sequential": (None, {"discrimination": span(1.5, 4, 50), **RISKS}),
}


def rows():
    for family, (loop, axes) in GRIDS.items():
        grid = relplan.Grid(family, axes)
        seconds, plans = fastest(lambda grid=grid: relplan.table(grid), repeats=2)
        speed, comparison = len(grid) / seconds, ("none", "", "")
        if loop:
            sample = plans.sample(8 if family == "optimal" else 100, seed=0).to_dicts()
            seconds, answers = fastest(
                lambda loop=loop, sample=sample: [loop(**row) for row in sample], repeats=1
            )
            wrong = sum(
                not answer.items() <= row.items()
                for answer, row in zip(answers, sample, strict=True)
            )
            slow = len(sample) / seconds
            comparison = f"{slow:,.0f}", f"{speed / slow:,.0f}x", f"{wrong} of {len(sample)}"
        yield f"`{family}`", f"{len(grid):,}", f"{speed:,.0f}", *comparison
