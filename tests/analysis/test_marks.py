"""Whether a unit failed, however the file says so."""

import pytest

import relplan

LIVES = [50, 65, 80, 90]


def fit(heading, marks):
    return relplan.evidence({"Hours": LIVES, heading: marks}, goal=40)


@pytest.mark.parametrize(
    ("headings", "failure", "suspension"),
    [
        (
            "Status|State|F/S|Censoring|Censoring Indicator|Censor|cens|C|Type|Censored|Failed?",
            "F",
            "S",
        ),
        ("State F or S|Result", "Failed", "Survived"),
        ("category|Status", "F", "Still running"),
        ("Not failed", 0, 1),
        ("Censoring|censored", "Exact", "Right"),
        ("event|Fail|Failed (1/0)|Status (1 = failed, 0 = censored)|cens (0=suspended)", 1, 0),
        ("Censored|is_censored|Right censored|Suspension|Censor (censored=1)", 0, 1),
        ("Failure|isFailed", True, False),
        ("Failed (Y/N)", "Y", "N"),
        ("failed", "T", "F"),
        ("censored", "F", "T"),
        ("Runout", None, "x"),
        ("failed", "1.0", "0.0"),
    ],
)
def test_marks_and_headings_of_the_trade_give_the_same_fit(headings, failure, suspension):
    expected = fit("failed", [1, 1, 1, 0])
    for heading in headings.split("|"):
        assert fit(heading, [failure] * 3 + [suspension]) == expected, heading


@pytest.mark.parametrize(
    "heading", ["status", "State", "cens", "Censor", "C", "Censored (see key)", "Failed (0=yes)"]
)
@pytest.mark.parametrize("marks", [[1, 1, 1, 0], ["yes", "yes", "no", "no"], ["T", "T", "T", "F"]])
def test_yes_and_no_under_a_heading_that_does_not_say_which_are_refused(heading, marks):
    with pytest.raises(relplan.InputError, match=r"(?s)=failed'.*=suspended'.*columns=\{"):
        fit(heading, marks)


@pytest.mark.parametrize(
    "marks", [["F", "F", "F", "Left"], ["Ausfall"] * 3 + ["Ende"], [2, 2, 2, 1]]
)
def test_a_mark_that_is_not_known_is_never_a_failure(marks):
    with pytest.raises(relplan.InputError, match=r"must be one of|not certain"):
        fit("Status", marks)


@pytest.mark.parametrize(
    "marks", [["kaputt"] * 3 + ["heil"], ["Wear", "Crack", "Leak", "Censored"]]
)
def test_unread_marks_are_named_beside_the_verdict(marks):
    (warning,) = fit("Zustand", marks).warnings
    assert "'Zustand' was not read" in warning
    assert "failed=yes" in warning
    quiet = relplan.evidence({"life": LIVES, "Zustand": marks}, goal=40, columns={"Zustand": ""})
    assert quiet.warnings == ()


def test_a_failure_at_time_zero_is_refused():
    with pytest.raises(relplan.InputError, match="row 0: life must be above 0 for a failure"):
        relplan.evidence([0, *LIVES], goal=40)


def test_unit_numbers_under_sample_are_explained():
    with pytest.raises(relplan.InputError, match="--column 'Sample='"):
        fit("Sample", [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("#", [1, 2, 3, 4]),
        ("No.", [7, 8, 9, 10]),
        ("Weight", [2.3, 2.1, 2, 2.2]),
        ("Subset ID", ["crack", "wear", None, "wear"]),
    ],
)
def test_a_label_neither_counts_nor_splits_the_units(heading, cells):
    assert fit(heading, cells).samples == relplan.evidence(LIVES, goal=40).samples


def test_serial_numbers_under_units_are_not_taken_for_counts():
    with pytest.raises(relplan.InputError, match="'Units=count'"):
        fit("Units", [1, 2, 3, 4])


def test_a_suspension_in_the_notes_is_pointed_out():
    (warning,) = fit("Remarks", ["cracked", "leaked", "seized", "suspended at the end"]).warnings
    assert "'Remarks' was not read" in warning


def test_suspensions_listed_beside_the_failures_are_not_left_out():
    with pytest.raises(relplan.InputError, match="Give each life a row"):
        fit("Suspension times", [90, 95, None, None])


def test_the_start_of_an_interval_is_not_dropped_in_silence():
    assert "overstated" in fit("Last Inspected (h)", [0, 50, 65, 80]).warnings[-1]


def test_units_that_all_passed_are_not_fitted_as_failures():
    with pytest.raises(relplan.InputError, match="at least two failures"):
        fit("Result", ["OK"] * 4)
