"""What holds for every family."""

import dataclasses
import inspect
import json
import pickle
import re

import numpy as np
import pytest

import relplan
from relplan._families.registry import NAMES, family_named
from relplan._model.columns import Role, ways_to_give
from support import assert_same_plans, close_row, log_uniform

every_family = pytest.mark.parametrize("family", [*map(family_named, NAMES)], ids=NAMES)


@every_family
def test_the_function_takes_exactly_the_declared_inputs(family):
    parameters = inspect.signature(getattr(relplan, family.name)).parameters
    assert list(parameters) == list(family.inputs)
    for name, column in family.inputs.items():
        assert parameters[name].kind is inspect.Parameter.KEYWORD_ONLY
        required = column.role is Role.REQUIRED and ways_to_give(
            column, family.inputs.values()
        ) == [name]
        assert parameters[name].default in (
            [inspect.Parameter.empty] if required else [None, column.default]
        )


@every_family
def test_one_plan_a_list_a_grid_a_catalog_and_the_command_agree(family, cli, tmp_path):
    plan = getattr(relplan, family.name)(**family.example)
    grid = relplan.Grid(family.name, family.example)
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in family.example.items())
    rows = [
        relplan.solve(family.name, family.example).row(0, named=True),
        relplan.table(grid).row(0, named=True),
        relplan.lookup(relplan.sweep(grid, tmp_path / "catalog")).row(0, named=True),
        json.loads(cli(f"{family.name} --json", *flags).out),
    ]
    assert rows == [close_row(plan.to_dict())] * 4


@every_family
def test_a_plan_is_frozen_and_can_be_pickled(family):
    plan = getattr(relplan, family.name)(**family.example)
    assert str(pickle.loads(pickle.dumps(plan))) == str(plan)
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.status = "ok"


@every_family
def test_the_starter_grid_sweeps_and_verifies(family, cli, tmp_path):
    grid = relplan.Grid.from_toml(cli("grid", family.name).out)
    verification = relplan.verify(relplan.sweep(grid, tmp_path / "catalog"), sample=25)
    assert (verification.problems, verification.checked, verification.unfinished) == ((), 25, 0)


@every_family
@pytest.mark.parametrize("bad", [float("nan"), float("inf"), -1, "x", True, [1]])
def test_every_input_refuses_a_bad_value_by_name(family, bad):
    for name in family.inputs:
        with pytest.raises(relplan.InputError, match=f"^{name} must be "):
            getattr(relplan, family.name)(**{**family.example, name: bad})


@every_family
def test_extreme_legal_values_give_a_status_and_no_nan(family):
    rng, rows = np.random.default_rng(0), []
    for name, column in family.inputs.items():
        if column.kind is not str and (name in family.example or column.default is not None):
            low, high = column.bounds
            for value in (
                max(low, 1e-200 * (low > 0)),
                min(high, 1e200),
                *log_uniform(rng, max(low, 1e-9), min(high, 1e9), 3),
            ):
                rows.append({**family.example, name: column.kind(value)})
    solved = relplan.solve(family.name, rows)
    assert "risk_exceeded" not in solved["status"].to_list()
    for values in solved:
        assert not values.dtype.is_float() or values.is_finite().all(), values.name
    for row in solved.filter(status="ok").to_dicts():
        assert None not in (row[name] for name in family.headline if name != "accept_prob")


def test_a_printed_time_keeps_both_risks_with_more_digits_where_needed():
    rng, longest = np.random.default_rng(0), 0
    for discrimination in log_uniform(rng, 1.02, 3, 40):
        asked = {"discrimination": float(discrimination), "alpha": 0.1, "min_mtbf": 1}
        plan = relplan.mtbf(**asked)
        printed = re.search(r"total time of ([\d.]+),", str(plan))[1]
        assert relplan.mtbf(**asked, k=plan.k, time=float(printed)).status == "ok"
        longest = max(longest, len(printed))
    assert longest > 6


@pytest.mark.parametrize(
    ("family", "axes"),
    [
        (
            "blife",
            {
                "mean_life": 1,
                "time": 0.5,
                "confidence": 0.9,
                "shape": 2,
                "shape_max": [1, 6, 5, 4, 3, 2.5],
            },
        ),
        (
            "fixed",
            {
                "r0": 0.98,
                "r1": 0.9,
                "n": 160,
                "k": 7,
                "dispersion": 0.002,
                "dispersion_max": [0, 0.012, 0.011, 0.01, 0.009, 0.008],
            },
        ),
        ("fixed", {"r0": 0.98, "r1": 0.9, "dispersion": 0.005, "dispersion_max": [0, 0.01, 0.02]}),
        ("fixed", {"r0": 0.98, "r1": 0.9, "max_n": range(1, 200)}),
        (
            "optimal",
            {"r0": 0.98, "r1": 0.9, "unit_cost": 1, "time_cost": 9, "n": 12, "k": [1, 3, 12]},
        ),
    ],
)
def test_a_grid_with_one_axis_agrees_with_its_list(family, axes):
    table = relplan.table(relplan.Grid(family, axes), threads=1)
    assert_same_plans(table, relplan.solve(family, table.select(*axes), threads=3))


def test_two_solved_quantities_are_both_printed_short():
    assert "total time of 1365.08," in str(relplan.mtbf(scheme="20-11", min_mtbf=100))
