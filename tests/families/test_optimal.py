import numpy as np
import pytest
from scipy import stats

import oracle
import relplan
from support import assert_same_plans, close, close_row, log_uniform, random_law, reference

PAPER = {"r0": 0.98, "r1": 0.9, "life": 10, "unit_cost": 1, "time_cost": 5}
LAW = {"dist": "weibull", "shape": 1, "dispersion": 0, "beta": 0.1}


def test_all_96_best_plans_including_the_four_that_the_paper_misses():
    solved = relplan.solve("optimal", reference("optimal"))
    assert solved.select("n", "k").rows() == solved.select("best_n", "best_k").rows()
    assert solved["time"].to_list() == pytest.approx(solved["best_time"].to_list(), rel=2e-9)
    assert solved["cost"].to_list() == pytest.approx(solved["best_cost"].to_list(), rel=1e-9)
    assert (solved["n"] != solved["printed_n"]).sum() == 4


@pytest.mark.parametrize("seed", range(12))
def test_no_cheaper_plan_meets_both_risks(seed):
    rng = np.random.default_rng(seed)
    bad = float(log_uniform(rng, 0.03, 0.7))
    row = random_law(rng) | {
        "r0": 1 - bad * float(log_uniform(rng, 0.02, 0.3)),
        "r1": 1 - bad,
        "dispersion": float(log_uniform(rng, 1e-5, 0.3)) * (rng.random() < 0.7),
        "alpha": float(log_uniform(rng, 0.02, 0.5)),
        "beta": float(log_uniform(rng, 0.02, 0.5)),
        "life": float(log_uniform(rng, 0.1, 10)),
        "unit_cost": float(log_uniform(rng, 0.5, 5)),
        "time_cost": float(log_uniform(rng, 0.1, 3)),
        "max_n": 20,
    }
    found, expected = relplan.solve("optimal", row).row(0, named=True), oracle.optimal(**row)
    if expected is None:
        assert found["status"] == "over_limit"
        return
    cost, n, k, time = expected
    assert (found["n"], found["k"], found["status"]) == (n, k, "ok")
    assert (found["time"], found["cost"]) == (close(time), close(cost))
    assert found["producer_risk"] == close(oracle.timed_plans(**row)(n, k)[1])
    assert found["consumer_risk"] == close(row["beta"])
    # Many rows take the search on spans of time, and many costs the shared frontier.
    costs = row["time_cost"] * np.linspace(1, 2, 64)
    listed = relplan.solve("optimal", [row] * 64, threads=1)
    crossed = relplan.table(relplan.Grid("optimal", row | {"time_cost": costs}), threads=1)
    for many in (listed, crossed):
        assert many.select("n", "k", "time").row(0) == (n, k, close(time))


@pytest.mark.parametrize(
    ("r1", "time_cost"), [(0.9455, 1), (0.9455, 100), (0.94, 2000), (0.92, 3e4)]
)
def test_large_plans_match_a_search_of_every_n_and_k(r1, time_cost):
    plan = relplan.optimal(r0=0.95, r1=r1, unit_cost=1, time_cost=time_cost)
    assert plan.n > 1000
    # For each k in turn, the cheapest n among all that could win, by SciPy's beta quantiles.
    best = (np.inf,)
    for k in range(int(plan.cost)):
        n = np.arange(k + 1, int(plan.cost) + 1)[: 10**6 if k < 200 else 6000]
        if len(best) > 1 and k > best[2] + 40:
            break
        if k * np.log(np.log(r1) / np.log(0.95)) ** 2 < 7:  # Poisson's limit needs 8.5
            continue
        time = np.log(stats.beta.ppf(0.1, n - k, k + 1)) / np.log(r1)
        cost = np.where(stats.binom.sf(k, n, 1 - 0.95**time) <= 0.05, n + time_cost * time, np.inf)
        if cost.min() < np.inf:
            best = min(best, (cost.min(), n[cost.argmin()], k))
    assert (plan.cost, plan.n, plan.k) == (close(best[0]), *best[1:])


def test_a_grid_a_list_and_one_plan_agree():
    axes = {
        "time_cost": [0, 0.3, 5, 400],
        "r0": [0.93, 0.98, 0.99, 0.995],
        "dist": ["weibull", "gamma", "lognormal"],
        "r1": [0.8, 0.9, 0.94],
        "dispersion": [0, 0.01],
        "unit_cost": [1, 4],
        "shape": 2,
        "max_time": [0.9, 100],
        "max_n": 3000,
    }
    table = relplan.table(relplan.Grid("optimal", axes))
    assert set(table["status"]) == {"ok", "over_limit", "invalid"}
    assert_same_plans(relplan.solve("optimal", table.select(*axes), threads=3), table)
    assert_same_plans(relplan.solve("optimal", table), table)
    for row in table.filter(status="ok").sample(20, seed=0).to_dicts():
        plan = relplan.optimal(**{name: row[name] for name in axes})
        assert plan.to_dict() == close_row(row)


def test_lots_that_vary_too_much_have_no_plan():
    with pytest.raises(relplan.NoPlanError, match="lots vary too much"):
        relplan.optimal(r0=0.95, r1=0.949, dispersion=0.05, unit_cost=1, time_cost=1)


def test_a_tie_in_cost_goes_to_the_smaller_sample():
    # (1, 0) for a time of 2 and (2, 0) for a time of 1 both cost 3.
    tie = {"r0": 0.999, "r1": 0.5, "beta": 0.25, "unit_cost": 1, "time_cost": 1}
    assert relplan.optimal(**tie).n == 1
    assert set(relplan.table(relplan.Grid("optimal", tie, setup_cost=range(2000)))["n"]) == {1}


def test_an_exact_tie_on_both_risks_counts_as_met():
    plan = relplan.optimal(r0=0.9, r1=0.81, alpha=0.5, beta=0.25, unit_cost=10, time_cost=1)
    assert (plan.n, plan.k, plan.status) == (1, 0, "ok")


def test_a_given_time_gives_the_fixed_plan():
    plan = relplan.optimal(**PAPER, time=8, setup_cost=7)
    assert (plan.n, plan.k, plan.cost) == (81, 3, 7 + 81 + 40)


@pytest.mark.parametrize("n", [1, 3, 8, 12, 30])
def test_a_given_n_gets_the_first_k_that_works_or_else_the_least_producers_risk(n):
    timed = oracle.timed_plans(**PAPER, **LAW)
    risks = [timed(n, k)[1] for k in range(n)]
    works = [k for k in range(n) if risks[k] <= 0.05]
    plan = relplan.optimal(**PAPER, n=n)
    assert plan.k == (works[0] if works else risks.index(min(risks)))
    assert plan.status == ("ok" if works else "risk_exceeded")
    assert plan.time == close(10 * timed(n, plan.k)[0])


def test_a_given_k_that_cannot_work_gets_the_least_producers_risk():
    law = LAW | {"dispersion": 0.01}
    plan = relplan.optimal(**PAPER, **law, k=1)
    timed = oracle.timed_plans(**PAPER, **law)
    assert plan.status == "risk_exceeded"
    assert plan.n == min(range(2, 60), key=lambda n: timed(n, 1)[1])


def test_when_every_completion_has_the_same_risk_the_cheapest_is_taken():
    plan = relplan.optimal(**PAPER, k=0)
    exposure = 50 * np.log(0.1) / np.log(0.9)
    assert (plan.n, plan.status) == (
        min(range(1, 99), key=lambda n: n + exposure / n),
        "risk_exceeded",
    )


def test_max_time_trades_time_for_units():
    plan = relplan.optimal(**PAPER, max_time=8)
    assert (plan.n, plan.k) == (81, 3)
    assert plan.time <= 8
    with pytest.raises(relplan.NoPlanError, match="max_time=8"):
        relplan.optimal(**PAPER, max_time=8, max_n=80)


def test_acceleration_shortens_the_time_that_is_paid_for():
    quick = relplan.optimal(**PAPER | {"time_cost": 20}, acceleration=4)
    assert (quick.n, quick.k, quick.time) == (58, 3, close(relplan.optimal(**PAPER).time / 4))
    assert quick.oc(0.9) == close(0.1)
