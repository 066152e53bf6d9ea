import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import relplan
from support import assert_same_plans

ROWS = {"part": ["007", "^b.*$"], "r0": [0.98, 0.99], "r1": [0.9, 0.9], "shape": [None, 2.0]}


@pytest.mark.parametrize(
    "form",
    [
        pl.DataFrame,
        pl.LazyFrame,
        pd.DataFrame,
        pa.table,
        lambda rows: pl.DataFrame(rows).to_dicts(),
    ],
)
def test_every_kind_of_table_gives_the_same_plans(form):
    solved = relplan.solve("fixed", form(ROWS))
    assert_same_plans(solved, relplan.solve("fixed", ROWS))
    assert solved.select("part", "shape", "alpha", "n", "k").rows() == [
        ("007", 1, 0.05, 65, 3),
        ("^b.*$", 2, 0.05, 52, 2),
    ]


def test_arrays_and_scalars_broadcast_in_order():
    solved = relplan.solve(
        "fixed", {"r0": np.array([[0.98], [0.99]]), "r1": [0.88, 0.9], "dist": "Gamma "}
    )
    assert solved.select("r0", "r1").rows() == [
        (0.98, 0.88),
        (0.98, 0.9),
        (0.99, 0.88),
        (0.99, 0.9),
    ]
    assert set(solved["dist"]) == {"gamma"}


def test_a_float32_means_the_decimal_that_it_prints_as():
    assert relplan.solve("fixed", {"r0": np.float32([0.98]), "r1": 0.9})["r0"][0] == 0.98
    assert relplan.fixed(r0=np.float32(0.98), r1=0.9).r0 == 0.98


def test_no_rows_give_no_plans_but_the_same_columns():
    solved = relplan.solve("fixed", ROWS)
    assert relplan.solve("fixed", pl.DataFrame(ROWS).clear()).schema == solved.schema


def test_a_row_without_a_plan_has_nulls_and_keeps_what_was_given():
    solved = relplan.solve(
        "fixed",
        {"r0": [0.8, 0.98, 0.98], "r1": 0.9, "dispersion": [0, 0.02, 0], "n": [50, None, None]},
    )
    assert solved.select("n", "k", "status").rows() == [
        (50, None, "invalid"),
        (None, None, "infeasible"),
        (65, 3, "ok"),
    ]
    assert solved["producer_risk"].null_count() == 2


@pytest.mark.parametrize(
    "name", ["dispersoin", "disperson", "alhpa", "shpe", "Shape (guess 2)", "d", "eta"]
)
def test_a_near_miss_of_an_input_is_never_a_silent_default(name):
    with pytest.raises(relplan.InputError, match="looks like"):
        relplan.solve("fixed", {"r0": 0.98, "r1": 0.9, name: 0.01})


@pytest.mark.parametrize("name", ["id", "lot", "r2", "note", "date", "supplier", "printed_n", "*"])
def test_other_columns_pass_through(name):
    assert relplan.solve(
        "fixed", {"r0": 0.98, "r1": 0.9, name: ["a", "b"]}
    ).to_series().to_list() == ["a", "b"]


def test_bad_rows_are_listed_together_with_their_causes():
    rows = {
        "r0": [98.0, 0.98, None, np.nan],
        "r1": 0.9,
        "k": [1, 1.5, 1, 1],
        "dist": ["gama", None, None, None],
    }
    with pytest.raises(relplan.InputError) as error:
        relplan.solve("fixed", rows)
    for cause in (
        "5 problems",
        "Did you mean 0.98 or 98%?",
        "Did you mean gamma?",
        "row 1: k must be a whole number",
        "row 2: r0 is empty",
        "not nan",
    ):
        assert cause in str(error.value)


@pytest.mark.parametrize(
    ("family", "rows", "cause"),
    [
        ("fixd", ROWS, "Did you mean fixed"),
        ("fixed", {"r0": 0.98}, "needs r1"),
        ("fixed", {"r0": [0.98, 0.99], "r1": [0.9] * 3}, "do not broadcast"),
        ("fixed", {"r0": ["0.98"], "r1": 0.9}, "type is String"),
        ("fixed", {"r0": [0.98, "x"], "r1": 0.9}, "mixes numbers"),
        ("fixed", 7, "must be a Polars"),
    ],
)
def test_what_is_not_a_table_of_requirements_is_refused(family, rows, cause):
    with pytest.raises(relplan.InputError, match=cause):
        relplan.solve(family, rows)


def test_a_table_too_large_for_memory_points_to_sweep():
    grid = relplan.Grid(
        "fixed",
        r0={"start": 0.95, "stop": 0.999, "step": 1e-6},
        r1={"start": 0.7, "stop": 0.9, "step": 1e-6},
    )
    with pytest.raises(relplan.InputError, match="Use `sweep`"):
        relplan.table(grid)


def test_progress_counts_every_row():
    calls = []
    relplan.solve(
        "fixed",
        {"r0": np.linspace(0.97, 0.99, 500), "r1": 0.9},
        threads=2,
        progress=lambda *a: calls.append(a),
    )
    assert len(calls) > 1
    assert calls[-1] == (500, 500)


def test_a_users_own_status_is_not_replaced_in_silence(caplog):
    solved = relplan.solve("fixed", {"r0": 0.98, "r1": 0.9, "status": "released"})
    assert "replaced by results of the same name: status" in caplog.text
    caplog.clear()
    relplan.solve("fixed", solved)
    assert caplog.text == ""


def test_a_named_pandas_index_passes_through():
    assert relplan.solve("fixed", pd.DataFrame(ROWS).set_index("part"))["part"][0] == "007"


def test_the_command_says_why_a_row_is_invalid(cli, written):
    done = cli("solve success", written("confidence,n,lot_count", "0.9,45,3", "0.9,77,3"))
    assert "Row 3 is invalid: n (77) does not divide" in done.err
