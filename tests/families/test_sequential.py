import numba
import numpy as np
import pytest
import scipy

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


def plain_acceptance(slope, accept, reject, k, max_time, mtbf):
    """For arrays of intercepts at once, by SciPy's Poisson law from corner to corner."""
    counts = np.arange(k + 1)
    accepts = np.minimum(accept[:, None] + slope * counts, max_time)
    rejects = np.where(counts > 0, slope * counts - reject[:, None], 0).clip(0, max_time)
    running, accepted, now = np.ones_like(accepts) * (counts == 0), 0.0, 0.0
    for corner in np.sort(np.hstack([accepts, rejects])).T[:, :, None]:
        arrivals = scipy.stats.poisson.pmf(counts, (corner - now) / mtbf)
        sums = [(running[:, : r + 1] * arrivals[:, r::-1]).sum(axis=1) for r in counts]
        running = np.transpose(sums) * ((rejects < corner) | (counts == 0))
        accepted += (running * (accepts <= corner)).sum(axis=1)
        running, now = running * (accepts > corner), corner
    return accepted


@pytest.mark.parametrize(
    ("given", "status"),
    [
        ({"max_time": 10.2}, "ok"),
        ({"max_time": 9.0}, "risk_exceeded"),
        ({"max_time": 6.0}, "risk_exceeded"),
        ({"max_time": 12.0, "accept_intercept": 3.0}, "risk_exceeded"),
        ({"max_time": 12.0, "reject_intercept": 1.0}, "risk_exceeded"),
        ({"max_time": 9.0, "k": 8}, "risk_exceeded"),
    ],
)
def test_no_k_and_intercepts_complete_a_plan_better(given, status):
    plan = relplan.sequential(discrimination=3, alpha=0.1, beta=0.1, **given)
    ladder = np.arange(0.25, 12.1, 0.25)
    sides = [given.get(name, ladder) for name in ("accept_intercept", "reject_intercept")]
    accept, reject = (
        np.append(each, own)
        for each, own in zip(
            np.meshgrid(*sides), (plan.accept_intercept, plan.reject_intercept), strict=True
        )
    )
    least = 1.0
    for k in [given["k"]] if "k" in given else range(11):
        bad, good = (
            plain_acceptance(plan.slope, accept, reject, k, plan.max_time, mtbf) for mtbf in (1, 3)
        )
        least = min(least, (1 - good)[bad <= 0.1].min(initial=1))
        if k == plan.k:
            assert (bad[-1], 1 - good[-1]) == (close(plan.consumer_risk), close(plan.producer_risk))
    assert plan.consumer_risk <= 0.1
    assert plan.status == status == ("ok" if least <= 0.1 else "risk_exceeded")
    assert plan.k == 6 if status == "ok" else plan.producer_risk <= least * 1.001


def test_the_consumer_comes_first_alone_and_in_a_table():
    intercepts = [4.0, 5.0, 0.5]
    plans = [relplan.sequential(discrimination=2, accept_intercept=each) for each in intercepts]
    assert [plan.status for plan in plans] == ["risk_exceeded", "ok", "risk_exceeded"]
    assert 0.0999 < plans[0].consumer_risk <= 0.1
    assert plans[2].k == 0
    table = relplan.table(relplan.Grid("sequential", discrimination=2, accept_intercept=intercepts))
    assert table.select("k", "reject_intercept").rows() == [
        (plan.k, plan.reject_intercept) for plan in plans
    ]


def printed_bench(plan):
    """The reject and accept times that `str` prints, by the count of failures."""
    panels = [line.split("|") for line in str(plan).split("\n\n")[1].splitlines()[1:]]
    lines = [
        panel.replace("any time", "inf").replace(",", "").split()
        for each in panels
        for panel in each
    ]
    return {
        int(line[0]): tuple(0.0 if time == "-" else float(time) for time in line[1:])
        for line in lines
        if line[0].isdecimal()
    }


@pytest.mark.parametrize(
    "asked",
    [
        PLAN,
        {"discrimination": 3},
        {"discrimination": 3, "min_mtbf": 1234, "acceleration": 7},
        {"discrimination": 1.7, "min_mtbf": 0.0123456789, "alpha": 0.2},
        PLAN | {"slope": 138.629436112, "k": 25},
        PLAN | {"max_time": 3000, "k": 30},
    ],
)
def test_the_bench_table_as_printed_keeps_both_risks(asked):
    plan = relplan.sequential(**asked)
    table = printed_bench(plan)
    assert sorted(table) == list(range(len(table)))
    assert table.pop(len(table) - 1) == (np.inf, 0)
    reject, accept = np.array([table[failures] for failures in sorted(table)]).T.copy()
    bad = plan.min_mtbf / plan.acceleration
    assert outcome(accept, reject, bad)[0] <= plan.beta
    assert outcome(accept, reject, bad * plan.discrimination)[1] <= plan.alpha


def test_the_bench_table_decides_as_the_plan_does():
    plan = relplan.sequential(**PLAN)
    reject, accept = printed_bench(plan)[5]
    times = [reject, reject + 0.1, accept - 0.1, accept]
    decisions = [plan.decide(elapsed=time, failures=5) for time in times]
    assert decisions == ["reject", "continue", "continue", "accept"]


def test_a_long_bench_table_is_printed_without_its_middle():
    plan = relplan.sequential(discrimination=1.2)
    assert {0, plan.k + 1} <= printed_bench(plan).keys()
    assert len(str(plan).splitlines()) < 45 < plan.k


def test_a_default_mtbf_is_not_stated_as_a_requirement():
    text = str(relplan.sequential(discrimination=2))
    assert "Every time is a multiple of the rejectable MTBF." in text
    assert "MTBF 1" not in text
