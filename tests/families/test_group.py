import numpy as np
import polars as pl
import pytest

import oracle
import relplan
from support import assert_same_plans, close, log_uniform, random_law, reference

EXAMPLE = {"group_size": 5, "mean_ratio": 4, "shape": 3, "beta": 0.05}


def test_all_139_confirmed_cells_of_the_papers_tables():
    solved = relplan.solve("group", reference("group"))
    assert solved.select("groups", "k").rows() == solved.select("best_groups", "best_k").rows()
    assert solved["min_time_ratio"].to_list() == pytest.approx(
        solved["best_min_time_ratio"].to_list(), abs=1e-8
    )
    assert (1 - solved["producer_risk"]).to_list() == pytest.approx(
        solved["printed_accept_prob"].to_list(), abs=2e-3
    )


def test_the_papers_example_passes_a_bad_lot_96_times_in_100():
    printed = relplan.group(**EXAMPLE, groups=7, k=0, time_ratio=0.116)
    assert (printed.status, round(printed.consumer_risk, 2)) == ("risk_exceeded", 0.96)
    safe = relplan.group(**EXAMPLE, groups=7, k=0)
    assert safe.time_ratio == safe.min_time_ratio == pytest.approx(0.4935, abs=5e-5)


def one_tester(row, mean_ratio, time_ratio=None):
    """P(it passes), for each k."""
    age = (
        oracle.unit_mean(row["dist"], row["shape"]) * (time_ratio or row["time_ratio"]) / mean_ratio
    )
    p = oracle.unit_cdf(row["dist"], row["shape"], age)
    return [oracle.cdf(k, row["group_size"], p) for k in range(row["group_size"])]


def random_rows(seed):
    rng = np.random.default_rng(seed)
    return [
        random_law(rng)
        | {
            "group_size": int(rng.integers(1, 12)),
            "mean_ratio": float(log_uniform(rng, 1.3, 10)),
            "time_ratio": float(log_uniform(rng, 0.3, 1.5)),
            "alpha": float(log_uniform(rng, 0.01, 0.5)),
            "beta": float(log_uniform(rng, 0.01, 0.5)),
            "max_n": 600,
        }
        for _ in range(60)
    ]


def test_no_plan_with_fewer_groups_or_a_smaller_k_keeps_both_risks():
    solved = relplan.solve("group", random_rows(0))
    assert set(solved["status"]) == {"ok", "infeasible", "over_limit"}
    for row in solved.to_dicts():
        good, bad = one_tester(row, row["mean_ratio"]), one_tester(row, 1)
        needed = [
            int(oracle.mp.ceil(oracle.mp.log(row["beta"]) / oracle.mp.log(each))) for each in bad
        ]
        plans = [(g, k) for k, g in enumerate(needed) if good[k] ** g >= 1 - row["alpha"]]
        if row["status"] != "ok":
            assert (row["status"] == "infeasible") == (not plans)
            assert all(g * row["group_size"] > 600 for g, _ in plans)
            continue
        groups, k = min(plans)
        assert (row["groups"], row["k"], row["n"]) == (groups, k, groups * row["group_size"])
        assert (row["producer_risk"], row["consumer_risk"]) == (
            close(1 - good[k] ** groups),
            close(bad[k] ** groups),
        )
        shortest = row["min_time_ratio"]
        assert one_tester(row, 1, shortest)[k] ** groups == close(row["beta"])
        assert row["min_time_producer_risk"] == close(
            1 - one_tester(row, row["mean_ratio"], shortest)[k] ** groups
        )
    assert_same_plans(relplan.solve("group", solved), solved)


def test_given_groups_get_the_least_k_that_works_or_else_protect_the_consumer():
    solved = relplan.solve("group", pl.DataFrame(random_rows(1)).with_columns(groups=6))
    for row in solved.to_dicts():
        good, bad = one_tester(row, row["mean_ratio"]), one_tester(row, 1)
        safe = [k for k, each in enumerate(bad) if each**6 <= row["beta"]]
        both = [k for k in safe if good[k] ** 6 >= 1 - row["alpha"]]
        assert (row["k"], row["status"]) == (
            (both[0], "ok") if both else (max(safe, default=0), "risk_exceeded")
        )


def test_a_given_k_gets_the_groups_that_the_consumer_needs():
    plan = relplan.group(**EXAMPLE, time_ratio=0.5, k=1)
    bad = one_tester(plan.to_dict(), 1)[1]
    assert bad**plan.groups <= 0.05 < bad ** (plan.groups - 1)
    assert plan.oc(1) == close(plan.consumer_risk)


def test_impossible_requests_say_why():
    with pytest.raises(relplan.NoPlanError, match="Use larger groups"):
        relplan.group(group_size=5, mean_ratio=2, time_ratio=0.5)
    with pytest.raises(relplan.InputError, match="Give time_ratio"):
        relplan.group(**EXAMPLE, groups=7)
    with pytest.raises(relplan.InputError, match="below group_size"):
        relplan.group(**EXAMPLE, time_ratio=1, k=5)
