import logging
import math
from fractions import Fraction

import numpy as np
import pytest

import oracle
import relplan
from support import close, log_uniform

PRIOR = {"prior_a": 30.12337003, "prior_b": 5.448499634}  # ReliaWiki's example of subsystems


@pytest.mark.parametrize(
    ("asked", "n"),
    [
        *(
            ({"reliability": 0.95, "confidence": 0.95, "k": k}, n)
            for k, n in enumerate((59, 93, 124))
        ),
        ({"reliability": 0.9, "confidence": 0.9, "lot_size": 50}, 18),
        ({"reliability": 0.9, "confidence": 0.9, "lot_size": 50, "k": 1}, 29),
        ({"reliability": 0.9, "confidence": 0.8, "k": 1, **PRIOR}, 49),
        ({"reliability": 0.1, "confidence": 0.99999}, 5),  # a tie in decimal
        ({"ltpd_percent": 5, "confidence": 0.9, "k": 1}, 77),
        ({"reliability": 0.5, "confidence": 0.75}, 2),
    ],
)
def test_known_sample_sizes(asked, n):
    assert relplan.success(**asked).n == n


def test_three_lots_of_77_show_more_than_one_lot_of_231():
    asked = {"reliability": 0.99, "n": 231, "dispersion": 0.005}
    found = [relplan.success(**asked, lot_count=lots).confidence for lots in (1, 3)]
    assert np.round(found, 3).tolist() == [0.786, 0.860]


def random_model(rng, kind):
    """The optional inputs, and the oracle's chance that must be within 1 - confidence."""
    d, lots = float(log_uniform(rng, 1e-4, 0.03)), int(rng.integers(2, 7))
    if kind == "prior":
        a, b = log_uniform(rng, 0.3, 20), log_uniform(rng, 0.3, 4)
        return {"prior_a": a, "prior_b": b}, lambda k, n, r: oracle.beta_cdf(r, a + n - k, b + k)
    if kind == "small lot":
        size = int(rng.integers(150, 400))

        def passes(k, n, r):
            return oracle.hypergeometric_cdf(
                k, n, math.ceil(size * (1 - Fraction(f"{r:.15g}")) - 1e-9), size
            )

        return {"lot_size": size}, passes
    if kind == "several lots":
        model = {"dispersion": d, "lot_count": lots}
        return model, lambda k, n, r: oracle.several_lots_cdf(k, n, lots, 1 - r, d)
    d *= kind == "dispersion"
    return {"dispersion": d}, lambda k, n, r: oracle.cdf(k, n, 1 - r, d)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["plain", "dispersion", "small lot", "several lots", "prior"])
def test_each_unknown_is_the_oracles(kind, seed):
    rng = np.random.default_rng(seed)
    model, doubt = random_model(rng, kind)
    r, c, k = rng.uniform(0.8, 0.96), rng.uniform(0.6, 0.97), int(rng.integers(0, 5))
    step = model.get("lot_count", 1)

    n = relplan.success(reliability=r, confidence=c, k=k, **model).n
    assert n % step == 0
    assert doubt(k, n, r) <= 1 - c
    assert n - step <= k or doubt(k, n - step, r) > 1 - c

    assert relplan.success(reliability=r, n=n, k=k, **model).confidence == close(1 - doubt(k, n, r))

    shown = relplan.success(confidence=c, n=n, k=k, **model).reliability
    assert doubt(k, n, shown) <= (1 - c) * (1 + 1e-9)
    assert doubt(k, n, shown + 1 / model.get("lot_size", 1e9)) > 1 - c

    n = min(3 * n, model.get("lot_size", 10**6))
    most = relplan.success(reliability=r, confidence=c, n=n, **model).k
    assert doubt(most, n, r) <= 1 - c < (doubt(most + 1, n, r) if most + 1 < n else 1)


def test_a_prior_leaves_the_consumers_risk_alone_and_says_what_the_test_shows():
    plan = relplan.success(reliability=0.9, confidence=0.8, prior_a=20, prior_b=1.5)
    assert plan.consumer_risk == close(0.9**plan.n)
    assert (plan.status, plan.consumer_risk > 0.2) == ("ok", True)
    assert (plan.n, "The test alone gives 19% confidence" in str(plan)) == (2, True)


@pytest.mark.parametrize(
    ("asked", "start"),
    [
        ({"reliability": 0.95, "confidence": 0.95}, "Test 59 units. If none fails, that shows"),
        (
            {"n": 59, "confidence": 0.95},
            "59 units with no failure show a reliability of 95.049% at",
        ),
        ({"n": 59, "reliability": 0.95}, "59 units with no failure give 95.15% confidence"),
        ({"n": 100, "reliability": 0.95, "confidence": 0.95}, "Allow 1 failure in 100 units."),
        (
            {"n": 58, "reliability": 0.95, "confidence": 0.95},
            "58 units with no failure do NOT show",
        ),
        (
            {"n": 10**6, "confidence": 0.9},
            "1,000,000 units with no failure show a reliability of 99.9997697%",
        ),
        (
            {"n": 46, "reliability": 0.9, "lot_size": 50},
            "46 units with no failure make a reliability of 90% certain",
        ),
    ],
)
def test_the_words_lead_with_the_answer(asked, start):
    assert str(relplan.success(**asked)).startswith(start)


def test_a_solved_table_is_ok_when_fed_back():
    rng = np.random.default_rng(0)
    rows = {"n": 6 * rng.integers(2, 10**5, 400), "k": rng.integers(0, 9, 400)}
    rows |= {
        "confidence": 1 - log_uniform(rng, 1e-9, 0.9, 400),
        "lot_count": rng.choice([1, 3], 400),
    }
    solved = relplan.solve("success", rows | {"dispersion": rng.choice([0, 1e-5, 0.1], 400)})
    assert relplan.solve("success", solved)["status"].unique().to_list() == ["ok"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"reliability": 0.9}, "at least two of"),
        ({"n": 9, "confidence": 0.9, "prior_a": 3}, "both prior_a and prior_b"),
        ({"n": 9, "confidence": 0.9, "dispersion": 0.01, **PRIOR}, "prior cannot be used"),
        ({"n": 9, "confidence": 0.9, "lot_size": 50, **PRIOR}, "prior cannot be used"),
        ({"n": 77, "confidence": 0.9, "lot_count": 3}, "all the lots together"),
        ({"n": 9, "confidence": 0.9, "lot_count": 3, "lot_size": 50}, "describes one lot"),
        ({"n": 60, "confidence": 0.9, "lot_size": 50}, "more units than lot_size"),
        ({"n": 3, "confidence": 0.9, "k": 3}, "must be below n"),
    ],
)
def test_a_contradiction_is_named(asked, message):
    with pytest.raises(relplan.InputError, match=message):
        relplan.success(**asked)


def test_a_lot_with_too_few_bad_units_is_infeasible():
    with pytest.raises(relplan.NoPlanError, match="always passes") as error:
        relplan.success(reliability=0.98, confidence=0.9, lot_size=50, k=1)
    assert error.value.status == "infeasible"


@pytest.mark.parametrize("family", ["success", "blife"])
def test_when_one_lot_is_hopeless_the_message_says_how_many_would_do(family):
    asked = {"reliability": 0.999, "confidence": 0.9, "dispersion": 0.01}
    asked |= {"life": 1, "time": 1} if family == "blife" else {}
    with pytest.raises(relplan.NoPlanError, match="642,480 units from 3 lots would do"):
        getattr(relplan, family)(**asked)
    assert (
        oracle.pmf(0, 642_480 // 3, 0.001, 0.01) ** 3
        <= 0.1
        < oracle.pmf(0, 500_000, 0.001, 0.01) ** 2
    )


def test_an_audit_takes_a_plan_with_no_k_to_allow_none(caplog):
    with caplog.at_level(logging.WARNING):
        judged = relplan.audit(
            "success", {"reliability": 0.95, "confidence": 0.95, "n": [58, 59, 93]}
        )
    assert judged["verdict"].to_list() == ["unsafe", "optimal", "wasteful"]
    assert "Where k is not given, it is 0." in caplog.text


def test_a_list_in_the_words_of_the_trade(written):
    file = written("Part,R (%),Conf,No. of lots,Dispersion,Allowed failures", "IC,99,90%,3,0.005,0")
    n = relplan.solve("success", file)["n"].item()
    assert (
        oracle.pmf(0, n // 3, 0.01, 0.005) ** 3 <= 0.1 < oracle.pmf(0, n // 3 - 1, 0.01, 0.005) ** 3
    )


def test_a_prior_reads_a_confidence_near_one_as_typed():
    plan = relplan.success(n=12, confidence=0.999999999697218, prior_a=0, prior_b=0.004)
    assert plan.status == "ok"
    assert oracle.beta_cdf(plan.reliability, 12, 0.004) == close(3.02782e-10)


def test_a_small_lots_claim_is_put_in_whole_units():
    text = str(relplan.success(n=50, confidence=0.9, lot_size=50))
    assert ("reliability above 98%" in text, "holds no bad unit" in text) == (True, True)
    assert "at most 4 bad units" in str(relplan.success(n=18, reliability=0.9, lot_size=50))


def test_a_dispersion_that_no_count_of_lots_overcomes_is_named():
    with pytest.raises(relplan.NoPlanError, match=r"even 1,000 of them.*alike, 23,025 units"):
        relplan.success(reliability=0.9999, confidence=0.9, dispersion=1)
