import polars as pl
import pytest

import relplan
from relplan._engine.plan import printed_row
from support import reference

COSTS = {"unit_cost": 1, "time_cost": 5}
GROUPS = {"mean_ratio": 6, "group_size": 5}


def test_it_finds_the_three_clearly_wasteful_plans_of_fernandez():
    printed = reference("optimal").rename(
        {"printed_n": "n", "printed_k": "k", "printed_time": "time"}
    )
    judged = relplan.audit("optimal", printed)
    assert judged.filter(pl.col("verdict") != "optimal").select(
        "n", "k", "best_n", "best_k", "verdict"
    ).rows() == [
        (26, 4, 18, 3, "wasteful"),
        (6, 3, 5, 3, "wasteful"),
        (15, 4, 11, 3, "wasteful"),
    ]
    strict = relplan.audit("optimal", printed, slack=0)
    assert (strict["verdict"] == "unsafe").to_list() == (strict["consumer_risk"] > 0.1).to_list()


def test_it_finds_the_unsafe_times_of_the_group_tables():
    printed = reference("group").with_columns(
        groups="best_groups", k="best_k", time_ratio="printed_min_time_ratio"
    )
    judged = relplan.audit("group", printed)
    too_short = judged["printed_min_time_ratio"] < 0.995 * judged["best_min_time_ratio"]
    assert (judged["verdict"] == "unsafe").to_list() == too_short.to_list()
    assert set(judged.filter(pl.col("shape") > 1)["verdict"]) == {"unsafe"}
    assert (judged["consumer_risk"] - judged["consumer_risk_at_printed"]).abs().max() < 1e-4


@pytest.mark.parametrize(
    ("family", "rows"),
    [
        ("fixed", {"r0": 0.98, "r1": 0.9, "n": [65, 66, 64], "k": 3}),
        (
            "blife",
            {
                "fraction": 0.1,
                "life": 1,
                "confidence": 0.9,
                "shape": 2,
                "n": [5, 7, 5],
                "time": [2.09, 2.09, 2],
            },
        ),
        (
            "mtbf",
            {"discrimination": 3, "alpha": 0.2, "beta": 0.2, "k": [2, 4, 2], "time": [4.28, 7, 4]},
        ),
        (
            "sequential",
            {
                "discrimination": 2,
                "alpha": 0.1,
                "slope": 1.386,
                "k": 19,
                "max_time": 27.43,
                "accept_intercept": [4.61, 5, 4],
                "reject_intercept": [4.201, 5, 4],
            },
        ),
    ],
)
def test_each_verdict_in_each_family(family, rows):
    judged = relplan.audit(family, rows)
    assert judged["verdict"].to_list() == ["optimal", "wasteful", "unsafe"]
    assert relplan.audit(family, judged).columns[-1] == "verdict"


def test_the_command_fails_only_for_an_unsafe_plan(cli, tmp_path):
    for rows, status in [
        ("65,3\n0.98,0.9,80,4\n0.98,0.9,,", 0),
        ("64,3", 1),
        ("64,", 2),
        ("3,3", 2),
    ]:
        (tmp_path / "plans.csv").write_text(f"r0,r1,n,k\n0.98,0.9,{rows}\n")
        assert cli("audit fixed", tmp_path / "plans.csv").status == status


def test_plans_chosen_by_a_tolerance_are_judged_by_it():
    rows = {"fraction": 0.1, "life": 1, "tolerance": 0.02, "shape": 2, "n": [35, 500, 5, 5]}
    judged = relplan.audit("blife", rows | {"time": [1, 1, 2.619, 2.5]})
    assert judged["verdict"].to_list() == ["optimal", "wasteful", "optimal", "unsafe"]


def test_slack_forgives_only_the_time():
    plan = {"r0": 0.98, "r1": 0.88, "shape": 2, "life": 10, "n": 100, "k": 6, "time": 10}
    costs = {"unit_cost": 1, "time_cost": 5, "setup_cost": 1e5}
    assert relplan.audit("optimal", plan | costs)["verdict"][0] == "wasteful"
    sizes = {"fraction": 0.001, "life": 1, "time": 1, "confidence": 0.9, "n": 2303}
    assert relplan.audit("blife", sizes)["verdict"][0] == "wasteful"


@pytest.mark.parametrize(
    ("family", "plan"),
    [
        ("fixed", {"r0": 0.98, "r1": 0.9, "n": 125, "k": 5}),
        ("blife", {"fraction": 0.01, "life": 1, "time": 1, "confidence": 0.9, "n": 300}),
        ("optimal", {"r0": 0.98, "r1": 0.9, "n": 125, "k": 5, "time": 1, "max_time": 1} | COSTS),
        ("group", GROUPS | {"mean_ratio": 100, "time_ratio": 0.05, "groups": 120, "k": 1}),
    ],
)
def test_max_n_does_not_hide_a_better_plan(family, plan):
    free, limited = (relplan.audit(family, plan | {"max_n": [most]}) for most in (10**6, 10))
    assert limited["verdict"][0] == free["verdict"][0] == "wasteful"


def printed_plans():
    life = {"fraction": 0.05, "life": 1000, "confidence": 0.9, "shape": 2}
    for n in (7, 2000, 31234):
        yield relplan.blife(**life, n=n)
        for name in ("fraction", "life", "confidence"):
            yield relplan.blife(**life | {name: None}, n=n, time=7000 / n**0.5)
    for ratio in (0.5, 0.3, 0.1234, 0.05):
        plan = relplan.group(**GROUPS, time_ratio=ratio)
        yield relplan.group(**GROUPS, groups=plan.groups, k=plan.k)
    for each in (1.1, 1.15, 1.23, 1.7, 3.3):
        for mtbf in (1, 10.07, 77.7, 123.4):
            yield relplan.mtbf(min_mtbf=mtbf, discrimination=each)
            yield relplan.sequential(min_mtbf=mtbf, discrimination=each)
        yield relplan.fixed(r0=0.98, r1=0.9, time_ratio=each)
        yield relplan.optimal(r0=0.98, r1=0.95, shape=each, **COSTS)


def test_its_own_printed_plans_are_optimal():
    for plan in printed_plans():
        row = printed_row(plan)
        inputs = {name: [row[name]] for name in plan._declared.inputs if row[name] is not None}
        assert relplan.audit(plan.family, inputs)["verdict"][0] == "optimal", row
