"""The optimal kernels against an oracle, and the fast ones against the careful one."""

import math

import numpy as np
import pytest
from scipy import special, stats

import relplan
from relplan_kernels.optimal import careful as optimal
from relplan_kernels.optimal.choice import _run, cheapest_plans
from support import close, log_uniform


def random_questions(rng, dims):
    """Laws and risks along the first dimension, gaps along the second and costs along the third."""
    first = (dims[0], 1, 1)
    law = rng.integers(3, size=first).astype(float), log_uniform(rng, 0.5, 4, first)
    d = np.where(rng.random(first) < 0.3, 0, log_uniform(rng, 1e-4, 0.5, first))
    risks = (log_uniform(rng, 0.01, 0.5, first) for _ in range(2))
    scale = np.where(law[0] == 2, law[1], 1 / law[1])
    gap = scale * log_uniform(rng, 0.4, 4, (dims[1], 1))
    longest = np.where(rng.random((dims[1], 1)) < 0.3, -1.0, 600.0)
    return d, *risks, *law, gap, longest, np.asarray(1.0), rng.uniform(-2, 8, dims[2])


def test_shared_frontiers_and_time_spans_match_the_careful_search():
    dims = 30, 12, 8
    question = random_questions(np.random.default_rng(6), dims)
    question = [
        np.where(np.arange(30)[:, None, None] < 15, each[0], each) for each in question[:3]
    ] + [*question[3:]]
    free = np.asarray(math.nan), np.asarray(math.nan), np.asarray(2000.0)
    shared = cheapest_plans(question, *free).reshape(4, -1)
    alone = cheapest_plans([np.broadcast_to(each, dims).ravel() for each in question], *free)
    rows = np.stack(
        [np.broadcast_to(each, dims).ravel() for each in (*question, 0, np.inf, 1, 2000)], 1
    )
    careful = _run(optimal.cheapest_plan_rows, rows)
    assert 0 < np.isnan(careful[0]).mean() < 0.5
    for fast in (shared, alone):
        np.testing.assert_array_equal(fast[:2], careful[:2])
        np.testing.assert_allclose(fast[2], careful[2], rtol=1e-11, atol=1e-11)


def roots(n, k, d, at_most):
    """For each plan, the failure probability at which it passes with the chance given."""
    if d == 0:
        return special.betainccinv(k + 1, n - k, at_most)
    low, high, j = np.zeros(n.size), np.ones(n.size), np.arange(k.max() + 1)[:, None]
    ways = np.where(j <= k, -np.log1p(n) - special.betaln(j + 1, np.maximum(n - j, 0) + 1), -np.inf)
    for _ in range(42):
        a, b = (low + high) / 2 / d, (2 - low - high) / 2 / d
        terms = ways + special.betaln(j + a, np.maximum(n - j, 0) + b) - special.betaln(a, b)
        passes = np.exp(terms).sum(axis=0) > at_most
        low, high = np.where(passes, a * d, low), np.where(passes, high, a * d)
    return high


def cheapest_of(n, k, row):
    """Solve for the time of every plan given, by SciPy alone. Returns (cost, n, k)."""
    law = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}
    law, n, k = law[row["dist"]](row["shape"]), n[k < n], k[k < n]
    time = law.ppf(roots(n, k, row["dispersion"], row["beta"])) / law.isf(row["r1"])
    latest = law.ppf(roots(n, k, row["dispersion"], 1 - row["alpha"])) / law.isf(row["r0"])
    sound = time <= np.minimum(latest, row["max_time"] or np.inf)
    costs = np.where(sound, n + row["time_cost"] * time, np.inf)
    return costs.min(), n[costs.argmin()], k[costs.argmin()]


USUAL = {"r0": 0.99, "r1": 0.95, "shape": 1.5, "unit_cost": 1, "time_cost": 10}


@pytest.mark.parametrize(
    "change",
    [
        {"r0": 0.97, "time_cost": 2, "dist": "lognormal"},  # close lots, at a flat minimum
        {"r0": 0.97, "dist": "gamma"},
        {"r0": 0.978, "time_cost": 1, "dispersion": 0.004},
        {"r0": 0.98, "time_cost": 2, "dispersion": 0.004, "dist": "lognormal", "shape": 0.7},
        {"alpha": 1e-7, "beta": 1e-6},
        {"r0": 0.98, "max_time": 2.0},
        {"r0": 0.9, "r1": 0.3, "dispersion": 0.4},
    ],
)
def test_no_plan_that_the_cost_could_pay_for_is_cheaper(change):
    row = relplan.optimal(**USUAL | change).to_dict()
    n, k = (each.ravel() for each in np.mgrid[1 : row["cost"] // 1 + 1, 0 : row["cost"] // 1])
    assert cheapest_of(n, k, row) == (close(row["cost"], 1e-8), row["n"], row["k"])


@pytest.mark.parametrize(
    "change",
    [
        {"r0": 0.999999, "r1": 0.99999, "shape": 1},
        {"r0": 0.99999, "r1": 0.9999, "dist": "gamma", "shape": 0.8, "time_cost": 50},
        {"time_cost": 1e5, "dist": "lognormal", "shape": 1},
    ],
)
def test_no_plan_with_few_failures_among_thousands_of_units_is_cheaper(change):
    row = relplan.optimal(**USUAL | change).to_dict()
    n, k = (
        each.ravel() for each in np.mgrid[1 : min(row["cost"] // 1, 3 * row["n"]), 0 : row["k"] + 3]
    )
    assert row["n"] > 1000
    assert cheapest_of(n, k, row) == (close(row["cost"], 1e-8), row["n"], row["k"])


def test_a_plan_of_millions_where_the_lots_only_just_part():
    law = {"dist": "gamma", "shape": 0.05, "dispersion": 0.04, "unit_cost": 1, "time_cost": 1}
    plan = relplan.optimal(r0=0.999637, r1=0.987582, beta=0.006, max_n=2 * 10**7, **law)
    assert (plan.n, plan.k) == (19_999_998, 494_384)
