"""What a plan says, and the warnings that come with it."""

import logging
import re

import pytest

import relplan
from relplan._families.registry import NAMES, family_named


@pytest.mark.parametrize(
    ("family", "asked", "unsaid"),
    [
        ("fixed", {"r0": 0.98, "r1": 0.9}, ["Weibull", "specified life"]),
        ("optimal", {"r0": 0.98, "r1": 0.9, "unit_cost": 1, "time_cost": 5}, ["life 1"]),
        ("mtbf", {"discrimination": 2}, ["MTBF 1", "MTBF 2"]),
        ("mtbf", {"time": 231_000, "k": 0}, ["MTBF 1", "risk 0%"]),
        ("sequential", {"discrimination": 2}, ["MTBF 1", "MTBF 2"]),
    ],
)
def test_a_placeholder_is_not_stated_as_a_requirement(family, asked, unsaid):
    text = str(getattr(relplan, family)(**asked))
    assert [each for each in unsaid if each in text] == []


def test_a_one_that_was_given_is_stated():
    assert "at MTBF 1." in str(relplan.mtbf(discrimination=2, min_mtbf=1))


@pytest.mark.parametrize("more", [{}, {"min_mtbf": 300}])
def test_mtbf_explains_its_observed_mtbf_and_points_to_rate(more):
    text = str(relplan.mtbf(time=2000, k=3, **more))
    assert ("observed_mtbf, 500, is time / (k + 1)" in text, "relplan rate" in text) == (True, True)


@pytest.mark.parametrize("family", NAMES)
def test_a_notebook_shows_the_words(family):
    plan = getattr(relplan, family)(**family_named(family).example)
    assert plan._repr_mimebundle_(include=None, exclude=None) == {"text/plain": str(plan)}


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("fixed --r0 0.05 --r1 0.01", "--aql-percent 1 --ltpd-percent 5"),
        ("fixed --r0 0.05,0.04 --r1 0.01", "--aql-percent 1 --ltpd-percent 5"),
        ("fixed --r0 0.98 --r1 0.9 --acceleration 77.6", "77.6 lives"),
        ("optimal --r0 0.1 --r1 0.02 --unit-cost 1 --time-cost 1", "shares that survive"),
        ("success --reliability 0.05 --confidence 0.9", "it is 0.95"),
        ("rate --mtbf 100 --confidence 0.1", "the confidence is 0.9"),
        ("blife --fraction 0.9 --life 1 --time 1 --confidence 0.9", "give it as reliability"),
        ("fixed --r0 0.98 --r1 0.9 --acceleration 77.6 --time-ratio 1", ""),
        ("fixed --r0 0.98 --r1 0.9 --acceleration 77.6 --time 10 --life 1000", ""),
        ("fixed --r0 0.2,0.9 --r1 0.1", ""),
        ("blife --mean-life 1 --shape 0.3 --time 1 --confidence 0.9", ""),
    ],
)
def test_a_sure_slip_gets_its_plan_and_a_warning(cli, command, warning):
    done = cli(command)
    assert (done.status, "Warning" in done.err, warning in done.err) == (0, bool(warning), True)


def test_a_slip_in_a_list_is_named_by_its_row(written, caplog):
    with caplog.at_level(logging.WARNING):
        relplan.solve("fixed", written("r0,r1", "0.98,0.9", "0.05,0.01", "0.1,0.01"))
    assert "Row 3, and 1 more like it: r0=0.05 makes" in caplog.text


def test_a_long_time_is_rounded_up_too():
    plan = relplan.rate(mtbf=10**11 + 0.25, confidence=0.9)
    printed = re.search(r"total time of ([\d,]+)", str(plan))[1]
    assert 0 <= int(printed.replace(",", "")) - plan.time < 1
