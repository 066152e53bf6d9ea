"""`double` against an oracle that tries every plan, against outside figures, and by its proof."""

import numpy as np
import polars as pl
import pytest

import oracle
import relplan
import staged_oracle
from support import assert_same_plans, close, log_uniform, python, random_law, rewrite

PARTS = "n1", "accept1", "reject1", "n", "k"
USUAL = {"r0": 0.98, "r1": 0.9}
ADDED_UNITS = {"r1": 0.95, "n1": 45, "accept1": 0, "reject1": 2, "n": 77, "k": 1}


def parts(plan):
    row = plan if isinstance(plan, dict) else plan.to_dict()
    return tuple(row[name] for name in PARTS)


def small_requirement(seed):
    """One whose fixed plan is small enough for the oracle: any law, and risks down to 1e-9."""
    rng = np.random.default_rng(seed)
    while True:
        r1 = float(log_uniform(rng, 1e-4, 0.85) if seed % 3 == 0 else rng.uniform(0.1, 0.85))
        odds = r1 / (1 - r1) * log_uniform(rng, 2, 1e4 if seed % 2 else 30)
        alpha, beta = (float(log_uniform(rng, rng.choice([1e-9, 0.02]), 0.5)) for _ in range(2))
        asked = {"r0": float(odds / (1 + odds)), "r1": r1, "alpha": alpha, "beta": beta}
        asked |= {"dispersion": float(rng.integers(2) * log_uniform(rng, 1e-3, 1))}
        asked |= {"time_ratio": rng.uniform(0.7, 1.3), **random_law(rng)}
        single = relplan.solve("fixed", asked).row(0, named=True)
        if single["status"] == "ok" and 4 <= single["n"] <= 14 and single["k"] > 0:
            return asked, single, rng


def failed(asked, name):
    return oracle.failed(asked["dist"], asked["shape"], asked[name], asked["time_ratio"])


def every_plan(asked, most, reject1=None):
    lots = failed(asked, "r0"), failed(asked, "r1"), asked["dispersion"]
    return staged_oracle.every_plan(*lots, asked["beta"], most, reject1)


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_expects_fewer_units_within_any_limit_on_its_size(seed):
    asked, single, _ = small_requirement(seed)
    n = single["n"]
    plans = every_plan(asked, 2 * n)
    limits = {"stretch": [2, 1.25, 1, 2, 2], "max_n": [999, 999, 999, n - 1, n + 1]}
    solved = relplan.solve("double", asked | limits)
    for most, row in zip((2 * n, 5 * n // 4, n, n - 1, n + 1), solved.to_dicts(), strict=True):
        best = staged_oracle.best_plan(plans[plans[:, 2] <= most], asked["alpha"])
        expected = ("ok", best, n) if best else ("over_limit", (None,) * 5, None)
        assert (row["status"], parts(row), row["fixed_n"]) == expected


@pytest.mark.parametrize("seed", range(100, 124))
def test_a_given_reject1_gets_the_best_plan_or_the_least_producers_risk(seed):
    asked, single, rng = small_requirement(seed)
    reject1 = int(rng.integers(1, single["k"] + 3)) if seed % 4 else 1000
    plans = every_plan(asked, 2 * single["n"], reject1)
    plan = relplan.double(**asked, reject1=reject1)
    if best := staged_oracle.best_plan(plans, asked["alpha"]):
        assert (plan.status, parts(plan)) == ("ok", best)
    else:
        assert (plan.status, plan.reject1) == ("risk_exceeded", reject1)
        assert plan.producer_risk == close(plans[:, 0].min(), 2e-9)
        assert plan.consumer_risk <= asked["beta"] * staged_oracle.TIE


@pytest.mark.parametrize("seed", range(40))
def test_a_given_plan_has_the_risks_and_the_units_of_the_oracle_however_tiny(seed):
    rng = np.random.default_rng(seed)
    n1 = int(rng.integers(1, 30))
    n, accept1 = n1 + int(rng.integers(30)), int(rng.integers(n1))
    plan = n1, accept1, int(rng.integers(accept1 + 1, n1 + 4)), n, int(rng.integers(accept1, n))
    r0, r1 = 1 - 2.0 ** -int(rng.integers(2, 30)), 2.0 ** -int(rng.integers(1, 30))
    d = float(rng.choice([0, log_uniform(rng, 1e-15, 100), log_uniform(rng, 1e-3, 1)]))
    found = relplan.double(r0=r0, r1=r1, dispersion=d, **dict(zip(PARTS, plan, strict=True)))
    good, bad = (staged_oracle.outcome(plan, 1 - r, d) for r in (r0, r1))
    assert (found.producer_risk, found.expected_n_good) == (close(good[1]), close(good[2]))
    assert (found.consumer_risk, found.expected_n_bad) == (close(bad[0]), close(bad[2]))
    assert found.oc([0, r1, r0, 1]).tolist() == [0, close(bad[0]), close(good[0]), 1]


def test_the_hard_cases():
    alike, varied = relplan.double(**USUAL), relplan.double(**USUAL, dispersion=0.004)
    assert (parts(alike), alike.fixed_n) == ((28, 0, 4, 71, 3), 65)
    assert parts(varied) == (44, 1, 4, 112, 5)
    assert (round(alike.expected_n_good, 3), round(varied.expected_n_good, 3)) == (46.481, 57.811)
    assert (round(varied.producer_risk, 7), round(varied.consumer_risk, 7)) == (
        0.0494945,
        0.0987293,
    )


@pytest.mark.parametrize(
    ("p0", "p1", "alpha", "beta", "design", "units"),
    [
        (0.05, 0.25, 0.1, 0.1, (9, 0, 24, 2), 14.546259),
        (0.05, 0.25, 0.05, 0.2, (9, 0, 17, 2), 11.958005),
        (0.05, 0.25, 0.05, 0.1, (9, 0, 30, 3), 16.764762),
        (0.1, 0.3, 0.1, 0.1, (12, 1, 35, 5), 19.842948),
    ],
)
def test_simons_optimal_designs_are_those_that_never_reject_early(
    p0, p1, alpha, beta, design, units
):
    """Simon's optimal two-stage designs for phase II trials, as R's clinfun gives them."""
    plan = relplan.double(r0=1 - p0, r1=1 - p1, alpha=alpha, beta=beta, reject1=1000)
    assert (plan.n1, plan.accept1, plan.n, plan.k) == design
    assert plan.expected_n_good == pytest.approx(units, abs=1e-6)


def test_a_risk_that_ties_with_its_limit_is_met():
    plan = relplan.double(**USUAL)
    for share, same in ((1 - 5e-13, True), (1 - 5e-12, False)):
        for limit in ({"alpha": plan.producer_risk * share}, {"beta": plan.consumer_risk * share}):
            assert (parts(relplan.double(**USUAL, **limit)) == parts(plan)) == same


def test_of_plans_that_tie_in_units_the_smallest_is_chosen():
    """So few good lots go on that the size of the second stage is lost in rounding."""
    asked = {"r0": 1 - 1e-15, "r1": 0.5, "alpha": 1e-20, "beta": 0.1}
    plans = staged_oracle.every_plan(1e-15, 0.5, 0, 0.1, 14)
    assert parts(relplan.double(**asked)) == staged_oracle.best_plan(plans, 1e-20)


def test_the_fixed_plan_wins_where_it_allows_no_failure():
    plan = relplan.double(r0=0.999, r1=0.9)
    assert (parts(plan), plan.expected_n_good, plan.expected_n_bad) == ((22, 0, 1, 22, 0), 22, 22)
    assert "There is no second stage." in str(plan)
    assert "calendar" not in str(plan)


def test_the_other_ways_to_say_it_give_the_same_plan():
    plan = relplan.double(**USUAL, shape=2, time_ratio=0.8)
    same = relplan.double(
        aql_percent=2, ltpd_percent=10, shape=2, time=200, life=1000, acceleration=4
    )
    assert (parts(same), same.consumer_risk) == (parts(plan), close(plan.consumer_risk))
    with pytest.raises(relplan.InputError, match="time needs life"):
        relplan.double(**USUAL, time=200)


def test_adding_units_after_a_failure_is_caught_without_r0():
    plan = relplan.double(**ADDED_UNITS)
    assert (plan.status, round(plan.consumer_risk, 6)) == ("risk_exceeded", 0.145062)
    assert (plan.producer_risk, plan.expected_n_good, plan.fixed_n) == (None, None, None)
    assert "The first stage alone has a consumer's risk of 9.94%" in str(plan)
    assert "5%)" not in str(plan)  # the default alpha was not asked for


def test_an_audit_reads_the_trades_headings_and_judges_each_plan(written):
    table = written(
        "AQL %,LTPD %,First sample,Ac1,Re1,Total sample size,Ac2",
        ",5,45,0,2,77,1",
        ",5,52,0,2,100,1",
        "2,10,28,0,4,71,3",
        "2,10,50,1,4,100,4",
    )
    judged = relplan.audit("double", table)
    assert judged["verdict"].to_list() == ["unsafe", "safe", "optimal", "wasteful"]
    assert judged["best_n1"].to_list() == [None, None, 28, 28]


def test_r1_over_counts_is_not_read_as_a_reliability(written):
    table = written("n1,c1,r1,n,c2,LTPD %", "45,0,2,77,1,5")
    with pytest.raises(relplan.InputError, match="r1=reject1"):
        relplan.solve("double", table)
    assert relplan.solve("double", table, columns={"r1": "reject1"})["reject1"].item() == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"n": 32}, "cannot be below n1"),
        ({"accept1": 2, "k": 3}, "below reject1"),
        ({"n1": 1, "accept1": 1}, "below n1"),
        ({"accept1": 2, "reject1": 4}, "cannot be below accept1"),
        ({"k": 77}, "below n "),
        ({"r0": 0.9}, "must be above r1"),
        ({"n1": 10**7, "n": 10**8, "reject1": 10**6, "k": 10**6}, "at most 100,000 above"),
    ],
)
def test_a_contradictory_plan_is_an_error_alone_and_invalid_in_a_list(change, words):
    with pytest.raises(relplan.InputError, match=words):
        relplan.double(**ADDED_UNITS | change)
    solved = relplan.solve("double", [ADDED_UNITS | change, ADDED_UNITS])
    assert solved["status"].to_list() == ["invalid", "risk_exceeded"]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (USUAL | {"n": 80}, "Only reject1 may be given alone"),
        (USUAL | {"n1": 30, "reject1": 3}, "Only reject1 may be given alone"),
        ({"r1": 0.9}, "needs r0"),
    ],
)
def test_an_incomplete_request_is_refused(asked, words):
    with pytest.raises(relplan.InputError, match=words):
        relplan.double(**asked)
    with pytest.raises(relplan.InputError, match=words):
        relplan.solve("double", asked)


@pytest.mark.parametrize(
    ("asked", "status", "words"),
    [
        (USUAL | {"dispersion": 0.02}, "infeasible", "below dispersion 0.016"),
        (USUAL | {"max_n": 40}, "over_limit", "max_n=40 units, in one stage or two"),
        ({"r0": 0.95, "r1": 0.949}, "over_limit", "410,491 units and k=20,754.*k=100"),
        ({"r0": 1 - 1e-11, "r1": 1 - 1e-10}, "over_limit", "No fixed plan of up to"),
    ],
)
def test_no_plan_says_why(asked, status, words):
    with pytest.raises(relplan.NoPlanError, match=words) as raised:
        relplan.double(**asked)
    assert raised.value.status == status


def test_one_plan_a_list_and_a_grid_agree_and_a_solved_table_can_be_fed_back():
    axes = {"r0": [0.85, 0.98, 0.999], "r1": [0.8, 0.9], "dispersion": [0, 0.003, 0.2]}
    axes |= {"max_n": [30, 200], "reject1": [1, 2, 9]}
    table = relplan.table(relplan.Grid("double", axes), threads=1)
    assert table["status"].n_unique() == 5
    assert_same_plans(table, relplan.solve("double", table.select(*axes), threads=2))
    assert_same_plans(table, relplan.solve("double", table, threads=1))
    for row in table.filter(pl.col("n").is_not_null()).to_dicts():
        assert parts(relplan.double(**{name: row[name] for name in axes})) == parts(row)


def proved(axes, tmp_path):
    catalog = relplan.sweep(relplan.Grid("double", axes), tmp_path / "catalog", threads=1)
    verification = relplan.verify(catalog, sample=None, threads=1)
    assert (verification.problems, verification.proved) == ((), verification.rows)
    return catalog


@pytest.mark.parametrize(
    "axes",
    [
        USUAL | {"dispersion": 0.014},
        {"r0": 0.99, "r1": 0.96, "alpha": 1e-6, "beta": 1e-3},
        {"r0": 0.999999, "r1": 0.99999},
        {"r0": 0.2, "r1": 0.03, "dispersion": [0, 0.01], "beta": [1e-3, 0.5]},
        {"r0": 0.99, "r1": 0.9, "dispersion": [0, 0.01], "stretch": 1000, "alpha": [1e-2, 0.5]},
        {"r0": 1 - 2**-24, "r1": 0.7, "dispersion": 0.05, "alpha": 1e-8, "stretch": 100},
        {"r0": 1 - 2**-27, "r1": 0.68, "dispersion": 0.03, "alpha": 6e-12, "beta": 0.23}
        | {"stretch": 100},  # a second stage of thousands, which only skips reach
        USUAL | {"reject1": [1, 2, 3, 99], "max_n": [15, 60, 500]},
        ADDED_UNITS | {"n": [45, 46, 500], "k": [1, 4], "reject1": [1, 3, 50]},
    ],
)
def test_the_checker_proves_the_corners(axes, tmp_path):
    proved(axes, tmp_path)


@pytest.mark.parametrize("worse", [{"stretch": 1.05}, {"reject1": 5}, {"beta": 0.0997}])
def test_the_checker_finds_a_safe_plan_that_is_not_the_best(worse, tmp_path):
    catalog, other = proved(USUAL, tmp_path), relplan.double(**USUAL, **worse)
    stored = relplan.solve("double", USUAL | dict(zip(PARTS, parts(other), strict=True)))
    assert stored["status"].item() == "ok"
    rewrite(next(catalog.iterdir()), lambda _: stored, sign=True)
    assert not relplan.verify(catalog).ok


def test_ctrl_c_stops_a_search_in_the_middle_of_a_row():
    script = """
    import os, signal, threading, relplan
    from relplan._families.parts import stages
    stages._FORCED_STRETCH = 1e8  # so that a search which ignored Ctrl-C would run for long
    relplan.double(r0=0.98, r1=0.9)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        relplan.double(r0=0.98, r1=0.9, dispersion=0.014, reject1=3, stretch=1e8, max_n=10**8)
    except KeyboardInterrupt:
        print([thread.name for thread in threading.enumerate()].count("relplan"))
    """
    assert python(script).stdout == "0\n"


def test_the_plot_passes_through_the_expected_units_beside_the_fixed_plans():
    plan = relplan.double(**USUAL)
    curve, points, single, *_ = relplan.plot_expected_units(plan).axes[0].lines
    expected = [plan.expected_n_good, plan.expected_n_bad]
    assert np.interp([0.98, 0.9], *curve.get_data()) == pytest.approx(expected, rel=1e-3)
    assert (points.get_ydata().tolist(), single.get_ydata()[0]) == (expected, 65)
    with pytest.raises(relplan.InputError, match="double family"):
        relplan.plot_expected_units(relplan.fixed(**USUAL))


def test_a_reject1_that_is_too_low_is_named_and_gets_a_plan_of_a_bounded_size(tmp_path):
    asked = USUAL | {"dispersion": 0.01, "reject1": 2}
    plan = relplan.double(**asked, stretch=1e8)
    assert (plan.status, plan.n) == ("risk_exceeded", relplan.double(**asked, stretch=10).n)
    assert "Raise reject1" in str(plan)
    grid = relplan.Grid("double", asked, stretch=[3, 10, 20])
    assert relplan.verify(relplan.sweep(grid, tmp_path / "catalog"), sample=None).proved == 3


def test_a_second_stage_that_no_lot_can_pass_is_named():
    assert "No lot can pass" in str(relplan.double(**ADDED_UNITS | {"k": 0}))


@pytest.mark.parametrize("solve", [relplan.fixed, relplan.double])
@pytest.mark.parametrize(("ratio", "advice"), [(6, "shorten the test"), (0.5, "test for longer")])
def test_the_advice_on_the_test_time_points_the_right_way(solve, ratio, advice):
    with pytest.raises(relplan.NoPlanError, match=advice):
        solve(**USUAL, shape=3, time_ratio=ratio, max_n=100)
