"""`verify` proves sound catalogs whole, and finds any one column altered."""

import numpy as np
import polars as pl
import pytest

import relplan
from relplan._families.registry import family_named
from relplan._model.status import STATUSES
from support import rewrite

LAWS = {"dist": ["weibull", "gamma", "lognormal"], "shape": 1.5}
LOTS = {"r0": [0.98, 0.85], "r1": 0.9, **LAWS}
COSTS = {"unit_cost": 1, "time_cost": 40, "setup_cost": 5}
CLAIM = {"fraction": 0.1, "life": 100, "confidence": 0.9, "n": 12, "time": 200}
BLIFE = {"k": [0, 2], "dispersion": [0, 0.01], **LAWS}
GROUP = {"group_size": [2, 5], "mean_ratio": [1.2, 4], "max_n": [12, 1000], **LAWS}
LINES = {"discrimination": [1.001, 2.5], "min_mtbf": 50, "acceleration": 2}

RUN = {"reliability": [0.9, 0.97], "confidence": 0.9, "n": [24, 150], "k": [0, 2]}
MODELS = {
    "lots": {"dispersion": [0, 0.05], "lot_count": [1, 3], "max_n": [30, 9999]},
    "small": {"lot_size": [20, 400], "max_n": [30, 9999]},
    "prior": {"prior_a": 4.5, "prior_b": [0.5, 2], "max_n": [30, 9999]},
}
EXPOSURE = {"mtbf": [90, 1e3], "confidence": [0.4, 0.9], "n": 7, "time": [1e-9, 100], "k": [0, 3]}
BELIEF = {"prior_failures": 2.5, "prior_time": [50, 2000], "acceleration": 1.5}


def without(name, inputs):
    return {each: value for each, value in inputs.items() if each != name}


GRIDS = {
    "fixed": {**LOTS, "time_ratio": 0.8, "dispersion": [0, 0.003, 0.2], "max_n": [50, 10**6]},
    "fixed-shapes": {"r0": 0.98, "r1": 0.9, "time_ratio": 0.5, "shape": 1, "shape_max": [1.2, 4]},
    "fixed-ranges": {**LOTS, "dispersion_max": [0.001, 0.006], "max_n": 5000}
    | {"shape_max": 2, "time_ratio": 1.1},
    "fixed-inner-peak": {"r0": 0.98, "r1": 0.9, "n": 300, "k": 12, "dispersion_max": [0.1, 10]},
    "fixed-lots": {**LOTS, "lot_size": [30, 200], "k": [1, 4]},
    "fixed-n": {**LOTS, "n": [10, 45, 300]},
    "optimal": {**LOTS, **COSTS, "dispersion": [0, 0.005], "max_time": [0.01, 10]},
    "optimal-k": {**LOTS, **COSTS, "k": [0, 3], "max_n": 300},
    "optimal-n": {**LOTS, **COSTS, "n": [4, 60], "max_time": [0.01, 100]},
    "optimal-time": {**LOTS, **COSTS, "time": 2, "dispersion": [0, 0.5]},
    "double": {**LOTS, "time_ratio": 0.8, "dispersion": [0, 0.2], "max_n": [50, 10**6]},
    "double-reject1": {"r0": 0.98, "r1": [0.5, 0.85], "reject1": [1, 2, 99], "max_n": [8, 999]},
    "double-given": {"r1": 0.95, "n1": 45, "accept1": [0, 2], "reject1": 2, "n": [77, 99], "k": 1},
    **{f"blife-{name}": without(name, CLAIM) | BLIFE | {"max_n": [14, 999]} for name in CLAIM},
    "blife-tolerance": {**without("confidence", without("n", CLAIM)), "tolerance": 0.05, **BLIFE},
    "blife-mean": {"mean_life": 100, "confidence": 0.9, "n": 12, "dispersion_max": 0.05, **BLIFE},
    **{
        f"blife-lots-{name}": without(name, CLAIM)
        | {"k": [0, 2], "lot_count": [1, 4]}
        | {"dispersion": 0.001, "dispersion_max": 0.05, "shape": 1, "shape_max": 2}
        for name in ("n", "time", "confidence")
    },
    **{
        f"success-{kind}-{name}": without(name, RUN) | model
        for kind, model in MODELS.items()
        for name in RUN
    },
    "success-given": RUN,
    **{f"rate-{name}": without(name, EXPOSURE) for name in (*EXPOSURE, "given")},
    **{f"rate-prior-{name}": without(name, EXPOSURE) | BELIEF for name in (*EXPOSURE, "given")},
    "mil105": {"lot_size": [5, 900], "aql_percent": [0.5, 1, 10], "dispersion": [0, 0.02]}
    | {"severity": ["normal", "reduced"]},
    "group": {**GROUP, "time_ratio": 0.5},
    "group-k": {**GROUP, "time_ratio": 0.5, "k": [0, 1]},
    "group-groups": {**GROUP, "time_ratio": 0.5, "groups": [2, 30]},
    "group-time": {**GROUP, "groups": 4, "k": 1},
    "mtbf": {"discrimination": [1.00001, 2], "min_mtbf": 100, "true_mtbf": 150},
    "mtbf-time": {"time": [1, 30], "acceleration": 1.5},
    "mtbf-schemes": {"scheme": ["17", "10-3"], "min_mtbf": 100},
    "sequential": {**LINES, "true_mtbf": 80, "elapsed": [5, 900], "failures": 1},
    "odds": {"gain": 1, "loss": 50, "shape": 2, "life_ratio": [1 + 1e-12, 1.1], "fraction": 0.1},
}


@pytest.fixture
def catalog(name, tmp_path):
    return relplan.sweep(relplan.Grid(name.partition("-")[0], GRIDS[name]), tmp_path / "catalog")


def alterations(family, rows):
    """(what was done, the rows that it changes, the changed columns)."""
    computed = [c for c in family.columns.values() if c.computed and c.name in rows.columns]
    for column in computed:
        value = pl.col(column.name)
        if column.kind is str:
            for word in column.choices:
                yield f"{column.name}={word}", value != word, [pl.lit(word).alias(column.name)]
            continue
        up, down = (value + 1, value - 1) if column.kind is int else (value * 1.001, value * 0.999)
        for label, changed in ("up", up), ("down", down):
            yield f"{column.name} {label}", changed != value, [changed]
        one = pl.lit(1, rows.schema[column.name]).alias(column.name)
        yield f"{column.name} filled", value.is_null(), [one]
        yield f"{column.name} erased", value.is_not_null(), [pl.when(False).then(value)]


def unnoticed(catalog, rows, changes, columns):
    """Alter the rows where `changes` holds, and count those that verify does not call wrong."""
    altered = rows.with_columns(
        pl.when(changes).then(new).otherwise(pl.col(new.meta.output_name())) for new in columns
    )
    rewrite(next(catalog.iterdir()), lambda _: altered, sign=True)
    verification = relplan.verify(catalog, sample=None)
    return verification.proved + verification.unfinished - rows.remove(changes).height


@pytest.mark.parametrize("name", GRIDS)
def test_every_row_is_proved_and_every_altered_column_is_found(name, catalog):
    verification, rows = relplan.verify(catalog, sample=None), pl.read_parquet(catalog)
    assert (verification.problems, verification.proved) == ((), rows.height)
    family = family_named(name.partition("-")[0])
    missed = [
        label
        for label, changes, columns in alterations(family, rows)
        if rows.filter(changes).height and unnoticed(catalog, rows, changes, columns) > 0
    ]
    assert missed == []


@pytest.mark.parametrize("name", GRIDS)
def test_a_plan_that_is_erased_is_found(name, catalog):
    rows, family = pl.read_parquet(catalog), family_named(name.partition("-")[0])
    given = {*GRIDS[name], "status", *(("k", "time") if "scheme" in GRIDS[name] else ())}
    erased = [
        pl.when(False).then(pl.col(c.name))
        for c in family.columns.values()
        if c.computed and c.name in rows.columns and c.name not in given
    ]
    planned = pl.col("status").is_in(STATUSES[:2])
    for status in STATUSES[2:]:
        assert unnoticed(catalog, rows, planned, [*erased, pl.lit(status).alias("status")]) <= 0


@pytest.mark.parametrize("name", ["fixed"])
def test_the_verdict_counts_the_rows_that_were_not_proved(catalog):
    assert str(relplan.verify(catalog)) == (
        "The catalog is sound. Parts read: 1. Rows proved: 36 of 36."
    )
    assert str(relplan.verify(catalog, sample=10)).splitlines() == [
        "No fault was found. Parts read: 1. Rows proved: 10 of 36.",
        "Not proved: 26 not examined (use --all).",
    ]
    unnoticed(catalog, pl.read_parquet(catalog), pl.col("status") == "ok", [pl.col("n") + 1])
    assert str(relplan.verify(catalog)).endswith("Rows proved: 30 of 36.\nNot proved: 6 wrong.")


def test_a_row_that_is_only_scanned_is_not_called_proved(tmp_path):
    grid = relplan.Grid("blife", mean_life=10, confidence=0.9, n=5, shape=1, shape_max=[1, 3])
    verification = relplan.verify(relplan.sweep(grid, tmp_path / "catalog"))
    assert (verification.ok, verification.proved, verification.unfinished) == (True, 1, 1)
    assert "1 beyond the checker's limits" in str(verification)


@pytest.mark.parametrize("family", ["fixed", "optimal"])
@pytest.mark.parametrize("seed", range(4))
def test_the_checker_proves_the_searches_over_the_whole_range(family, seed, tmp_path):
    rng = np.random.default_rng(seed)

    def some(low, high, count=2):
        return low * (high / low) ** rng.random(count)

    axes = {"r0": 1 - some(1e-6, 0.2, 3), "r1": 1 - some(1e-3, 0.9, 3), "max_n": 20_000}
    axes |= {"dist": LAWS["dist"], "shape": some(0.3, 8, 1), "dispersion": [0, *some(1e-6, 0.1)]}
    axes |= {"alpha": some(1e-8, 0.5), "beta": some(1e-4, 0.5)}
    if family == "optimal":
        axes |= {"unit_cost": 1, "time_cost": some(0.1, 1e4), "max_time": [*some(0.5, 5, 1), 1e6]}
    else:
        axes |= {"time_ratio": some(0.2, 5, 4)}
    catalog = relplan.sweep(relplan.Grid(family, axes), tmp_path / "catalog")
    verification = relplan.verify(catalog, sample=None)
    assert (verification.problems, verification.proved) == ((), verification.rows)


def test_a_plan_a_hair_dearer_than_the_best_is_found(tmp_path):
    axes = {"r0": 0.998, "r1": 0.99, "shape": 2, "unit_cost": 1, "time_cost": 3000}
    catalog = relplan.sweep(relplan.Grid("optimal", axes), tmp_path / "catalog")
    best = pl.read_parquet(catalog).row(0, named=True)
    worse = relplan.solve("optimal", axes | {"n": best["n"] + 2})
    assert 1 < worse["cost"].item() / best["cost"] < 1.0001
    rewrite(next(catalog.iterdir()), lambda _: worse, sign=True)
    assert "costs less" in str(relplan.verify(catalog))


def test_lots_that_hardly_ever_fail_are_not_called_inseparable():
    law = {"dist": "lognormal", "shape": 0.0607, "dispersion": 4.54e-6, "time_ratio": 0.382}
    row = {"r0": 0.9999999799, "r1": 0.9417, "alpha": 2.23e-25, "beta": 2e-11, **law}
    assert relplan.solve("fixed", row)["status"].item() == "over_limit"


NEAR_ONE = {"r0": 0.98, "r1": 0.9, "time_ratio": 1200, "shape": 1, "shape_max": 1.001}


@pytest.mark.parametrize(
    ("family", "axes", "column", "value"),
    [
        ("sequential", {"discrimination": 2}, "k", -1),
        ("sequential", {"discrimination": 2}, "k", 10**18),
        ("sequential", {"discrimination": 2, "k": 2, "accept_intercept": 5}, "slope", 7e40),
        ("sequential", {"discrimination": 2, "true_mtbf": 0.01}, "accept_prob", -1e-21),
        ("fixed", NEAR_ONE, "status", "infeasible"),
        ("blife", without("n", CLAIM), "median_reliability", np.inf),
    ],
)
def test_a_wild_value_in_a_lone_row_is_a_fault(family, axes, column, value, tmp_path):
    catalog = relplan.sweep(relplan.Grid(family, axes), tmp_path / "catalog")
    assert relplan.verify(catalog).proved == 1
    assert (
        unnoticed(catalog, pl.read_parquet(catalog), pl.lit(True), [pl.lit(value).alias(column)])
        == 0
    )


def test_a_cost_too_large_for_a_float_is_no_fault(tmp_path):
    grid = relplan.Grid("optimal", r0=0.98, r1=0.9, unit_cost=1e307, time_cost=1, time=1)
    verification = relplan.verify(relplan.sweep(grid, tmp_path / "catalog"))
    assert (verification.ok, verification.unfinished) == (True, 1)


def test_lines_that_give_up_the_consumer_are_not_proved(tmp_path):
    axes = {"discrimination": 2, "k": 5}
    catalog = relplan.sweep(relplan.Grid("sequential", axes), tmp_path / "catalog")
    assert relplan.verify(catalog).proved == 1
    lax = relplan.solve("sequential", axes | {"accept_intercept": 0.001, "reject_intercept": 50})
    rewrite(next(catalog.iterdir()), lambda _: lax, sign=True)
    assert relplan.verify(catalog).proved == 0
