"""Ordinary files that are easy to misread, each with its right answer."""

import json
import os
import shlex

import polars as pl
import pytest

import relplan
from support import DATA, close, python

CASES = DATA / "cases"

TABLES = {
    "beta-slope-audit.csv": ("audit blife", {"verdict": ["unsafe"], "consumer_risk": [0.31381]}),
    "beta-slope.csv": ("solve blife", {"n": [88]}),
    "blife-c.csv": ("audit blife", {"verdict": ["unsafe"], "consumer_risk": [0.62004]}),
    "test-hours.csv": ("audit fixed", {"verdict": ["unsafe"], "consumer_risk": [0.91075]}),
    "mtbf-confidence.csv": ("solve mtbf", {"time": [6295.79]}),
    "acceptance-c.csv": ("solve fixed", {"n": [52], "k": [2], "status": ["ok"]}),
    "percent-ratio.xlsx": ("solve fixed", {"n": [81, 55]}),
    "percent-mixed.xlsx": ("solve fixed", {"beta": [0.1, 0.1]}),
    "percent-cells.xlsx": ("solve fixed", {"n": [65], "k": [3]}),
    "percent-small.xlsx": ("solve fixed", {"dispersion": [0.002, 0.004], "n": [81, 84]}),
    "two-row-heading.xlsx": ("solve fixed", {"n": [102]}),
    "merged-across.xlsx": ("solve fixed", {"n": [89, 89]}),
    "formula-text.csv": ("solve fixed", {"part": ["'=1+1", "'-A7"]}),
    "far-column.xlsx": ("solve fixed", {"n": [65] * 2001}),
}
LIFE_TESTS = {
    "censored.csv": {"shape": 1.7495, "b_life": 228.84},
    "frequency.csv": {"n": 17, "b_life": 141.09},
    "f-and-c.csv": {"n": 4, "failures": 3, "b_life": 43.307},
    "zero-hours.csv": {"b_life": 41.231},
    "sample-case.csv": {"n": 5, "b_life": 1121.1},
    "average-row.csv": {"n": 5, "b_life": 1121.1},
    "czech-name.csv": {"n": 5, "b_life": 1121.1},
}
HISTORIES = {
    "lot-numbers.csv": {"lots": 10, "dispersion": 0.024507},
    "defectives.csv": {"lots": 4, "mean": 0.04375},
    "borderline-lots.csv": {"lots": 10, "dispersion_low": 0},
}
REFUSED = {"cens.csv": "evidence --goal 300", "far-row.xlsx": "solve fixed"}


def test_every_case_has_its_answer():
    assert {path.name for path in CASES.iterdir()} == {*TABLES, *LIFE_TESTS, *HISTORIES, *REFUSED}


@pytest.mark.parametrize("name", TABLES)
def test_a_list_gives_the_right_plans(name, cli):
    command, expected = TABLES[name]
    done = cli(command, CASES / name)
    found = pl.read_csv(done.out.encode())
    assert done.status == int("verdict" in expected)
    for column, values in expected.items():
        assert found[column].to_list() == [
            close(v, 1e-5) if isinstance(v, float) else v for v in values
        ]


@pytest.mark.parametrize("name", LIFE_TESTS)
def test_a_life_test_gives_the_right_fit(name, cli):
    (sample,) = json.loads(cli("evidence --goal 1000 --json", CASES / name).out)["samples"]
    assert {key: sample[key] for key in LIFE_TESTS[name]} == pytest.approx(
        LIFE_TESTS[name], rel=1e-4
    )


@pytest.mark.parametrize("name", HISTORIES)
def test_a_lot_history_gives_the_right_fit(name, cli):
    fit = json.loads(cli("dispersion --json", CASES / name).out)
    assert {key: fit[key] for key in HISTORIES[name]} == pytest.approx(HISTORIES[name], rel=1e-3)


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_known_is_refused(name, cli):
    done = cli(REFUSED[name], CASES / name)
    assert (done.status, done.out) == (2, "")


def test_the_flags_in_a_refusal_choose_each_meaning(cli):
    command = "evidence --goal 300 --required-odds 9 --json"
    offered = [line for line in cli(command, CASES / "cens.csv").err.splitlines() if line[0] == " "]
    found = [
        json.loads(cli(command, CASES / "cens.csv", *shlex.split(line)[:2]).out)["samples"][0]
        for line in offered[::2]
    ]
    assert [line.split()[1] for line in offered] == ["'cens=failed'", "'cens=suspended'", "'cens='"]
    assert (found[0]["b_life"], found[1]["failures"]) == (close(412.01, 1e-4), 10)


def test_suspensions_keep_a_verdict_at_continue():
    assert (
        relplan.evidence(CASES / "censored.csv", goal=1000, required_odds=9).decision == "continue"
    )


def test_a_summary_row_is_left_out_with_a_word_beside_the_verdict():
    assert "Warning: Row 7 (Average) is left out" in str(
        relplan.evidence(CASES / "average-row.csv", goal=1000)
    )


def test_an_interval_from_zero_is_not_called_a_difference():
    words = str(relplan.dispersion(CASES / "borderline-lots.csv"))
    assert ("interval from 0 to" in words, "borderline" in words, "Lots differ" in words) == (
        True,
        True,
        False,
    )


def test_a_narrow_console_shows_every_name():
    script = "import sys; from relplan._cli.main import main; sys.exit(main(sys.argv[1:]))"
    narrow = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "encoding": "cp1252"}
    done = python(script, "evidence", CASES / "czech-name.csv", "--goal=1000", **narrow)
    assert (done.returncode, "Šarže \\u010d.1" in done.stdout, "1121" in done.stdout) == (
        0,
        True,
        True,
    )
