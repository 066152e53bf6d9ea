"""Lists and ranges in a family's flags, and what a terminal shows."""

import io
import json
import sys

import polars as pl
import pytest

import relplan

SIZES = "success --reliability 90%,95%,99% --confidence 90%,95% --k 0,1,2"


@pytest.fixture
def terminal(cli, monkeypatch):
    def run(*words):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        return cli(*words)

    return run


def test_a_pipe_gets_the_grids_table_as_csv(cli):
    axes = {"reliability": [0.9, 0.95, 0.99], "confidence": [0.9, 0.95], "k": [0, 1, 2]}
    piped = pl.read_csv(io.StringIO(cli(SIZES).out))
    assert piped.equals(relplan.table(relplan.Grid("success", axes)))
    assert json.loads(cli(SIZES, "--json").out) == piped.to_dicts()


def test_a_terminal_gets_a_cross_table_with_the_last_flag_across(terminal):
    lines = [line.split() for line in terminal(SIZES).out.splitlines()]
    assert lines[0] == ["k=0", "k=1", "k=2"]
    assert lines[4:6] == [["95%", "90%", "45", "77", "105"], ["95%", "59", "93", "124"]]


def test_a_table_too_wide_for_the_terminal_goes_down(terminal, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    lines = terminal("success --reliability 0.9,0.95 --confidence 0.9 --k 0:30").out.splitlines()
    assert (len(lines), max(map(len, lines)) <= 60) == (64, True)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "json", "html", "pdf"])
def test_it_writes_any_format(cli, tmp_path, suffix):
    out = tmp_path / f"sizes.{suffix}"
    assert (cli(SIZES, "-o", out).status, out.stat().st_size > 100) == (0, True)
    if suffix in ("csv", "xlsx", "parquet"):
        assert relplan.solve("success", out)["n"][9] == 59


@pytest.mark.parametrize(
    ("flag", "text", "values"),
    [
        ("k", "0,1", [0, 1]),
        ("k", "2,0,1", [2, 0, 1]),
        ("k", "0:3", [0, 1, 2, 3]),
        ("k", "0..10..5", [0, 5, 10]),
        ("n", "100,200,", [100, 200]),
        ("n", "100, 200", [100, 200]),
        ("n", "50,100,200", [50, 100, 200]),
        ("time", "500,1000", [500, 1000]),
        ("time", "24,48,168", [24, 48, 168]),
        ("time", "168,500,1000", [168, 500, 1000]),
        ("time", "0.5,100.5,250", [0.5, 100.5, 250]),
        ("k", "0,100", [0, 100]),
        ("time", "1.5,2", [1.5, 2]),
        ("time", "0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("confidence", "60%:90%:15%", [0.6, 0.75, 0.9]),
        ("confidence", "0.6,90%", [0.6, 0.9]),
    ],
)
def test_what_is_surely_a_list_or_a_range(cli, flag, text, values):
    flags = {"time": "100", "confidence": "90%", flag: text}
    done = cli("rate --json", *(f"--{name}={each}" for name, each in flags.items()))
    assert [row[flag] for row in json.loads(done.out)] == values


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("rate --confidence 0.9 --time 1,500", "write 1500 or 1.500"),
        ("rate --confidence 0.9 --time 1,250,500", "write 1250500"),
        ("rate --confidence 0.9 --mtbf 100,000", "write 100000"),
        ("rate --confidence 0.9 --time 1,500.5", "write 1500.5"),
        ("rate --confidence 0.9 --time 1,200,2,400", "no other mark"),
        ("rate --confidence 0.9 --time 1,000,2,000", "no other mark"),
        ("rate --confidence 0.9 --time 1.500,5", "no other mark"),
        ("rate --confidence 0.9 --mtbf 1,500,2500", "no other mark"),
        ("rate --confidence 0.9 --mtbf 800,2,500.5", "no other mark"),
        ("fixed --r0 0.98 --r1 0.9 --shape 1,5", "write 1.5"),
        ("mil105 --lot-size 500 --beta 0.05 --aql-percent 1,4", "write 1.4"),
        ("success --confidence 0.9 --reliability 90,95,99%", "put % after each"),
        ("double --r1 0.9 --n1 45 --n2 32", "Give --n: Units in both stages"),
        ("rate --confidence 0.9 --time 0,5", "write 0.5"),
        ("rate --confidence 90% --time 2,5", "--time 2,5,"),
        ("rate --confidence 0.9 --time 1,5e3", "write 1.5e3"),
        ("success --confidence 0.9 --n 1,500", "write 1500"),
        ("success --confidence 0.9 --reliability 0,98", "write 0.98"),
        ("success --confidence 0.9 --reliability 99,5%", "write 99.5%"),
        ("success --confidence 0.9 --reliability 0.9 --dispersion 0,005", "write 0.005"),
        ("mil105 --lot-size 500 --aql-percent 1,5", "write 1.5"),
        ("mil105 --lot-size 500 --aql-percent 0,65", "write 0.65"),
        ("success --confidence 0.9 --reliability 0.9:0.99", "start:stop:step"),
        ("success --confidence 0.9 --reliability 90%:99%:1", "after each"),
        ("success --confidence 0.9 --n 50, 100", "no spaces"),
        ("fixed --r0 0.8,0.85 --r1 0.9", "must be above r1"),
    ],
)
def test_a_comma_that_may_belong_to_a_number_is_never_guessed_at(cli, flags, advice):
    done = cli(flags)
    assert (done.status, advice in done.err) == (2, True), done


def test_a_decimal_point_elsewhere_shows_that_a_comma_is_none(cli):
    done = cli("fixed --r0 0.98 --r1 0.9 --time-ratio 0.8 --shape 1,2 --json")
    assert (len(json.loads(done.out)), done.err) == (2, "Read --shape 1,2 as a list of 2.\n")


def test_flags_and_pairs_serve_for_each_other(cli):
    assert cli("fixed r0=0.98 --r1 0.9 time-ratio=2") == cli(
        "fixed --r0 0.98 --r1 0.9 --time-ratio 2"
    )
    as_pairs = cli("lookup standard-mtbf discrimination=2 alpha=0.1 beta=0.1,0.2")
    assert cli("lookup --alpha 0.1 standard-mtbf --discrimination=2 --beta 0.1,0.2") == as_pairs
    assert len(as_pairs.out.splitlines()) == 3


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("blife --reliability 95% --confidence 95%", "success --reliability 95% --confidence 95%"),
        ("fixed --ltpd-percent 5", "success --ltpd-percent 5 --confidence 90%"),
        ("blife --fraction 5% --confidence 95%", "success --confidence 95% --ltpd-percent 5"),
        ("success --reliability 0.95 --beta 0.1", "success --reliability 0.95 --confidence 90%"),
        ("mtbf --min-mtbf 1000 --confidence 0.9", "rate --mtbf 1000 --confidence 0.9"),
        ("mtbf --confidence 0.6 --fit 100", "rate --confidence 0.6 --fit 100"),
        (
            "success --n 9 --confidence 0.9 --life 5 --time 9",
            "blife --n 9 --confidence 0.9 --life 5 --time 9",
        ),
        ("fixed --lot-size 500 --aql-percent 1", "mil105 --lot-size 500 --aql-percent 1"),
    ],
)
def test_flags_of_another_family_get_its_command(cli, typed, meant):
    done = cli(typed)
    assert (done.status, done.err.splitlines()[-1]) == (2, f"  relplan {meant}")
    assert cli(meant).status == 0


def test_a_terminal_rounds_what_was_solved_and_only_that(terminal, written):
    file = written(
        "fraction,life,confidence,shape,n,time", "0.1,1,0.9,2,5,", "0.1,1,0.9,2,,2.0906543"
    )
    shown = terminal("solve blife", file).out
    assert (" 2.091 " in shown, " 2.0906543 " in shown, "max_n" in shown) == (True, True, False)


def test_each_time_that_a_terminal_shows_keeps_both_risks(terminal):
    lines = terminal("mtbf --alpha 0.1 --discrimination 1.1:3:0.05").out.splitlines()
    assert lines[1] == "Times are multiples of min_mtbf."
    ratio, k, time = zip(*(map(float, line.split()) for line in lines[3:]), strict=True)
    judged = relplan.solve("mtbf", {"alpha": 0.1, "discrimination": ratio, "k": k, "time": time})
    assert judged["status"].to_list() == ["ok"] * 39


def test_thousands_marks_in_a_spaced_list_are_refused(cli):
    assert cli("rate --confidence 0.9 --mtbf", "1,500, 2500").status == 2


def test_a_table_of_finished_mtbf_tests_shows_the_mtbf(terminal):
    shown = terminal("mtbf --time 231000 --k 0,1 --confidence 0.6").out
    assert ("252103" in shown, "multiples" in shown) == (True, False)


def test_the_mtbf_of_a_given_fit_is_short(terminal):
    assert "mtbf=33333333, fit=30" in terminal("rate --fit 30 --confidence 60%,90%").out
