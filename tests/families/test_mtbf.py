import numpy as np
import pytest

import oracle
import relplan
from support import assert_same_plans, close, log_uniform, reference


def test_every_scheme_of_li_and_jiang_by_its_numbers_and_by_its_name():
    printed = reference("mtbf")
    named = {"scheme": printed["printed_scheme"], "min_mtbf": 100, "true_mtbf": 150}
    for solved in (relplan.solve("mtbf", printed), relplan.solve("mtbf", named)):
        assert solved["k"].to_list() == printed["k"].to_list()
        assert solved["time"].round().to_list() == printed["time"].to_list()
        for name in ("producer_risk", "consumer_risk", "accept_prob"):
            assert (solved[name] - printed[f"printed_{name}"]).abs().max() < 0.0015
    assert solved.filter(status="risk_exceeded")["scheme"].to_list() == ["10", "13", "14", "16"]
    assert_same_plans(relplan.solve("mtbf", solved), solved)


@pytest.mark.parametrize(
    ("alpha", "discrimination"), [(0.3, 6.4557), (0.2, 10.3189), (0.1, 21.8543)]
)
def test_the_limiting_quality_example(alpha, discrimination):
    for plan in (relplan.mtbf(k=0, alpha=alpha), relplan.mtbf(scheme="10-1", alpha=alpha)):
        assert (round(plan.time, 4), round(plan.discrimination, 4)) == (2.3026, discrimination)


def test_hard_cases():
    assert relplan.mtbf(min_mtbf=500, time=10_000, beta=0.2).k == 15
    for min_mtbf, discrimination, k, time in [(100, 20, 0, 160.9438), (2500, 1.2, 85, 234229.80)]:
        plan = relplan.mtbf(min_mtbf=min_mtbf, discrimination=discrimination, alpha=0.2, beta=0.2)
        assert (plan.k, plan.time) == (k, close(time, 1e-7))


@pytest.mark.parametrize(
    ("k", "confidence", "factor"), [(0, 0.5, 0.693), (0, 0.6, 0.916), (0, 0.8, 1.61)]
)
def test_test_length_factors_of_the_nist_handbook(k, confidence, factor):
    assert float(f"{relplan.mtbf(k=k, beta=1 - confidence).time:.3g}") == factor


def test_no_smaller_k_keeps_both_risks():
    rng = np.random.default_rng(0)
    rows = {"discrimination": log_uniform(rng, 1.15, 30, 40), "min_mtbf": 50}
    rows |= {name: log_uniform(rng, 1e-6, 0.5, 40) for name in ("alpha", "beta")}
    for row in relplan.solve("mtbf", rows).to_dicts():
        k, exposure, ratio = row["k"], row["time"] / 50, row["discrimination"]
        assert oracle.poisson_cdf(k, exposure) == close(row["beta"])
        assert (
            row["alpha"]
            >= row["producer_risk"]
            == close(1 - oracle.poisson_cdf(k, exposure / ratio))
        )
        if k:
            shorter = oracle.bisect(
                lambda x, k=k, row=row: row["beta"] - oracle.poisson_cdf(k - 1, x), 0, exposure, 40
            )
            assert 1 - oracle.poisson_cdf(k - 1, shorter / ratio) > row["alpha"]


def test_a_given_time_gets_the_largest_k_that_keeps_beta():
    rng = np.random.default_rng(1)
    rows = {"time": log_uniform(rng, 0.5, 3000, 60), "beta": log_uniform(rng, 1e-6, 0.5, 60)}
    for row in relplan.solve("mtbf", rows).to_dicts():
        keeps = [oracle.poisson_cdf(row["k"] + more, row["time"]) <= row["beta"] for more in (0, 1)]
        assert keeps == [row["status"] == "ok", False]
        assert keeps[0] or row["k"] == 0


def test_what_a_finished_test_has_shown():
    plan = relplan.mtbf(time=400, k=3, beta=0.2, acceleration=5)
    assert plan.observed_mtbf == 500
    assert oracle.poisson_cdf(3, 2000 / plan.demonstrated_mtbf) == close(0.2)
    assert plan.oc(plan.demonstrated_mtbf) == close(0.2)


def test_impossible_and_contradictory_requests():
    with pytest.raises(relplan.InputError, match="at least one of"):
        relplan.mtbf(min_mtbf=100)
    with pytest.raises(relplan.InputError, match="own k and time"):
        relplan.mtbf(scheme="17", k=5)
    with pytest.raises(relplan.NoPlanError, match="Raise discrimination"):
        relplan.mtbf(discrimination=1.00001)
