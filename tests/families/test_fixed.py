import numpy as np
import polars as pl
import pytest

import oracle
import relplan
from support import assert_same_plans, close, close_row, log_uniform, random_law, reference


def test_all_384_plans_of_fernandez_tables_one_to_four():
    solved = relplan.solve("fixed", reference("fixed"))
    assert solved.height == 384
    assert solved.select("n", "k").rows() == solved.select("printed_n", "printed_k").rows()


@pytest.mark.parametrize(
    ("requirement", "plan"),
    [
        ({"r0": 0.985, "r1": 0.9, "dispersion": 1e-15}, (52, 2)),
        ({"r0": 0.999, "r1": 0.5, "beta": 0.25}, (2, 0)),
        ({"r0": 0.999999, "r1": 0.99999}, (532231, 2)),
        ({"r0": 0.95, "r1": 0.949}, (410491, 20754)),
        ({"r0": 0.98, "r1": 0.9, "dispersion": 0.0145}, (665, 36)),
    ],
)
def test_hard_cases_alone_and_in_a_list(requirement, plan):
    alone = relplan.fixed(**requirement)
    assert (alone.n, alone.k) == plan
    listed = relplan.solve("fixed", requirement | {"part": np.arange(300)}, threads=1)
    assert set(listed.select("n", "k").rows()) == {plan}


def random_requirement(rng):
    bad = float(log_uniform(rng, 0.02, 0.9))
    return random_law(rng) | {
        "r0": 1 - bad * float(log_uniform(rng, 0.003, 0.5)),
        "r1": 1 - bad,
        "time_ratio": float(log_uniform(rng, 0.5, 2)),
        "dispersion": float(log_uniform(rng, 1e-6, 0.2)) * (rng.random() < 0.7),
        "alpha": float(log_uniform(rng, 0.002, 0.5)),
        "beta": float(log_uniform(rng, 0.002, 0.5)),
        "max_n": 300,
    }


@pytest.mark.parametrize("seed", range(4))
def test_no_smaller_sample_meets_both_risks(seed):
    rng = np.random.default_rng(seed)
    rows = [random_requirement(rng) for _ in range(30)]
    # Repeated, the rows are enough to fill the lanes.
    solved = relplan.solve("fixed", rows * 200, threads=1).head(30)
    assert (solved["status"] == "ok").sum() > 10
    for row, found in zip(rows, solved.to_dicts(), strict=True):
        expected = oracle.fixed(**row)
        if expected is None:
            assert found["status"] in ("infeasible", "over_limit")
            assert found["n"] is found["producer_risk"] is None
            continue
        assert (found["n"], found["k"], found["status"]) == (*expected, "ok")
        p0, p1 = (
            oracle.failed(row["dist"], row["shape"], row[r], row["time_ratio"])
            for r in ("r0", "r1")
        )
        assert found["producer_risk"] == close(oracle.sf(*expected[::-1], p0, row["dispersion"]))
        assert found["consumer_risk"] == close(oracle.cdf(*expected[::-1], p1, row["dispersion"]))
        assert relplan.fixed(**row).to_dict() == close_row(found)
        # Many limits on each side take the shared staircases.
        limits = {name: row[name] * np.linspace(1, 0.5, 17) for name in ("alpha", "beta")}
        crossed = relplan.table(relplan.Grid("fixed", row | limits), threads=1)
        assert crossed.row(0, named=True) == close_row(found)


def test_a_grid_a_list_and_any_thread_count_agree():
    grid = relplan.Grid(
        "fixed",
        beta=[0.001, 0.05, 0.1, 0.5],
        r0=np.linspace(0.9, 0.999, 12),
        dist=["gamma", "weibull", "lognormal", "exponential"],
        shape=[1, 2.5],
        alpha=[0.01, 0.05, 0.2],
        dispersion=[0, 0.004],
        r1=np.linspace(0.6, 0.95, 8),
        time_ratio=0.8,
    )
    table = relplan.table(grid, threads=1)
    assert set(table["status"]) == {"ok", "infeasible", "invalid", "over_limit"}
    assert_same_plans(relplan.table(grid, threads=5), table)
    assert_same_plans(relplan.solve("fixed", table.select(*grid.axes), threads=3), table)
    assert_same_plans(relplan.solve("fixed", table), table)


def test_feasibility_is_not_monotone_in_n():
    solved = relplan.solve("fixed", {"r0": 0.98, "r1": 0.9, "n": np.arange(60, 80)})
    assert solved.filter(status="ok")["n"].to_list() == [65, 66, 67, 68, 69, 78, 79]


@pytest.mark.parametrize(
    ("given", "plan", "status"),
    [
        ({"n": 200}, (200, 7), "ok"),
        ({"n": 72}, (72, 3), "risk_exceeded"),  # the consumer is kept, and k = 4 would not keep him
        ({"n": 10}, (10, 0), "risk_exceeded"),
        ({"k": 5}, (91, 5), "ok"),
        ({"k": 0}, (22, 0), "risk_exceeded"),
        ({"n": 50, "k": 4}, (50, 4), "risk_exceeded"),
    ],
)
def test_a_given_quantity_is_kept_and_the_rest_completed(given, plan, status):
    found = relplan.fixed(r0=0.98, r1=0.9, **given)
    assert (found.n, found.k, found.status) == (*plan, status)
    assert found.consumer_risk == close(oracle.cdf(found.k, found.n, 0.1))
    assert ("OVER the limit" in str(found)) == (status != "ok")


def test_an_impossible_requirement_names_the_dispersion_that_would_do():
    with pytest.raises(
        relplan.NoPlanError, match=r"A plan exists below dispersion 0\.016\."
    ) as error:
        relplan.fixed(r0=0.98, r1=0.9, dispersion=0.0162)
    assert error.value.status == "infeasible"
    assert relplan.fixed(r0=0.98, r1=0.9, dispersion=0.016).status == "ok"


def test_a_plan_over_the_limit_names_the_size_that_it_takes():
    with pytest.raises(relplan.NoPlanError, match="It takes 65: raise max_n") as error:
        relplan.fixed(r0=0.98, r1=0.9, max_n=64)
    assert error.value.status == "over_limit"


def test_matched_shapes_give_table_four():
    printed = reference("fixed").filter(table="IV")
    solved = relplan.solve("fixed", printed.drop("shape").with_columns(match_weibull=2))
    assert solved["shape"].to_list() == pytest.approx(printed["shape"].to_list(), rel=1e-11)
    assert solved["n"].to_list() == printed["printed_n"].to_list()
    assert relplan.matching_shape("gamma", 2) == close(3.659792366325)


def test_the_oc_curve_passes_through_both_risks():
    plan = relplan.fixed(r0=0.98, r1=0.9, dist="gamma", shape=2, time_ratio=0.8, dispersion=0.002)
    expected = [0, plan.consumer_risk, 1 - plan.producer_risk, 1]
    assert plan.oc([0, 0.9, 0.98, 1]).tolist() == pytest.approx(expected, rel=1e-9)
    assert isinstance(plan.oc(0.95), float)


def test_acceleration_stands_for_a_longer_test():
    quick = relplan.fixed(r0=0.98, r1=0.9, shape=2, time_ratio=0.1, acceleration=8)
    assert (quick.n, quick.k) == (101, 3)


@pytest.mark.parametrize("seed", range(2))
def test_a_finite_lot_matches_the_hypergeometric_oracle(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        size, good, bad = (
            int(log_uniform(rng, 3, 400)),
            int(rng.integers(1, 10)),
            int(rng.integers(12, 60)),
        )
        counts = good * size // 100, -(-bad * size // 100)
        accept = [
            lambda k, n, c=count, s=size: oracle.hypergeometric_cdf(k, n, c, s) for count in counts
        ]
        plan = relplan.fixed(r0=(100 - good) / 100, r1=(100 - bad) / 100, lot_size=size)
        assert (plan.n, plan.k) == oracle.smallest_plan(*accept, 0.05, 0.1, size)
        assert plan.consumer_risk == close(accept[1](plan.k, plan.n))
        assert plan.oc(plan.r1) == close(plan.consumer_risk)


def test_two_percent_of_200_is_four():
    plan = relplan.fixed(r0=0.98, r1=0.93, lot_size=200, n=50, k=1)
    assert plan.producer_risk == close(1 - oracle.hypergeometric_cdf(1, 50, 4, 200))
    assert plan.consumer_risk == close(oracle.hypergeometric_cdf(1, 50, 14, 200))


def test_a_finite_lot_is_invalid_with_dispersion_and_mixes_with_other_rows():
    rows = {
        "r0": 0.98,
        "r1": 0.9,
        "lot_size": [200, 200, None, 10, 10**12],
        "dispersion": [0, 0.001, 0, 0, 0],
        "k": [None, None, None, 1, None],
    }
    solved = relplan.solve("fixed", rows)
    assert solved["status"].to_list() == ["ok", "invalid", "ok", "infeasible", "ok"]
    assert solved["n"].to_list()[2::2] == [65, 65]


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_for_a_range_is_the_smallest_that_holds_all_over_it(seed):
    rng = np.random.default_rng(seed)
    rows = pl.DataFrame([random_requirement(rng) | {"max_n": 80} for _ in range(40)])
    rows = rows.with_columns(
        pl.col("dist").replace("exponential", "weibull"),
        shape_max=pl.col("shape") * 1.5,
        dispersion_max=pl.col("dispersion") * 3 + pl.Series(log_uniform(rng, 1e-3, 5, 40)),
    )
    solved = relplan.solve("fixed", rows)
    assert (solved["status"] == "ok").sum() > 3
    for row in solved.to_dicts():
        shapes = np.linspace(row["shape"], row["shape_max"], 4)
        p0, p1 = (
            [float(oracle.failed(row["dist"], s, row[r], row["time_ratio"])) for s in shapes]
            for r in ("r0", "r1")
        )
        ds = (
            np.geomspace(row["dispersion"] + 1e-4, row["dispersion_max"] + 1e-4, 150).clip(1e-4)
            - 1e-4
        )

        def good(k, n, p=p0, ds=ds):
            return relplan.betabinom_cdf(k, n, p, ds[:, None]).min()

        def bad(k, n, p=p1, ds=ds):
            return relplan.betabinom_cdf(k, n, p, ds[:, None]).max()

        expected = oracle.smallest_plan(good, bad, row["alpha"], row["beta"], 80)
        assert (row["n"], row["k"]) == (expected or (None, None))
        if expected:
            assert 1 - 1e-9 < row["producer_risk"] / (1 - good(*expected[::-1])) < 1.001
            assert 1 - 1e-9 < row["consumer_risk"] / bad(*expected[::-1]) < 1.001


def test_the_worst_dispersion_can_lie_inside_the_range():
    plan = {"r0": 0.98, "r1": 0.5, "n": 60, "k": 3}
    worst = relplan.fixed(**plan, dispersion_max=5).producer_risk
    peak = oracle.bisect(
        lambda d: oracle.sf(3, 60, 0.02, d) - oracle.sf(3, 60, 0.02, d + 1e-12), 0.001, 5, 40
    )
    assert worst == close(oracle.sf(3, 60, 0.02, peak))
    assert worst > 2 * max(relplan.fixed(**plan, dispersion=d).producer_risk for d in (0, 5))


def test_a_range_of_shapes_can_make_the_two_lots_overlap():
    with pytest.raises(relplan.NoPlanError, match="Narrow the range") as error:
        relplan.fixed(r0=0.95, r1=0.9, shape_max=3, time_ratio=2)
    assert error.value.status == "infeasible"
