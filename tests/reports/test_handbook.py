"""What a handbook says, in any format."""

import re
from decimal import Decimal

import polars as pl
import pytest

import relplan
from books import book_of, pdf_pages
from relplan._families.registry import NAMES, family_named
from relplan._reports.book.table import PAGE_EMS, lined_up
from support import ROOT, rewrite

LOTS = {"r0": [0.98, 0.99], "r1": [0.85, 0.9]}


def only_table(book):
    (table,) = book.chapters[0].tables
    return table


def read(column, text):
    """A printed value, as a reader would take it."""
    if column.kind is str:
        return column.check(text)
    return column.kind(Decimal(text.replace(",", "").rstrip("%")).scaleb(-2 * column.share))


def printed_plans(entries):
    """Each unmarked entry of the tables, read back from their text alone."""
    columns, size = entries.plans.family.columns, len(entries.fields)
    for table in entries.tables:
        for labels, figures in zip(table.rows, table.body, strict=True):
            for place, heads in enumerate(table.columns):
                entry = figures[place * size : (place + 1) * size]
                if entry[0][:1].isalnum() and entry[0] != "n/a":
                    texts = [*table.page, *labels, *heads, *entry]
                    named = zip([*entries.placed, *entries.fields], texts, strict=True)
                    yield entries.constants | {n: read(columns[n], text) for n, text in named}


SOLVED_SHARES = [
    relplan.Grid("blife", life=100, time=150, fraction=0.1, n=range(3, 120, 7), shape=[1, 2]),
    relplan.Grid("blife", life=100, time=150, confidence=0.9, n=range(3, 120, 7), k=[0, 2]),
    relplan.Grid("success", confidence=[0.6, 0.9], n=[3, 59, 4000, 777777]),
    relplan.Grid("rate", confidence=[0.6, 0.9], n=[7, 231], time=[1000, 3e7]),
]


@pytest.mark.parametrize("grid", [*NAMES, *SOLVED_SHARES], ids=str)
def test_every_plan_as_printed_keeps_its_risks(grid, cli):
    grid = relplan.Grid.from_toml(cli("grid", grid).out) if grid in NAMES else grid
    entries = book_of(grid).chapters[0].entries
    printed = pl.DataFrame(list(printed_plans(entries)))
    assert printed.height == relplan.table(grid).filter(status="ok").height
    trials = [printed]
    if "min_time_ratio" in printed:
        trials.append(printed.with_columns(time_ratio="min_time_ratio"))
    if {"mtbf", "fit"} <= {*printed.columns}:
        trials = [printed.drop("mtbf"), printed.drop("fit")]
    for trial in trials:
        assert set(relplan.solve(grid.family, trial)["status"]) == {"ok"}


def test_the_default_layout_is_that_of_the_paper_in_words_and_percentages():
    chapter = book_of(ROOT / "tables" / "fernandez-fixed").chapters[0]
    assert chapter.entries.axes == (("r0", "r1", "dispersion"), ("shape", "time_ratio"), ("dist",))
    table = chapter.tables[0]
    assert table.heading == "Table 1. Lifetime law Weibull"
    assert table.conditions == "Producer's risk 5%, consumer's risk 10%."
    assert table.stub == ("Acceptable reliability", "Rejectable reliability", "Dispersion")
    row = table.body[table.rows.index(("98%", "90%", "0.006"))]
    assert " ".join(row) == "150 6 84 5 242 8 70 5 442 12 50 4"


@pytest.mark.parametrize(
    ("axes", "unit", "heading", "note"),
    [
        ({"min_mtbf": 100}, "hours", "Total test time (hours)", "100 hours"),
        ({"min_mtbf": 100}, None, "Total test time", "All times are in the same unit"),
        ({}, None, "Total test time (\xd7\xa0rejectable MTBF)", "multiples of the rejectable MTBF"),
        ({}, "hours", "Total test time (\xd7\xa0rejectable MTBF)", "multiples of"),
    ],
)
def test_a_time_has_its_unit_or_says_what_it_is_a_multiple_of(axes, unit, heading, note):
    table = only_table(book_of(relplan.Grid("mtbf", axes, discrimination=[2, 3]), time_unit=unit))
    assert heading in table.fields
    assert note in table.conditions
    assert ("Rejectable MTBF 1" in table.conditions) == bool(axes)


@pytest.mark.parametrize("unit", ["hours", None])
def test_a_time_says_whether_it_is_for_each_unit_or_for_all(unit):
    summed = book_of(relplan.Grid("mtbf", min_mtbf=100, scheme="17"), time_unit=unit).chapters[0]
    assert re.match("Run units for a total (time )?of 430", summed.example.procedure[0])
    each = book_of(relplan.Grid("rate", mtbf=5000, n=[4, 10], confidence=0.9), time_unit=unit)
    assert only_table(each).caption.startswith("Test time per unit")
    assert "summed" not in " ".join(each.chapters[0].assumptions)


def test_a_cost_is_per_unit_of_time_and_fit_is_only_for_hours(caplog):
    grid = relplan.Grid("optimal", LOTS, life=10, unit_cost=1, time_cost=5)
    assert "cost of test time 5 per hour," in only_table(book_of(grid, None, "hours")).conditions
    asked = relplan.Grid("rate", fit=[10, 20], confidence=0.6)
    assert only_table(book_of(asked, None, "cycles")).fields == ("Test time per unit (hours)",)
    assert "in hours, not cycles" in caplog.text
    shown = relplan.Grid("rate", time=[10, 20], confidence=0.6)
    assert only_table(book_of(shown, None, "cycles")).fields == ("MTBF (cycles)",)
    assert "for FIT must be hours" in only_table(book_of(shown)).conditions


def test_a_small_grid_is_one_cross_table_and_a_long_axis_is_folded():
    table = only_table(book_of(relplan.Grid("fixed", LOTS, beta=[0.05, 0.1, 0.2])))
    assert min(len(table.rows), len(table.columns)) > 1
    (part,) = only_table(book_of(relplan.Grid("success", confidence=0.9, n=range(2, 200)))).parts
    assert part.folds > 3
    assert 0.7 * PAGE_EMS < part.width <= PAGE_EMS


def test_decimal_points_line_up():
    padded = [text.rstrip("\u2060") for text in lined_up(["0.8532", "12.35", "1,200"])]
    assert padded == ["0.8532", "12.35\u2007\u2007", "1,200\u2008" + "\u2007" * 4]


def test_the_cover_counts_real_plans_and_the_key_has_only_the_marks_that_occur():
    book = book_of(relplan.Grid("fixed", r0=[0.98, 0.8], r1=0.9, dispersion=[0, 0.001, 0.5]))
    assert book.subtitle == "2 test plans in 1 table. Requirements for which there is no plan: 1."
    assert only_table(book).key == (
        "—\xa0\xa0No sample, however large, meets this requirement under these conditions."
    )
    assert only_table(book_of(relplan.Grid("fixed", LOTS))).key == ""


def test_the_example_is_a_plan_of_a_usual_size_from_the_books_own_table():
    chapter = book_of("standard-group", {"dist": "weibull", "shape": 1, "beta": 0.01}).chapters[0]
    row = chapter.entries.plans.row(chapter.example.at)
    assert row["n"] <= 150 < 8000 < chapter.entries.plans.printed["n"].max()
    assert f"gives: groups {row['groups']}," in chapter.example.lead


def test_a_wrong_plan_is_withheld_and_fails_the_book(cli, tmp_path):
    catalog = relplan.sweep(relplan.Grid("fixed", LOTS), tmp_path / "catalog")
    assert book_of(catalog).verification[0] == "Every plan in this handbook was verified."
    wrong = pl.col("n") - (pl.col("n") == 65)
    rewrite(next(catalog.iterdir()), lambda rows: rows.with_columns(wrong), sign=True)
    done = cli("handbook", catalog, "-o", tmp_path / "book.pdf")
    (page,) = pdf_pages(tmp_path / "book.pdf")
    assert (done.status, "FAILED verification" in done.err) == (1, True)
    assert "3 test plans" in page
    assert "FAILED verification" in page
    assert "! !" in page
    assert " 64 " not in page
    assert book_of(catalog, {"r0": 0.99}).tally.refuted == 0


def test_a_plan_beyond_the_checker_is_not_called_verified(monkeypatch):
    declared = vars(family_named("fixed"))
    monkeypatch.setitem(declared, "recheck", lambda claims: claims.leave(claims.rows.n == 65))
    book = book_of(relplan.Grid("fixed", LOTS))
    assert book.verification[0] == "Not every entry was verified."
    assert "†65" in [text for row in only_table(book).body for text in row]


def test_each_sequential_plan_has_its_bench_table():
    grid = relplan.Grid("sequential", min_mtbf=100, discrimination=[2, 3], alpha=0.1, beta=0.1)
    _, first, second = book_of(grid, time_unit="hours").chapters[0].tables
    assert (first.caption, first.fields) == (
        "Bench table: discrimination ratio 2",
        ("Reject by (hours)", "Accept at (hours)"),
    )
    assert (first.rows[5], first.body[5]) == (("5",), ["272.9", "1,154.1"])
    assert second.body[-1] == ["any time", "-"]


def test_a_grid_is_filtered_before_it_is_solved_and_gives_what_its_catalog_does(catalog, grid_file):
    where = {"shape": 1, "dist": "gamma", "k": [3, 4]}
    assert (
        book_of(grid_file, where).chapters[0].tables == book_of(catalog, where).chapters[0].tables
    )
    huge = relplan.Grid("odds", gain=range(1, 10_001), loss=range(1, 10_001))
    assert book_of(huge, {"gain": 1, "loss": [5, 9]}).tally.plans == 2
    with pytest.raises(relplan.InputError, match="at most 100,000 rows"):
        book_of(huge)


@pytest.mark.parametrize("ending", ["pdf", "html", "xlsx"])
@pytest.mark.parametrize("r0", [0.98, 0.5], ids=["one plan", "no plan"])
def test_a_grid_of_one_row_makes_a_book(r0, ending, tmp_path):
    path = relplan.handbook(relplan.Grid("fixed", r0=r0, r1=0.9), tmp_path / f"book.{ending}")
    assert path.read_bytes().lstrip()[:2] == {"pdf": b"%P", "html": b"<!", "xlsx": b"PK"}[ending]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rows": "r2"}, "no axis 'r2'"),
        ({"rows": "r0", "columns": "r0"}, "placed twice"),
        ({"rows": "r0", "columns": "r1", "pages": "shape"}, "not among the rows"),
        ({"cells": "cost"}, "cannot show"),
        ({"paper": "A3"}, "A4 or Letter"),
        ({"out": "book.docx"}, "must end in"),
        ({"out": "catalog/book.pdf"}, "inside the catalog"),
    ],
)
def test_a_layout_that_cannot_be_made_is_refused(catalog, arguments, cause, monkeypatch):
    monkeypatch.chdir(catalog.parent)
    with pytest.raises(relplan.InputError, match=cause):
        relplan.handbook(catalog, **{"out": "book.pdf"} | arguments)


def test_too_many_rows_of_a_catalog_are_refused(tmp_path):
    catalog = relplan.sweep(
        relplan.Grid("odds", gain=range(1, 402), loss=range(1, 251)), tmp_path / "catalog"
    )
    with pytest.raises(relplan.InputError, match="at most 100,000 rows"):
        relplan.handbook(catalog, tmp_path / "book.html")


def test_a_share_of_bad_units_is_never_understated():
    grid = relplan.Grid("mil105", lot_size=[500, 5000, 50000], aql_percent=[0.1, 1, 4])
    printed = pl.DataFrame(list(printed_plans(book_of(grid).chapters[0].entries)))
    both = relplan.table(grid).join(printed, on=["lot_size", "aql_percent"])
    assert both.height == len(grid)
    for name in ("ltpd_percent", "aoql_percent"):
        ratios = both[f"{name}_right"] / both[name]
        assert 1 <= ratios.min() <= ratios.max() < 1.01


def test_a_book_of_finished_mtbf_tests_shows_the_mtbf_and_no_placeholder():
    table = only_table(book_of(relplan.Grid("mtbf", time=[2000, 231_000], k=0, confidence=0.6)))
    assert (table.fields, "ejectable" in table.conditions) == (("MTBF shown",), False)


def test_a_mark_says_which_risk_a_given_plan_breaks():
    book = book_of(relplan.Grid("fixed", r0=0.98, r1=0.9, n=65, k=[1, 3, 5]))
    table = only_table(book)
    assert [re.match(r"\**", row[0])[0] for row in table.body] == ["*", "", "**"]
    assert "**\xa0\xa0Unsafe" in table.key
    assert (book.tally.plans, book.tally.exceeding) == (3, 2)
    short = relplan.Grid("rate", mtbf=5000, confidence=0.9, n=1, time=[1000, 20_000])
    assert [row[0] for row in only_table(book_of(short)).body] == ["**0", "1"]


def test_an_entry_that_is_not_the_whole_plan_says_so():
    grid = relplan.Grid("optimal", LOTS, unit_cost=1, time_cost=5)
    chapter = book_of(grid, cells="n,cost").chapters[0]
    assert chapter.tables[0].key.endswith("It omits: failures allowed and test time.")
    assert "Multiply" not in chapter.directions[0]


@pytest.mark.parametrize("family", NAMES)
def test_an_entry_is_the_whole_plan_by_default(family, cli):
    book = book_of(relplan.Grid.from_toml(cli("grid", family).out))
    assert not any("omits" in table.key for table in book.chapters[0].tables)


def test_a_book_with_nothing_valid_names_the_cause(cli, tmp_path, caplog):
    grid = relplan.Grid("success", reliability=0.9, n=[20, 25], lot_count=3)
    assert "does not divide" in only_table(book_of(grid)).key
    assert "does not divide" in caplog.text
    done = cli("success --reliability 0.9 --n 20:22:2 --lot-count 3 -o", tmp_path / "a.pdf")
    assert (done.status, "does not divide" in done.err) == (2, True)
    assert not (tmp_path / "a.pdf").exists()


def test_a_family_command_takes_a_time_unit_for_a_handbook(cli, tmp_path):
    asked = "rate --mtbf 5000 --confidence 90% --k 0:2 --time-unit miles"
    assert cli(f"{asked} -o", tmp_path / "a.pdf").status == 0
    assert "a total of 11513 miles" in pdf_pages(tmp_path / "a.pdf")[0]
    assert "converts no units" in cli(asked).err


def test_the_example_is_a_real_test_and_no_column_is_empty_or_repeated():
    prior = {"prior_failures": 2, "prior_time": 3000}
    chapter = book_of(relplan.Grid("rate", prior, mtbf=[100, 200, 900], confidence=0.9)).chapters[0]
    assert chapter.example.procedure[0].startswith("Test for")
    chapter = book_of(relplan.Grid("odds", gain=1, loss=[5, 9])).chapters[0]
    assert chapter.entries.fields == ["required_odds", "confidence"]
    assert len(chapter.example.procedure) == 1
    grid = relplan.Grid("group", group_size=5, mean_ratio=4, groups=[3, 6], k=0)
    assert book_of(grid).chapters[0].entries.fields == ["time_ratio"]


def test_a_book_of_the_standard_says_what_to_do_between_ac_and_re():
    grid = relplan.Grid("mil105", lot_size=1000, aql_percent=1, severity=["normal", "reduced"])
    assert "Between Ac and Re, accept" in dict(book_of(grid).chapters[0].terms)["Re"]


@pytest.mark.filterwarnings("error:Glyph")
def test_a_unit_that_a_figure_cannot_draw_goes_in_its_caption(tmp_path):
    grid = relplan.Grid("mtbf", min_mtbf=[100, 200], discrimination=2)
    page = relplan.handbook(grid, tmp_path / "a.html", time_unit="小时", curves=True)
    assert "Times are in 小时</figcaption>" in page.read_text("utf-8")
