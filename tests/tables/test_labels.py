"""Labels that sound like inputs, inputs that look like labels, and what is said of each."""

import datetime

import numpy as np
import polars as pl
import pytest

import relplan
from relplan._tables.files import delimited
from support import assert_same_plans

FIXED = {"r0": 0.98, "r1": 0.9}
MTBF = {"discrimination": 2}
BLIFE = {"fraction": 0.1, "life": 1000, "confidence": 0.9, "n": 20}
LIVES = [50, 70, 90, 120]


def lines(rows):
    return ";".join(rows), ";".join(map(str, rows.values()))


@pytest.mark.parametrize(
    ("family", "inputs", "heading", "cell"),
    [
        ("fixed", FIXED, "AC", "230V"),
        ("fixed", FIXED, "Ac", "2.5"),
        ("fixed", FIXED, "Slope", "-3"),
        ("fixed", FIXED, "Slope", "1.5 to 2"),
        ("fixed", FIXED, "Slope", "n/a"),
        ("fixed", FIXED, "Distribution", "Export"),
        ("fixed", FIXED, "Hours", "8"),
        ("mtbf", MTBF, "CL", "3"),
        ("mtbf", MTBF, "Confidence", "3"),
        ("mtbf", MTBF, "confidence", "B2"),
        ("mtbf", MTBF, "Duration", "3 weeks"),
        ("mtbf", MTBF, "Test duration", "3 weeks"),
        ("mtbf", MTBF, "Hours", "8"),
        ("blife", BLIFE, "Duration", "3 weeks"),
        ("blife", BLIFE, "Hours", "8"),
        ("blife", {"fraction": 0.1, "life": 1000, "n": 20, "time": 1500}, "CL", "3"),
    ],
)
def test_what_cannot_be_the_input_is_a_label_with_a_warning(
    family, inputs, heading, cell, written, caplog
):
    solved = relplan.solve(family, written(*lines(inputs | {heading: cell})))
    (message,) = caplog.messages
    assert f"{heading!r} was not read" in message
    assert solved[heading][0] == cell
    assert_same_plans(solved.drop(heading), relplan.solve(family, inputs))


def test_a_count_with_grouped_digits_is_no_label(written):
    path = written(*lines(FIXED | {"Sample size": "1,500"}))
    assert relplan.solve("fixed", path)["n"][0] == 1500


@pytest.mark.parametrize(
    ("family", "rows"),
    [
        ("fixed", FIXED | {"Sample size": "80 pcs"}),
        ("fixed", FIXED | {"AF": "10x"}),
        ("fixed", FIXED | {"Distribution": "Normal"}),
        ("fixed", FIXED | {"Distribution": "Wiebull"}),
        ("fixed", FIXED | {"Test time": "500 h", "life": 1000}),
        ("fixed", FIXED | {"Duration": "500 h", "Life (h)": 1000}),
        ("fixed", FIXED | {"Hours": 500, "life": 1000}),
        ("fixed", FIXED | {"match_weibull": "two"}),
        ("fixed", FIXED | {"k": "230V"}),
        ("fixed", {"r1": 0.9, "Acceptable reliability": -2}),
        ("mtbf", MTBF | {"CL": 95}),
        ("mtbf", MTBF | {"confidence": 0.3}),
        ("blife", {"fraction": 0.1, "life": 1000, "confidence": 0.9, "Hours": 1500}),
    ],
)
def test_an_input_that_is_poorly_written_is_still_refused(family, rows, written):
    with pytest.raises(relplan.InputError, match=r"must be|not certain"):
        relplan.solve(family, written(*lines(rows)))


@pytest.mark.parametrize(
    ("family", "inputs", "heading"),
    [
        ("mtbf", MTBF, "confidence"),
        ("mtbf", MTBF | {"beta": 0.1}, "confidence"),
        ("blife", BLIFE, "Reliability"),
    ],
)
@pytest.mark.parametrize(
    "cell", [True, datetime.date(2027, 1, 2), datetime.timedelta(3), [1, 2], {"a": 1}, b"1", "A+"]
)
def test_a_label_in_memory_may_have_any_type(family, inputs, heading, cell):
    solved = relplan.solve(family, pl.DataFrame([inputs | {heading: cell}]))
    assert solved[heading].to_list() == [cell]
    assert_same_plans(solved.drop(heading), relplan.solve(family, inputs))


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
def test_figures_as_text_in_memory_are_a_label_beside_the_input_that_they_restate(dtype):
    rows = pl.DataFrame(BLIFE).with_columns(Reliability=pl.lit("0.8", dtype))
    assert relplan.solve("blife", rows).select("Reliability", "status").row(0) == ("0.8", "ok")


def test_two_ways_that_disagree_are_explained(cli, written):
    done = cli("solve fixed", written("r0,r1,aql_percent", ".98,.9,2", ".98,.9,3", ".98,.9,4"))
    assert "Row 3 is invalid, and 1 more like it: r0 (0.98) and aql_percent (3" in done.err


def test_a_few_counts_of_lots_may_go_up_one_by_one():
    rows = {"lots": [1, 2, 3, 4, 5], "n": 50, "failures": [9, 5, 2, 1, 0]}
    fit = relplan.dispersion(rows)
    assert (fit.lots, "--column 'lots='" in fit.warnings[0]) == (15, True)
    assert "goes up" not in str(relplan.dispersion(rows, columns={"lots": "lots"}).warnings)


def test_size_beside_a_sample_that_may_be_a_count_is_not_guessed():
    rows = {"Sample": [50, 80, 50, 80], "Size": [1000, 2000, 1200, 3000], "D": [1, 7, 0, 3]}
    with pytest.raises(relplan.InputError, match=r"(?s)'Sample=n'.*'Size=n'"):
        relplan.dispersion(rows)
    assert relplan.dispersion(rows, columns={"Sample": "n"}).units == 260
    assert relplan.dispersion(rows, columns={"Sample": None}).units == 7200
    assert relplan.dispersion(rows | {"Sample": [1, 2, 4, 5]}).units == 7200


@pytest.mark.parametrize("foot", [["B10"], ["L10 (h):"], ["Beta", "Eta"], ["B10", "Slope"]])
@pytest.mark.parametrize("names", [[*"abcd"], ["U1", "U2", "U3", "U4"]])
def test_the_figures_of_a_fit_under_the_lives_are_left_out(names, foot):
    rows = {"Unit": names + foot, "life": LIVES + [41] * len(foot)}
    found = relplan.evidence(rows, goal=40)
    assert found.samples == relplan.evidence(LIVES, goal=40).samples
    assert f"({foot[0]})" in found.warnings[0]


@pytest.mark.parametrize("names", ["B7 B8 B9 B10", "A3 C7 D1 B10", "A1 A2 B1 B2", "Alpha x y Beta"])
def test_a_unit_may_be_called_b10(names):
    assert relplan.evidence({"Unit": names.split(), "life": LIVES}, goal=40).samples[0].n == 4


@pytest.mark.parametrize(
    ("last", "warns"), [("None", True), ("n/a", True), ("-", True), (None, True), ("Nozzle", False)]
)
def test_a_unit_with_no_failure_mode_is_pointed_out(last, warns):
    rows = {"life": LIVES, "Failure mode": ["Wear", "Crack", "Leak", last]}
    assert ("'Failure mode' was not read" in str(relplan.evidence(rows, goal=40).warnings)) == warns


@pytest.mark.parametrize("separator", ",;\t|")
def test_quoted_cells_split_at_once_are_those_read_row_by_row(separator, written, monkeypatch):
    rng = np.random.default_rng(0)
    cells = ["", '""', "a", " b ", f'"c{separator}d"', '"e ""f"""', '" ü"', "#", "NA", '""""']
    rare = ['"g\nh"', ' "i"', 'j"k']
    for _ in range(15):
        labels = rng.choice(cells * 4 + rare, (4, 2))
        rows = [("x", "r0", "r1", "y"), *((x, '"0.98"', "0.9", y) for x, y in labels)]
        path = written(*map(separator.join, rows))
        at_once = relplan.solve("fixed", path)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_even_table", lambda *_: None)
            assert at_once.equals(relplan.solve("fixed", path))


def test_a_time_with_no_life_passes_through_with_a_warning(cli, written):
    done = cli("solve fixed", written("r0,r1,time", ".98,.9,1730"))
    assert (done.status, done.out.splitlines()[1].startswith("1730,0.98,0.9,1.0,")) == (0, True)
    assert "time counts only beside a column life." in done.err


def test_a_tally_whose_counts_happen_to_go_up_by_one_is_read(written):
    rows = (f"50,{failures},{lots}" for lots, failures in enumerate((9, 6, 4, 3, 1, 0), 1))
    assert "21 lots" in str(relplan.dispersion(written("n,failures,lots", *rows)))
