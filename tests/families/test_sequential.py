import numba
import numpy as np
import pytest

import relplan
from relplan_kernels import sequential
from support import assert_same_plans, close

PLAN = {"min_mtbf": 100, "discrimination": 2, "alpha": 0.1, "beta": 0.1}


@numba.njit
def outcome(accept, reject, mtbf):
    return sequential.outcome(accept, reject, mtbf)


def test_a_standard_plan_exceeds_its_nominal_risks():
    # GJB 899's plan for a discrimination of 2 at 10%: its published true risks are both 12.8%.
    lines = {
        "slope": 138.63,
        "accept_intercept": 440,
        "reject_intercept": 346,
        "k": 15,
        "max_time": 2060,
    }
    plan = relplan.sequential(**PLAN, **lines)
    assert (round(plan.producer_risk, 3), round(plan.consumer_risk, 3)) == (0.128, 0.128)
    assert plan.status == "risk_exceeded"


def test_without_early_stops_it_is_the_fixed_test():
    fixed = relplan.mtbf(discrimination=1.5)
    accepted, rejected, _ = outcome(np.full(fixed.k + 1, fixed.time), np.zeros(fixed.k + 1), 1.5)
    assert (rejected, accepted) == (close(fixed.producer_risk), close(1 - fixed.producer_risk))


@pytest.mark.parametrize("true_mtbf", [100, 140, 200])
def test_the_exact_figures_match_a_simulation(true_mtbf):
    plan, trials = relplan.sequential(**PLAN, true_mtbf=true_mtbf), 200_000
    arrivals = np.random.default_rng(0).exponential(true_mtbf, (trials, plan.k + 1)).cumsum(axis=1)
    before = np.arange(plan.k + 1)
    accept_at = np.minimum(plan.accept_intercept + plan.slope * before, plan.max_time)
    accepts = arrivals > accept_at
    rejects = (arrivals <= plan.slope * (before + 1) - plan.reject_intercept) | (before == plan.k)
    first = (np.arange(trials), (accepts | rejects).argmax(axis=1))
    assert accepts[first].mean() == pytest.approx(plan.accept_prob, abs=0.004)
    assert np.minimum(arrivals, accept_at)[first].mean() == close(plan.expected_time, 0.006)
    assert plan.oc(true_mtbf) == close(plan.accept_prob)


def test_solved_lines_keep_both_risks_save_time_and_cannot_be_narrowed():
    risks = [0.01, 0.1, 0.3, 0.5]
    table = relplan.table(
        relplan.Grid("sequential", discrimination=[1.3, 2, 3, 8], alpha=risks, beta=risks)
    )
    assert set(table["status"]) == {"ok"}
    assert (table["producer_risk"] <= table["alpha"]).all()
    assert (table["consumer_risk"] <= table["beta"] * (1 + 1e-12)).all()
    assert (table["expected_time_good"] < table["fixed_time"]).filter(table["k"] > 2).all()
    assert_same_plans(relplan.solve("sequential", table), table)
    for name in ("accept_intercept", "reject_intercept"):
        narrower = table.with_columns(table[name] - 0.001).filter(table[name] > 0.002)
        assert set(relplan.solve("sequential", narrower)["status"]) == {"risk_exceeded"}


def test_a_running_test_is_told_what_to_do():
    plan = relplan.sequential(
        **PLAN, slope=100, accept_intercept=400, reject_intercept=300, k=9, max_time=1000
    )
    states = [(399, 0), (400, 0), (200, 5), (201, 5), (1000, 9), (999, 9), (999, 10), (0, 0)]
    expected = [
        "continue",
        "accept",
        "reject",
        "continue",
        "accept",
        "continue",
        "reject",
        "continue",
    ]
    assert [plan.decide(elapsed=time, failures=failures) for time, failures in states] == expected
    times, failures = zip(*states, strict=True)
    listed = relplan.solve("sequential", plan.to_dict() | {"elapsed": times, "failures": failures})
    assert listed["decision"].to_list() == expected


def test_a_given_last_stop_is_kept():
    assert relplan.sequential(**PLAN, max_time=2400).max_time == 2400
    assert relplan.sequential(**PLAN, k=30).status == "ok"
    assert relplan.sequential(**PLAN, k=5).status == "risk_exceeded"


def test_acceleration_scales_every_time():
    plain, quick = relplan.sequential(**PLAN), relplan.sequential(**PLAN, acceleration=4)
    assert (quick.slope, quick.expected_time_good) == (
        close(plain.slope / 4),
        close(plain.expected_time_good / 4),
    )


def test_too_fine_a_discrimination_has_no_plan():
    with pytest.raises(relplan.NoPlanError, match="3,000 failures"):
        relplan.sequential(discrimination=1.01)
