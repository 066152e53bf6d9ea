import json

import numpy as np
import pytest
from scipy import stats

import relplan
from support import ROOT, close

LIVES = [1270, 1680, 2205, 2618, 3210]
SECOND = {"n": 8, "shape": 2.31, "b_life": 1315}
STAKES = {"goal": 1000, "gain": 500_000, "loss": 6_000_000, "profit_ratio": 2}


def test_johnsons_example_and_its_true_confidence():
    found = relplan.evidence([LIVES, SECOND], **STAKES)
    first, second = found.samples
    assert (round(first.shape, 2), round(first.b_life)) == (2.83, 1121)
    assert (first.odds, second.odds) == (close(2.64, 0.003), close(11.10, 0.001))
    assert (round(first.confidence, 2), round(first.true_confidence, 2)) == (0.73, 0.67)
    assert (found.decision, found.true_decision, round(found.false_accept_risk, 2)) == (
        "accept",
        "continue",
        0.29,
    )
    assert "Warning: Johnson's odds say accept" in str(found)
    assert relplan.evidence([LIVES, SECOND], **STAKES) == found


@pytest.mark.parametrize(("n", "risk"), [(5, 0.18), (20, 0.14)])
def test_odds_of_24_deliver_far_more_than_4_percent(n, risk):
    assert round(relplan.evidence([SECOND | {"n": n}], **STAKES).false_accept_risk, 2) == risk


def test_the_true_confidence_matches_a_plain_simulation_at_another_slope():
    found, rng = relplan.evidence(LIVES, goal=900, fraction=0.2), np.random.default_rng(1)
    heights = np.log(-np.log(1 - (np.arange(1, 6) - 0.3) / 5.4))
    lines = stats.linregress(np.log(np.sort(rng.weibull(3.5, (40_000, 5)))), heights, axis=1)
    log_ratios = (np.log(-np.log(0.8)) - lines.intercept) / lines.slope - np.log(-np.log(0.8)) / 3.5
    odds = np.exp(np.pi * lines.slope * log_ratios)  # sqrt(5 x 1.2 / 6) is 1
    assert found.true_confidence == pytest.approx((odds < found.odds).mean(), abs=0.007)


def test_the_confidence_falls_to_a_half_at_the_observed_ratio():
    at = [relplan.evidence(LIVES, goal=1000, life_ratio=ratio) for ratio in (1, 1.06, 1.1211)]
    assert at[0].ratio_confidence == at[0].confidence > at[1].ratio_confidence > 0.5
    assert at[2].ratio_confidence == pytest.approx(0.5, abs=0.002)


def test_suspensions_adjust_the_ranks_and_rule_out_the_simulation():
    found = relplan.evidence({"life": [30, 10, 20, 40, 20], "failed": [1, 1, 0, 1, 1]}, goal=5)
    # Order numbers by hand: 1, 2, then steps of (6 - 2) / 3 after the suspension at 20.
    ranks = (np.array([1, 2, 10 / 3, 14 / 3]) - 0.3) / 5.4
    line = stats.linregress(np.log([10, 20, 30, 40]), np.log(-np.log1p(-ranks)))
    assert (found.samples[0].shape, found.samples[0].scale) == (
        close(line.slope),
        close(np.exp(-line.intercept / line.slope)),
    )
    assert (found.true_confidence, found.decision) == (None, None)
    assert "has suspensions" in found.warnings[0]
    same = {"time": [30, 10, 20, 40, 20], "suspended": ["no", None, "Yes", "no", "no"]}
    assert relplan.evidence(same, goal=5) == found


def test_the_command_reads_lives_and_summaries_from_one_file(cli):
    done = cli("evidence --goal 1000 --required-odds 24 --json", ROOT / "docs/examples/lives.csv")
    assert json.loads(done.out)["odds"] == close(relplan.evidence([LIVES, SECOND], **STAKES).odds)


@pytest.mark.parametrize(
    ("data", "arguments", "cause"),
    [
        ([100], {}, "at least two failures"),
        ([100, 100], {}, "at least two failures"),
        ([100, -5], {}, "row 1: life must be"),
        ([], {}, "needs rows"),
        ({"life": LIVES, "status": 1}, {}, "looks like failed or suspended"),
        ({"life": [1, 2], "sample": ["a", None]}, {}, "sample is empty"),
        ([{"life": 5, **SECOND}], {}, "not both"),
        (LIVES, {"gain": 5}, "both gain and loss"),
        (LIVES, {"fraction": 10}, "Did you mean 0.1"),
    ],
)
def test_unusable_data_is_refused(data, arguments, cause):
    with pytest.raises(relplan.InputError, match=cause):
        relplan.evidence(data, goal=1000, **arguments)
