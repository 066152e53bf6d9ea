import numpy as np
import pytest

import oracle
import relplan
from support import assert_same_plans, close, log_uniform, random_law, reference

B10 = {"fraction": 0.1, "life": 10_000, "shape": 2}


def test_all_50_reliabilities_of_lim_and_kwons_table():
    solved = relplan.solve("blife", reference("blife").to_dict() | {"life": 1, "n": 5, "shape": 2})
    assert (
        solved["median_reliability"].round(4).to_list()
        == solved["printed_median_reliability"].to_list()
    )


def test_the_papers_plan_falls_short_of_its_confidence():
    assert relplan.blife(**B10, n=5, time=20_000).confidence == pytest.approx(0.878, abs=5e-4)
    assert relplan.blife(**B10, n=5, time=20_000, confidence=0.9).status == "risk_exceeded"
    assert "for a time of 20907." in str(relplan.blife(**B10, n=5, confidence=0.9))


def test_the_papers_two_examples():
    for fraction, confidence, failed in [(0.1, 0.7, 0.0589), (0.2, 0.9, 0.0650)]:
        plan = relplan.blife(fraction=fraction, life=10_000, confidence=confidence, n=5)
        assert 1 - plan.median_reliability == pytest.approx(failed, abs=5e-5)
    for given in ({"n": 5}, {"time": 20_000}):
        plan = relplan.blife(**B10, tolerance=0.01, **given)
        assert plan.confidence == pytest.approx(0.9993, abs=5e-6)
        assert plan.consumer_risk <= (1 - plan.confidence) * (1 + 1e-12)
        assert 1 - plan.median_reliability <= 0.01 * (1 + 1e-9)
    assert plan.n == 18


def test_a_small_fraction_needs_2302_units():
    assert relplan.blife(fraction=0.001, confidence=0.9, life=7, time=7).n == 2302


def passes(row, **changes):
    row = row | changes
    p = oracle.failed(
        row["dist"], row["shape"], 1 - oracle.mp.mpf(row["fraction"]), row["time"] / row["life"]
    )
    return oracle.cdf(row["k"], row["n"], p, row["dispersion"])


@pytest.mark.parametrize("unknown", ["n", "time", "life", "fraction", "confidence"])
def test_each_unknown_just_gives_the_confidence(unknown):
    rng = np.random.default_rng(len(unknown))
    for _ in range(15):
        k = int(rng.integers(5))
        row = random_law(rng) | {
            "dispersion": float(log_uniform(rng, 1e-6, 0.01)) * (rng.random() < 0.6),
            "fraction": float(log_uniform(rng, 0.03, 0.4)),
            "life": 100.0,
            "time": float(log_uniform(rng, 80, 150)),
            "confidence": float(rng.uniform(0.3, 0.99)),
            "n": k + int(rng.integers(3, 40)),
            "k": k,
        }
        plan = relplan.blife(**row | {unknown: None}).to_dict()
        assert (plan["status"], plan["consumer_risk"]) == ("ok", close(passes(plan)))
        if unknown == "n":
            assert passes(plan, n=plan["n"] - 1) > 1 - plan["confidence"] >= passes(plan)
        else:
            assert passes(plan) == pytest.approx(1 - plan["confidence"], rel=1e-9, abs=1e-15)
        assert passes(plan, fraction=1 - plan["median_reliability"]) == close(0.5, 1e-8)


def test_rows_with_different_unknowns_share_a_table_that_can_be_fed_back():
    rows = {
        "n": [None, 5, 5, 5, 5, 2],
        "time": [2e4, None, 2e4, 2e4, None, 1],
        "k": [1, 0, 0, 0, 0, 2],
        "confidence": [0.9, 0.9, None, 0.9, None, None],
        "tolerance": [None] * 4 + [0.01, None],
    }
    solved = relplan.solve("blife", B10 | rows)
    assert solved["status"].to_list() == ["ok", "ok", "ok", "risk_exceeded", "ok", "invalid"]
    assert_same_plans(relplan.solve("blife", solved), solved)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"confidence": 0.9}, "all but one"),
        ({"confidence": 0.9, "tolerance": 0.01, "n": 5}, "not both"),
        ({"confidence": 0.9, "n": 5, "mean_life": 50}, "not both"),
        ({"confidence": 0.9, "n": 5, "k": 5}, "must be below n"),
    ],
)
def test_contradictory_requests_are_refused(given, cause):
    with pytest.raises(relplan.InputError, match=cause):
        relplan.blife(**B10, **given)


def test_two_unknowns_are_refused_in_a_grid_and_by_row_in_a_list():
    with pytest.raises(relplan.InputError, match="all but one"):
        relplan.Grid("blife", B10, confidence=[0.8, 0.9])
    with pytest.raises(relplan.InputError, match="row 1: Give all but one"):
        relplan.solve("blife", B10 | {"confidence": 0.9, "n": [5, None]})


def test_a_sample_over_the_limit_is_named():
    with pytest.raises(relplan.NoPlanError, match="It takes 2,302"):
        relplan.blife(fraction=0.001, confidence=0.9, life=1, time=1, max_n=100)


def test_the_oc_curve_is_against_the_true_b_life():
    plan = relplan.blife(**B10, n=5, time=20_000)
    assert plan.oc([10_000, 40_000]).tolist() == [close(0.9**20), close(0.9**1.25)]


@pytest.mark.parametrize("dist", ["weibull", "gamma", "lognormal"])
def test_a_mean_life_stands_for_the_fraction_failed_at_the_mean(dist):
    plan = relplan.blife(mean_life=500, dist=dist, shape=2, confidence=0.9, n=4, acceleration=10)
    age = oracle.unit_mean(dist, 2) * plan.time * 10 / 500
    assert oracle.cdf(0, 4, oracle.unit_cdf(dist, 2, age)) == close(0.1)
    assert "the mean life is at least 500" in str(plan)


@pytest.mark.parametrize("target", [{"fraction": 0.1, "life": 100}, {"mean_life": 100}])
@pytest.mark.parametrize("given", [{"n": 3}, {"n": 40}, {"time": 90}, {"time": 130}])
def test_a_plan_for_a_range_is_that_of_its_worst_guess(target, given):
    common = {"confidence": 0.8, "k": 1, **target, **given}
    plan = relplan.blife(**common, shape=0.7, shape_max=6, dispersion_max=0.05)
    grid = relplan.Grid(
        "blife", common, shape=np.geomspace(0.7, 6, 300), dispersion=np.linspace(0, 0.05, 20)
    )
    solved = "time" if "n" in given else "n"
    worst = relplan.table(grid)[solved].max()
    assert 1 - 1e-9 < getattr(plan, solved) / worst < 1.0001
    assert plan.status == "ok"
