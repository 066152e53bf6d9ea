"""The bound on a B-life at a known Weibull slope."""

import json
import math

import mpmath as mp
import numpy as np
import pytest

import oracle
import relplan
from support import close, log_uniform

RUNNING = {"life": [1000, 1500, 2000], "failed": 0}


def test_with_no_failure_it_is_the_textbook_formula():
    found = relplan.evidence(RUNNING, shape=2)
    scale = math.sqrt((1000**2 + 1500**2 + 2000**2) / math.log(10))
    assert (found.scale, found.b_life) == (close(scale), close(scale * (-math.log(0.9)) ** 0.5))
    assert (found.estimate, found.decision, found.warnings) == (None, None, ())
    assert str(found).startswith("The B10 life is at least 575.9, at 90% confidence")


def test_it_is_what_a_passed_blife_test_shows():
    plan = relplan.blife(fraction=0.01, life=500, confidence=0.8, shape=1.7, n=6)
    units = {"life": plan.time, "failed": 0, "count": [6]}
    found = relplan.evidence(units, shape=1.7, fraction=0.01, confidence=0.8, goal=500)
    assert (found.b_life, found.goal_confidence) == (close(500), close(0.8))
    assert found.decision == "accept"


@pytest.mark.parametrize("seed", range(5))
def test_a_design_at_the_bound_does_as_well_with_a_chance_of_one_less_the_confidence(seed):
    rng = np.random.default_rng(seed)
    lives, failed = log_uniform(rng, 1e3, 1e9, 9), rng.random(9) < 0.3
    shape, confidence = float(log_uniform(rng, 0.3, 60)), rng.uniform(0.5, 0.999)
    found = relplan.evidence({"life": lives, "failed": failed}, shape=shape, confidence=confidence)
    expected = -mp.log(0.9) * mp.fsum((mp.mpf(life) / found.b_life) ** shape for life in lives)
    assert oracle.poisson_cdf(int(failed.sum()), expected) == close(1 - confidence)


def test_the_bound_covers_the_true_life_at_least_as_often_as_it_says():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        lives, stops = rng.weibull(2.5, 8), rng.uniform(0.3, 0.9, 8)
        units = {"life": np.minimum(lives, stops), "failed": lives < stops}
        covered += relplan.evidence(units, shape=2.5, confidence=0.7).scale <= 1
    assert 0.7 < covered / 300 < 0.92


def test_the_stakes_set_the_confidence():
    assert relplan.evidence(RUNNING, shape=2, gain=1, loss=19).confidence == close(0.95)


def test_failures_that_contradict_the_slope_get_a_warning():
    units = {"life": [10, 80, 300, 2000, 9000], "failed": 1}
    assert "contradict a slope of 4" in str(relplan.evidence(units, shape=4))
    assert relplan.evidence(units, shape=0.6).warnings == ()


def test_unmarked_units_are_said_to_be_failures():
    assert "Every unit was taken as failed" in str(relplan.evidence([900, 1000], shape=2))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (RUNNING, {}, "needs goal"),
        (RUNNING, {"goal": 100}, "give it as shape"),
        (RUNNING, {"goal": 100, "confidence": 0.9}, "needs shape"),
        (RUNNING, {"shape": 2, "confidence": 0.9, "required_odds": 9}, "not both"),
        (RUNNING, {"shape": 2, "goal": 9, "life_ratio": 2}, "give that life as goal"),
        ([{"n": 8, "shape": 2.3, "b_life": 1315}], {"shape": 2}, "needs each unit's time"),
        ({"life": [0, 0], "failed": 0}, {"shape": 2}, "No unit has had any time"),
    ],
)
def test_what_cannot_give_a_bound_is_refused(data, options, message):
    with pytest.raises(relplan.InputError, match=message):
        relplan.evidence(data, **options)


def test_the_command(cli, written):
    file = written("hours,status", "1000,S", "1500,S", "900,F", "2000,S")
    assert "The goal of 600 is NOT yet shown" in cli("evidence --shape 2 --goal 600", file).out
    found = json.loads(cli("evidence --shape 2 --confidence 60% --json", file).out)
    assert (found["failures"], found["suspensions"]) == (1, [1000, 1500, 2000])


def test_a_goal_that_is_just_missed_is_not_rounded_up_to_the_confidence():
    goal = relplan.evidence(RUNNING, shape=2).b_life * 1.00001
    assert "NOT yet shown: the confidence in it is 89.9%" in str(
        relplan.evidence(RUNNING, shape=2, goal=goal)
    )
