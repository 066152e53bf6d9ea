"""Other ways to say it give the same plans, as keywords, flags, columns and axes."""

import json

import pytest

import relplan
from support import close_row

COSTS = {"unit_cost": 1, "time_cost": 5}
LOTS = {"r0": 0.9935, "r1": 0.93}
B_LIFE = {"life": 1000, "confidence": 0.9, "n": 5}

WAYS = [
    ("fixed", {}, {"aql_percent": 0.65, "ltpd_percent": "7%"}, LOTS),
    ("optimal", COSTS, {"aql_percent": "0.65%", "ltpd_percent": 7}, LOTS),
    ("fixed", LOTS, {"time": 800, "life": 1000}, {"time_ratio": 0.8}),
    ("blife", B_LIFE, {"reliability": "99.999%"}, {"fraction": 1e-5}),
    ("mtbf", {"k": 2}, {"confidence": 0.95}, {"beta": 0.05}),
]


@pytest.mark.parametrize(("family", "rest", "other", "usual"), WAYS)
def test_every_route_gives_the_plan_of_the_usual_inputs(family, rest, other, usual, cli, tmp_path):
    asked = rest | other
    expected = getattr(relplan, family)(**rest, **usual).to_dict()
    catalog = relplan.sweep(relplan.Grid(family, asked), tmp_path / "catalog")
    solved = relplan.solve(family, asked)
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in asked.items())
    for row in (
        getattr(relplan, family)(**asked).to_dict(),
        json.loads(cli(f"{family} --json", *flags).out),
        solved.row(0, named=True),
        relplan.solve(family, solved).row(0, named=True),
        relplan.lookup(catalog, **other).row(0, named=True),
    ):
        assert row.keys() - expected.keys() == other.keys()
        assert {name: row[name] for name in expected} == close_row(expected)
        assert {name: row[name] for name in usual} == usual
    assert relplan.verify(catalog).problems == ()
    assert relplan.handbook(catalog, tmp_path / "book.html").exists()


@pytest.mark.parametrize(("family", "rest", "other", "usual"), WAYS)
def test_two_ways_that_disagree_are_invalid(family, rest, other, usual):
    asked = rest | other | {name: value * 0.999 for name, value in usual.items()}
    with pytest.raises(relplan.InputError, match=r"disagree|is not time"):
        getattr(relplan, family)(**asked)
    assert relplan.solve(family, asked)["status"][0] == "invalid"


def test_rows_of_one_table_may_say_it_in_different_ways():
    rows = {"r0": [0.98, None], "aql_percent": [None, 2.0], "r1": 0.9}
    assert relplan.solve("fixed", rows)["n"].to_list() == [65, 65]
    with pytest.raises(relplan.InputError, match="row 1: r0 is empty"):
        relplan.solve("fixed", rows | {"aql_percent": [2.0, None]})


def test_the_only_way_that_a_table_says_a_required_input_may_not_be_empty():
    with pytest.raises(relplan.InputError, match="row 1: aql_percent is empty"):
        relplan.solve("fixed", {"aql_percent": [2.0, None], "r1": 0.9})


def test_life_alone_changes_nothing_and_time_alone_is_refused():
    assert relplan.fixed(**LOTS, life=1000).n == relplan.fixed(**LOTS).n
    with pytest.raises(relplan.InputError, match="time needs life"):
        relplan.fixed(**LOTS, time=1000)


def test_a_grid_takes_percentages_in_lists_and_ranges():
    axes = 'r0 = ["99.9%", 0.99]\nltpd_percent = { start = "5%", stop = 6, step = "0.5%" }\n'
    grid = relplan.Grid.from_toml(
        f'family = "fixed"\n[axes]\n{axes}beta = {{ start = "1%", stop = "3%", step = "1%" }}'
    )
    assert dict(grid.axes) == {
        "r0": (0.999, 0.99),
        "ltpd_percent": (5, 5.5, 6),
        "beta": (0.01, 0.02, 0.03),
    }
    assert relplan.Grid.from_toml(grid.to_toml()) == grid


def test_the_sentences_use_the_words_that_were_given():
    words = str(relplan.fixed(aql_percent=2, ltpd_percent=10, time=500, life=1000))
    assert all(each in words for each in ("a time of 500 (0.5 times", "(AQL 2%)", "(LTPD 10%)"))
