import math

import mpmath as mp
import numpy as np
import pytest

import oracle
import relplan
from support import close, log_uniform

HTOL = {"n": 231, "time": 1000, "acceleration": 77.6454}
NIST = {"prior_failures": 2.863, "prior_time": 1522.46}  # e-Handbook, 8.3.1.5


def test_the_fit_of_231_units():
    plan = relplan.rate(**HTOL, confidence=0.6)
    assert (round(plan.fit, 3), plan.mtbf) == (51.086, close(1e9 / plan.fit))
    assert (plan.k, plan.estimate, plan.upper_mtbf) == (0, None, None)
    assert str(plan).startswith("The test shows a failure rate of at most 51.09 FIT")


def test_nists_test_with_a_prior():
    plan = relplan.rate(mtbf=500, confidence=0.8, k=2, **NIST)
    assert (plan.time, plan.n) == (close(1756.117238), 1)
    assert plan.consumer_risk == close(oracle.poisson_cdf(2, plan.time / 500))
    assert "The test alone gives 68.1% confidence" in str(plan)


def test_level_m_of_mil_std_690():
    assert relplan.rate(fit=10_000, confidence=0.6, k=1).time == close(202231.3, 1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("has_prior", [False, True])
def test_each_unknown_is_the_oracles(has_prior, seed):
    rng = np.random.default_rng(seed)
    mtbf, speed = log_uniform(rng, 1, 1e9), log_uniform(rng, 0.5, 100)
    c, k = rng.uniform(0.3, 0.999), int(log_uniform(rng, 1, 300)) - 1
    a, b = (log_uniform(rng, 1, 5), mtbf * rng.uniform(0, 0.3)) if has_prior else (1, 0)
    model = {"acceleration": speed} | ({"prior_failures": a, "prior_time": b} if has_prior else {})

    def doubt(mtbf, n, time, k):
        return mp.gammainc(a + k, (b + n * time * speed) / mtbf, mp.inf, regularized=True)

    time = relplan.rate(mtbf=mtbf, confidence=c, n=7, k=k, **model).time
    assert doubt(mtbf, 7, time, k) == close(1 - c)
    time /= rng.uniform(2, 50)
    n = relplan.rate(fit=1e9 / mtbf, confidence=c, time=time, k=k, **model).n
    assert doubt(mtbf, n, time, k) <= 1 - c < doubt(mtbf, n - 1, time, k)
    test = {"n": n, "time": time, **model}
    assert doubt(relplan.rate(confidence=c, k=k, **test).mtbf, n, time, k) == close(1 - c)
    assert relplan.rate(mtbf=mtbf, k=k, **test).confidence == close(1 - doubt(mtbf, n, time, k))
    plan = relplan.rate(mtbf=mtbf / 4, confidence=c, **test)
    assert doubt(mtbf / 4, n, time, plan.k) <= 1 - c < doubt(mtbf / 4, n, time, plan.k + 1)


def test_the_estimate_and_the_upper_bound():
    plan = relplan.rate(time=500, n=4, k=3, confidence=0.9)
    assert plan.estimate == close(2000 / 3)
    assert oracle.poisson_cdf(2, 2000 / plan.upper_mtbf) == close(0.9)


@pytest.mark.parametrize(
    ("asked", "n", "k"),
    [
        ({"mtbf": 100, "confidence": 0.9}, 1, 0),
        ({"mtbf": 100, "confidence": 0.9, "time": 100}, 3, 0),
        ({"mtbf": 100, "confidence": 0.9, "time": 100, "k": 1}, 4, 1),
        ({"mtbf": 500, "confidence": 0.8, "time": 10_000, "n": 1}, 1, 15),
        ({"time": 100, "confidence": 0.9}, 1, 0),
    ],
)
def test_n_is_1_and_k_is_0_unless_they_are_what_is_asked(asked, n, k):
    plan = relplan.rate(**asked)
    assert (plan.n, plan.k) == (n, k)


def test_a_time_that_is_exactly_enough_needs_no_further_unit():
    for n in (1, 3, 49, 10**6):
        time = relplan.rate(mtbf=777, confidence=0.9, n=n, k=2).time
        assert relplan.rate(mtbf=777, confidence=0.9, time=time, k=2).n == n


def test_a_prior_that_is_enough_needs_no_test():
    plan = relplan.rate(mtbf=100, confidence=0.8, **NIST)
    assert (plan.time, plan.consumer_risk, plan.status) == (0, 1, "ok")
    assert str(plan).startswith("No test is needed")


def test_an_mtbf_and_its_fit_as_printed_agree_and_the_harder_one_counts():
    asked = {**HTOL, "confidence": 0.6, "k": 0}
    assert relplan.rate(mtbf=19_570_000, fit=51.09, **asked).status == "ok"
    assert relplan.rate(mtbf=19_570_000, fit=51.08, **asked).status == "risk_exceeded"
    assert relplan.rate(mtbf=19_580_000, fit=51.09, **asked).status == "risk_exceeded"


def test_a_solved_table_is_ok_when_fed_back():
    rng = np.random.default_rng(0)
    rows = {"n": rng.integers(1, 999, 500), "time": log_uniform(rng, 1e-3, 1e9, 500)}
    rows |= {"confidence": 1 - log_uniform(rng, 1e-12, 0.999, 500), "k": rng.integers(0, 9999, 500)}
    assert relplan.solve("rate", relplan.solve("rate", rows))["status"].unique().to_list() == ["ok"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"mtbf": 100, "n": 5}, "at least two of"),
        ({"mtbf": 100, "fit": 100, "confidence": 0.9}, "disagree"),
        ({"mtbf": 100, "confidence": 0.9, "prior_time": 5}, "both prior_failures and prior_time"),
        ({"time": 0, "confidence": 0.9}, "time must be above 0"),
    ],
)
def test_a_contradiction_is_named(asked, message):
    with pytest.raises(relplan.InputError, match=message):
        relplan.rate(**asked)


def test_too_many_units_is_over_the_limit():
    with pytest.raises(relplan.NoPlanError, match="more than 100,000,000 units"):
        relplan.rate(fit=0.01, confidence=0.9, time=1000)


def test_an_audit_judges_the_time():
    enough = 100 * math.log(10) / 5
    rows = {"mtbf": 100, "confidence": 0.9, "n": 5, "k": 0, "time": [40, round(enough, 1), 60]}
    assert relplan.audit("rate", rows)["verdict"].to_list() == ["unsafe", "optimal", "wasteful"]


def test_total_hours_are_not_read_as_each_units(written):
    alone = relplan.solve("rate", written("Device hours,CL,Failures", "231000,60%,0"))
    assert alone.select("n", "time").row(0) == (1, 231_000)
    beside = written("Sample size,Hours,Device hours,CL,Failures", "231,1000,231000,60%,0")
    assert relplan.solve("rate", beside)["mtbf"].item() == close(alone["mtbf"].item())
