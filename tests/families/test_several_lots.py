"""A sample in equal parts from several lots."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import oracle
import relplan
from relplan_kernels.pooled import pooled_tails
from support import close, log_uniform, random_law


@pytest.mark.parametrize("seed", range(12))
def test_both_tails_are_the_oracles(seed):
    rng = np.random.default_rng(seed)
    lots, size = int(log_uniform(rng, 2, 40)), int(log_uniform(rng, 1, 300))
    n, p, d = lots * size, log_uniform(rng, 1e-4, 0.9), log_uniform(rng, 1e-9, 30)
    k = int(rng.integers(0, min(n, 25)))
    lower = oracle.several_lots_cdf(k, n, lots, p, d)
    expected = [close(lower, 1e-11), pytest.approx(float(1 - lower), rel=1e-11, abs=1e-40)]
    assert pooled_tails(k, n, lots, p, 1 - p, d) == expected
    assert pooled_tails(n - k - 1, n, lots, 1 - p, p, d) == expected[::-1]


@pytest.mark.parametrize(
    ("k", "size", "lots", "p", "d"),
    [
        (701, 77, 1000, 0.01, 0.005),
        (800, 77, 1000, 0.025, 0.005),  # far in the tail
        (1500, 4000, 3, 0.2, 0.01),
        (900, 1000, 2, 0.9, 0.002),
        (2000, 900, 5, 0.5, 20),  # lots are all good or all bad
        (1000, 10**5, 7, 0.01, 0.05),
        (5000, 50, 200, 0.3, 0.1),  # nearly sure to pass
    ],
)
def test_a_large_k_keeps_its_relative_accuracy(k, size, lots, p, d):
    one = stats.betabinom.pmf(np.arange(min(k, size) + 1), size, p / d, (1 - p) / d)
    one *= float(oracle.cdf(k, size, p, d)) / one.sum()
    law = np.ones(1)
    for _ in range(lots):
        law = np.convolve(law, one)[: k + 1]
    assert law.sum() > 0
    assert pooled_tails(k, size * lots, lots, p, 1 - p, d)[0] == close(law.sum())


def test_one_unit_from_each_lot_is_binomial_whatever_the_dispersion():
    plan = relplan.success(reliability=0.99, n=1000, lot_count=1000, k=6, dispersion=5)
    assert plan.consumer_risk == close(oracle.cdf(6, 1000, mp.mpf(1) / 100))


@pytest.mark.parametrize("unknown", ["n", "time", "life", "fraction", "confidence"])
@pytest.mark.parametrize("seed", range(2))
def test_blife_solves_for_each_unknown(unknown, seed):
    rng = np.random.default_rng(seed)
    law, d = random_law(rng), log_uniform(rng, 1e-3, 0.05)
    asked = {"fraction": 0.1, "life": 100, "confidence": 0.9, "n": 36, "time": 120}
    del asked[unknown]
    plan = relplan.blife(**asked, **law, k=2, lot_count=4, dispersion=d)

    def risk(n):
        p = oracle.failed(law["dist"], law["shape"], 1 - plan.fraction, plan.time / plan.life)
        return oracle.several_lots_cdf(2, n, 4, p, d)

    assert plan.consumer_risk == close(risk(plan.n))
    if unknown == "n":
        assert risk(plan.n) <= 0.1 < risk(plan.n - 4)
    else:
        assert plan.consumer_risk == close(1 - plan.confidence)


def test_a_range_is_met_at_its_worst_point_which_may_lie_inside():
    asked = {"fraction": 0.02, "life": 1, "time": 1.5, "n": 120, "k": 6, "lot_count": 3}
    ranged = relplan.blife(**asked, shape=1, shape_max=2, dispersion=0.001, dispersion_max=50)
    points = {"shape": [1, 1.5, 2], "dispersion": np.geomspace(0.001, 50, 3000)}
    risks = relplan.table(relplan.Grid("blife", asked | points))["consumer_risk"]
    assert ranged.consumer_risk == close(risks.max(), 1e-6)
    inner = relplan.blife(**asked | {"k": 2}, dispersion=0.001, dispersion_max=0.2)
    assert inner.consumer_risk == close(oracle.several_lots_cdf(2, 120, 3, 1 - 0.98**1.5, 0.2))


def test_rows_with_one_lot_or_none_stated_are_as_without_the_column():
    asked = {"fraction": 0.05, "life": 1, "time": 1.2, "confidence": 0.9, "dispersion": 0.01}
    sizes = relplan.solve("blife", asked | {"lot_count": [None, 1, 5]})["n"].to_list()
    assert sizes == [relplan.blife(**asked).n] * 2 + [relplan.blife(**asked, lot_count=5).n]
