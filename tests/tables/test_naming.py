"""Headings in the words of the trade: read if sure, refused if not, never ignored in silence."""

import re
import shlex

import numpy as np
import polars as pl
import pytest

import relplan
from support import assert_same_plans

BASE = {
    "fixed": {"r0": 0.98, "r1": 0.9},
    "optimal": {"r0": 0.98, "r1": 0.9, "unit_cost": 1, "time_cost": 5},
    "blife": {"fraction": 0.1, "life": 1000, "confidence": 0.9, "time": 1500},
    "mtbf": {"discrimination": 2},
    "group": {"group_size": 5, "mean_ratio": 4, "time_ratio": 0.5},
}


def without(rows, *names):
    return {name: value for name, value in rows.items() if name not in names}


@pytest.mark.parametrize(
    ("family", "name", "value", "headings"),
    [
        (
            "fixed",
            "n",
            80,
            "N|Sample size|SampleSize|Sample size (n)|No. of units|Qty tested|# of samples",
        ),
        (
            "fixed",
            "k",
            4,
            "c|Ac|Failures allowed|Allowable failures|No. of failures allowed|Acceptance no.",
        ),
        ("fixed", "k", 4, "Acceptance number (c)|Max. failures"),
        (
            "fixed",
            "alpha",
            0.1,
            "Alpha risk|Producer's risk|producer_risk|\N{GREEK SMALL LETTER ALPHA}",
        ),
        (
            "fixed",
            "beta",
            0.2,
            "Consumer\u2019s Risk|Beta (consumer's risk)|\N{GREEK SMALL LETTER BETA}",
        ),
        ("fixed", "shape", 2, "Slope|Weibull Beta|Weibull slope, beta|Shape parameter"),
        ("fixed", "time_ratio", 0.8, "time ratio|Test time ratio"),
        ("fixed", "dist", "gamma", "Distribution|Life distribution"),
        ("fixed", "lot_size", 200, "Lot qty|Batch size"),
        ("fixed", "acceleration", 2, "AF|Acceleration factor"),
        ("fixed", "r0", 0.99, "Acceptable reliability|Reliability R0"),
        ("blife", "shape", 2, "Beta|\N{GREEK SMALL LETTER BETA}|Shape (beta)"),
        ("blife", "time", 2000, "Test time (h)|Test hours|Time [hrs]|time_h|Test duration, cycles"),
        ("blife", "life", 900, "Design life (h)|Required life|Mission time"),
        ("blife", "confidence", 0.8, "Confidence level|CL"),
        ("mtbf", "min_mtbf", 500, "MTBF min (h)|Lower test MTBF|Minimum MTBF"),
        ("mtbf", "time", 9, "Total test time|Device hours"),
        ("optimal", "time_cost", 9, "Cost per hour ($)"),
        ("group", "groups", 9, "No. of groups|Testers"),
    ],
)
def test_a_heading_of_the_trade_is_read_as_its_input(family, name, value, headings, caplog):
    expected = relplan.solve(family, BASE[family] | {name: value})
    for heading in headings.split("|"):
        caplog.clear()
        assert_same_plans(
            relplan.solve(family, without(BASE[family], name) | {heading: value}), expected
        )
        is_own_name = heading.lower().replace(" ", "_") == name
        assert caplog.messages == [f"Read {heading!r} as {name}."] * (not is_own_name)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("AQL (%),LTPD %", "2,10"),
        ("AQL,RQL", "2%,10%"),
        ("aql_percent,ltpd_percent", "2%,10"),
        ("AQL percent,Limiting quality (%)", "2,10%"),
        ("R0 [%],Rejectable reliability in %", "98,90%"),
    ],
)
def test_a_percentage_is_scaled_once(headings, cells, written):
    assert relplan.solve("fixed", written(headings, cells)).select("r0", "r1").row(0) == (0.98, 0.9)


def offers(message):
    """The flags that a refusal lists, as a shell would pass them."""
    return [
        shlex.split(line.split("  ")[1])[1]
        for line in message.splitlines()
        if line.startswith("  --")
    ]


@pytest.mark.parametrize(
    ("command", "lines", "expected"),
    [
        (
            "solve fixed",
            ("AQL,LTPD", "0.04,10"),
            "AQL=aql_percent|AQL=aql_fraction|AQL=|LTPD=ltpd_percent|LTPD=",
        ),
        ("solve fixed", ("r0,r1,Beta", ".98,.9,2"), "Beta=shape|Beta=beta_percent|Beta="),
        ("solve fixed", ("r0,r1,c", ".98,.9,0.8"), "c=time_ratio|c="),
        ("solve fixed", ("R0 (%),r1", ".98,.9"), "R0 (%)=r0_fraction|R0 (%)=r0_percent|R0 (%)="),
        ("solve blife", ("fraction,life,n,time,Beta", ".1,1,9,2,.1"), "Beta=shape|Beta="),
        ("solve mtbf", ("MTBF,k", "100,2"), "MTBF=min_mtbf|MTBF=true_mtbf|MTBF="),
        (
            "audit fixed",
            ("r0,r1,n,k,Consumer's risk", ".98,.9,50,2,.1117"),
            "Consumer's risk=beta|Consumer's risk=",
        ),
        ("evidence --goal 1", ("time,n", "5,2", "6,3"), "n=count|n=n|n="),
        (
            "evidence --goal 1",
            ("Hours,Failures", "5,1", "6,1", "7,0"),
            "Failures=failed|Failures=suspended|Failures=count|Failures=",
        ),
        (
            "dispersion",
            ("Batches,n,failures", "101,50,2", "103,50,5", "107,50,0"),
            "Batches=lots|Batches=",
        ),
        ("dispersion", ("Lots,n,failures", "11,50,2", "12,50,5", "13,50,0"), "Lots=lots|Lots="),
        ("dispersion", ("n,count", "50,2", "50,3", "50,9"), "count=failures|count=lots|count="),
        (
            "dispersion",
            ("lots,n,failures", *(f"{j},50,{j % 4}" for j in range(1, 7))),
            "lots=lots|lots=",
        ),
    ],
)
def test_every_heading_with_two_meanings_is_listed_with_its_flags(
    command, lines, expected, cli, written
):
    done = cli(command, written(*lines))
    assert (done.status, offers(done.err)) == (2, expected.split("|"))
    assert all(repr(heading) in done.err.splitlines()[-1] for heading in lines[0].split(","))


@pytest.mark.parametrize(("target", "r0"), [("aql_percent", 0.9996), ("AQL-fraction", 0.96)])
def test_the_user_says_which_scale_bare_numbers_have(target, r0, written):
    for rows in (written("AQL,r1", "0.04,0.9"), {"AQL": 0.04, "r1": 0.9}):
        assert relplan.solve("fixed", rows, columns={"aql": target})["r0"][0] == r0


def test_the_users_word_prevails_and_nothing_is_lost(cli, written):
    path = written("Zuverlässigkeit (%);r1;n;Beta;x=y", "98;0,9;7;2;80")
    flags = "Zuverlässigkeit (%)=r0", "n=", "Beta=shape", "x=y=n"
    done = cli("solve fixed", path, *(f"--column={each}" for each in flags))
    row = pl.read_csv(done.out.encode()).row(0, named=True)
    assert [row[name] for name in ("n (unread)", "r0", "shape", "beta", "n")] == [
        7,
        0.98,
        2,
        0.1,
        80,
    ]
    assert done.err == "1 ok.\n"


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("Weight=n", "no column 'Weight'. The headings found are: 'r0', 'r1', 'x'"),
        ("x=shpae", "Did you mean shape?"),
        ("x=status", "no input 'status'"),
        ("x", "takes HEADING=NAME"),
    ],
)
def test_a_mistaken_column_flag_is_refused(flag, cause, cli, written):
    done = cli("solve fixed", written("r0,r1,x", ".98,.9,2"), "--column", flag)
    assert (done.status, cause in done.err) == (2, True)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (("r0,r1,Test time (h),Life (years)", ".98,.9,500,2"), "different units"),
        (("r0,r1,Sample size,Qty tested", ".98,.9,50,60"), "2 columns for n"),
        (("Gut,Schlecht", ".98,.9"), "needs r0 or aql_percent(?s:.*)found are: 'Gut', 'Schlecht'"),
        (("r0,r1,Sample size", ".98,.9,80", ".98,.9,TBD"), "row 3: n must be"),
    ],
)
def test_columns_that_do_not_fit_together_are_refused(lines, cause, written):
    with pytest.raises(relplan.InputError, match=cause):
        relplan.solve("fixed", written(*lines))


@pytest.mark.parametrize(
    ("family", "labels"),
    [
        ("fixed", {"life": "10 years"}),
        (
            "fixed",
            {"life": "1000", "Line": "3", "Size": "8", "Sample no": "4", "Failures (%)": "2"},
        ),
        ("fixed", {"AQL": "2", "LTPD": "10", "Test hours": "500", "Units": "hours", "Qty": "900"}),
        ("fixed", {"Slope (deg)": "3", "Confidence": "90"}),
        ("fixed", {"Tested": "12.03.2024", "Inspected": "3 Jan", "Supplier risk": "2"}),
        ("mtbf", {"Confidence": "very high"}),
        ("group", {"time": "12:30", "group": "2"}),
        ("blife", {"Reliability": "high"}),
        ("blife", {"reliability": "90", "Hours": "8"}),
    ],
)
def test_a_label_that_sounds_like_an_input_passes_through(family, labels, written):
    rows = labels | BASE[family]
    solved = relplan.solve(family, written(",".join(rows), ",".join(map(str, rows.values()))))
    assert solved.select(*labels).row(0, named=True) == labels
    assert_same_plans(solved.drop(*labels), relplan.solve(family, BASE[family]))


@pytest.mark.parametrize(
    ("cells", "warns"),
    [
        (["2", "3"], True),
        (["500 h", "n/a"], True),
        (["Y", "N"], True),
        (["gamma", "Weibull"], True),
        (["pump", "valve"], False),
        (["007", "012"], False),
        (["2027-01-02", "2027-01-03"], False),
    ],
)
def test_an_unread_column_is_named_with_the_defaults_used(cells, warns, caplog):
    rows = BASE["fixed"] | {"Kennwert": cells, "alpha": 0.1, "beta": [0.2, None], "n": 90, "k": 4}
    for judge in (relplan.solve, relplan.audit):
        caplog.clear()
        assert judge("fixed", rows)["Kennwert"].to_list() == cells
        assert bool(re.search("'Kennwert'.*shape=1.*beta=0.1 where empty", caplog.text)) == warns
        assert "alpha" not in caplog.text
        caplog.clear()
        judge("fixed", judge("fixed", rows, columns={"Kennwert": None}))
        assert caplog.text == ""


def test_a_setting_above_the_headings_is_not_dropped_in_silence(written, caplog):
    relplan.solve("fixed", written("Dispersion: 0.006", "Alpha,5%", "", "r0,r1", ".98,.9"))
    assert [each.partition(" above")[0] for each in caplog.messages] == [
        "Warning: Row 1 gives 'Dispersion' as 0.006",
        "Warning: Row 2 gives 'Alpha' as 5%",
    ]


@pytest.mark.parametrize("gap", ["\xa0", "\u202f", "\u2009", "\u2019"])
def test_grouped_digits_do_not_hide_a_column(gap, written):
    path = written("r0;r1;Test hours;Rated hours", f"0,98;0,9;1{gap}500;2{gap}000")
    assert relplan.solve("fixed", path)["time_ratio"][0] == 0.75


def test_times_beside_their_rounded_ratio_stay_labels(written):
    solved = relplan.solve("fixed", written("r0,r1,time_ratio,Life,Time", ".98,.9,.67,1500,1000"))
    assert solved.select("Life", "Time", "n").row(0) == ("1500", "1000", 97)


def test_an_audit_keeps_the_users_own_verdict(written):
    judged = relplan.audit("fixed", written("r0,r1,n,k,Verdict", ".98,.9,65,3,approved"))
    assert judged.select("Verdict", "verdict").row(0) == ("approved", "optimal")


@pytest.mark.parametrize("label", ["Lot #", "Lot#", "Lot:", "Lot no."])
def test_lot_numbers_are_labels_however_punctuated(label):
    rows = {label: [1, 2, 3], "N tested": 50, "Total defective": [2, 9, 0]}
    assert relplan.dispersion(rows).units == 150


def _plans(function, family):
    results = ["n", "k", "consumer_risk", "status"]
    return lambda path: (function(family, path).select(results).rows(), ())


def _life_test(path):
    found = relplan.evidence(path, goal=100)
    return found.odds, [each for each in found.warnings if "true confidence" not in each]


def _history(path):
    fit = relplan.dispersion(path)
    return fit.dispersion, fit.warnings


FILES = [
    (
        _plans(relplan.solve, "fixed"),
        {
            "r0": [0.98, 0.99],
            "r1": [0.9, 0.88],
            "time": [500, 700],
            "life": [900, 900],
            "shape": [2, 3],
            "dispersion": [0.002, 0.001],
            "beta": [0.05, 0.2],
            "k": [6, 4],
            "dist": ["gamma", "lognormal"],
        },
    ),
    (
        _plans(relplan.audit, "blife"),
        {
            "reliability": [0.9, 0.95],
            "life": [10, 20],
            "confidence": [0.9, 0.8],
            "shape": [2, 3],
            "n": [40, 50],
            "k": [1, 2],
            "time": [15, 25],
            "acceleration": [2, 3],
        },
    ),
    (
        _life_test,
        {"life": [50, 65, 80, 90, 95], "failed": [1, 0, 1, 1, 0], "count": [1, 2, 1, 3, 9]},
    ),
    (_life_test, {"time": [50, 65, 80, 90, 95], "failed": ["F", "S", "F", "F", "S"]}),
    (_history, {"n": [50, 60, 50, 70], "failures": [1, 9, 2, 0], "lots": [3, 2, 5, 1]}),
]
# None is an input's own name, under which a column simply is that input.
HEADINGS = """Slope|c|d|Size|Qty|Frequency|Hours|Cycles|Test hours|Rated hours|Status|cens|Censored
|Event|Lot|Batch|Unit|AQL|LTPD (%)|Risk|Defectives|eta|x|Sample size|Wert|Notes|Type|dispersoin
|Model|MTBF|Result|No.|Total|consumer_risk|Weibull Beta|Life (h)|Conf.|Units|Ac"""
LABELS = (["a", "b", "c", "d", "e"], [1, 2, 3, 4, 5], [0, 1, 0, 1, 1], [0.1, 0.2, 0.3, 0.1, 0.1])


@pytest.mark.parametrize(("answer", "table"), FILES)
def test_no_renamed_moved_or_added_column_changes_an_answer_in_silence(
    answer, table, tmp_path, caplog
):
    rng, path, outcomes = np.random.default_rng(0), tmp_path / "table.csv", set()
    pl.DataFrame(table).write_csv(path)
    expected, height = answer(path)[0], len(next(iter(table.values())))
    headings = [*map(str.strip, HEADINGS.split("|"))]
    for _ in range(150):
        drawn = iter(rng.choice(headings, len(table) + 2, replace=False).tolist())
        changed = {
            next(drawn) if rng.random() < 0.2 else name: cells for name, cells in table.items()
        }
        changed |= {next(drawn): LABELS[rng.integers(4)][:height] for _ in range(rng.integers(3))}
        pl.DataFrame(changed).select(rng.permutation([*changed]).tolist()).write_csv(path)
        caplog.clear()
        try:
            found, warnings = answer(path)
        except relplan.InputError:
            outcomes.add("refused")
            continue
        said = [*warnings, *(each for each in caplog.messages if "are not used" not in each)]
        assert found == expected or said, changed
        outcomes.add("same" if found == expected else "changed")
    assert outcomes == {"refused", "same", "changed"}


def test_second_is_not_always_a_unit_of_time(written):
    file = written("ltpd_percent,n1,Ac1,Re1,n,Second acceptance number", "20,20,0,4,40,3")
    assert relplan.solve("double", file)["k"].item() == 3


def test_a_label_near_a_new_inputs_name_still_passes(written):
    file = written("fraction,life,time,confidence,Lot cost,Lot amount", "0.1,1,1,0.9,500,12")
    assert relplan.solve("blife", file)["n"].item() == 22
