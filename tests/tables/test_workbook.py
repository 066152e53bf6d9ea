"""Workbooks as people lay them out."""

import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter

import relplan
from support import close

LIVES = [1270, 1680, 2205, 2618, 3210]


@pytest.fixture
def sheet(tmp_path):
    def save(*rows, merged=(), formats=None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merged:
            book.active.merge_cells(cells)
        for cell, shown_as in (formats or {}).items():
            book.active[cell].number_format = shown_as
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return save


@pytest.mark.parametrize(
    ("heading", "value", "shown_as"),
    [
        ("r0", 0.983, "0.0%"),
        ("R0 (%)", 0.983, "0%"),
        ("R0 (%)", 98.3, "General"),
        ("r0", 98.3, '0.0"%"'),
        ("R0 (%)", 98.3, "0.0\\ \\%"),
        ("AQL", 0.017, "0.00%"),
        ("AQL (%)", 0.017, "0.00%"),
        ("aql_percent", 0.017, "0.00%;[Red]-0.00%"),
        ("aql_percent", 1.7, "0.0"),
    ],
)
def test_a_cell_means_what_it_shows(heading, value, shown_as, sheet):
    path = sheet([heading, "r1"], [value, 0.9], formats={"A2": shown_as})
    assert relplan.solve("fixed", path)["r0"][0] == 0.983


ROW = ["a", 98, 90, 500, 1000, 0.006]


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["part", "R0", "R1", "Time", "Life", "dispersion"], [None, "%", "%", "h", "(h)"]], []),
        (
            [
                ["part", "Reliability (%)", None, "Test", "Rated", "dispersion"],
                [None, "r0", "r1", "hours", "hours"],
            ],
            ["A1:A2", "B1:C1", "F1:F2"],
        ),
        (
            [
                ["Plans for Q3"],
                [None, "Acceptable", "Rejectable", "Test", "Design", "Lot"],
                ["part", "reliability", "reliability", "time", "life", "dispersion"],
                [None, "[%]", "[%]"],
            ],
            ["A1:F1"],
        ),
        ([["Life"], ["part", "R0 %", "R1 %", "time", "life", "dispersion"]], []),
    ],
)
def test_headings_in_several_rows_are_joined(rows, merged, sheet):
    solved = relplan.solve("fixed", sheet(*rows, ROW, merged=merged))
    assert solved.select("part", "r0", "r1", "time_ratio", "dispersion").rows() == [
        ("a", 0.98, 0.9, 0.5, 0.006)
    ]


def test_the_csv_export_of_such_a_sheet_is_read_alike(written):
    path = written("part,Reliability,,dispersion", ",r0,r1,", "a,0.98,0.9,0.006")
    assert relplan.solve("fixed", path).select("part", "n").rows() == [("a", 102)]


def test_a_merged_cell_stands_in_every_place_that_it_covers(sheet, caplog):
    rows = ["part", "r0", "r1", "alpha", "beta"], ["Pumps"], ["a", 0.98, 0.9, 0.2], ["b", 0.99, 0.9]
    solved = relplan.solve("fixed", sheet(*rows, merged=["A2:E2", "D3:E4"]))
    assert solved.select("part", "alpha", "beta").rows() == [("a", 0.2, 0.2), ("b", 0.2, 0.2)]
    assert "Row 2 is left out" in caplog.text


@pytest.mark.parametrize(
    "summaries",
    [
        [["Average", 2196.6]],
        [
            ["Total:", 10983],
            ["Mean life", 2197],
            ["Std. dev.", 763.0],
            ["Min", 1270],
            ["Max", 3210],
        ],
        [[None, 2196.6]],
        [["Median", "n/a"]],
    ],
)
def test_summary_rows_are_no_failures(summaries, sheet):
    found = relplan.evidence(
        sheet(["Unit", "life"], *zip("abcde", LIVES, strict=True), *summaries), goal=1000
    )
    assert (found.samples[0].n, "left out" in found.warnings[0]) == (5, True)


def test_a_formula_marks_a_summary_that_has_no_label(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "lives.xlsx") as book:
        page = book.add_worksheet()
        page.write_column("A1", ["Hours", *LIVES])
        page.write_formula("A8", "=AVERAGE($A$2:A6)", None, 2196.6)
    assert relplan.evidence(tmp_path / "lives.xlsx", goal=1000).samples[0].b_life == close(
        1121.1, 1e-4
    )


def test_data_that_only_sounds_like_a_summary_is_kept(sheet):
    remarks = ["Max", "total loss of power", "Average", "worn", "Min"]
    found = relplan.evidence(sheet(["Note", "life"], *zip(remarks, LIVES, strict=True)), goal=1000)
    assert (found.samples[0].n, found.warnings) == (5, ())
    parts = sheet(
        ["part", "r0", "r1"], ["Min", 0.97, 0.9], ["Max", 0.99, 0.9], ["Total", 0.98, 0.9]
    )
    assert relplan.solve("fixed", parts).height == 3


def test_a_total_that_does_not_add_up_is_refused(sheet):
    with pytest.raises(relplan.InputError, match="row 7: it is labelled as a summary"):
        relplan.evidence(sheet(["Unit", "life"], *enumerate(LIVES), ["Total", 9000]), goal=1000)


def test_subtotals_and_a_short_row_of_totals_are_left_out(written):
    lots = [
        "a,50,1",
        "b,50,9",
        "Subtotal,100,10",
        "c,60,2",
        "d,60,0",
        "Subtotal,120,2",
        "Total,220",
    ]
    assert relplan.dispersion(written("Lot,n,failures", *lots)).units == 220
    parts = written("part,qty,r0,r1", "a,5,0.98,0.9", "b,7,0.99,0.9", "Total,12,,")
    assert relplan.solve("fixed", parts)["part"].to_list() == ["a", "b"]


def test_labels_keep_their_types_and_formats_from_workbook_to_workbook(sheet, cli, tmp_path):
    rows = [
        [datetime.datetime(2027, 1, 2), True, 0.25, datetime.time(8, 30), 3],
        ["TBD", False, 0.5, datetime.timedelta(hours=30), "none"],
    ]
    formats = {"A2": "dd.mm.yyyy", "C2": "0%"}
    path = sheet(
        ["due", "rush", "yield", "start", "spares", "r0", "r1"],
        *([*row, 0.98, 0.9] for row in rows),
        formats=formats,
    )
    assert cli("solve fixed", path, "-o", tmp_path / "out.xlsx").status == 0
    out = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [[(c.value, type(c.value)) for c in row[:5]] for row in out[2:3]] == [
        [(v, type(v)) for v in row] for row in rows
    ]
    assert {cell: out[cell].number_format for cell in formats} == formats


def test_other_kinds_of_workbook_are_told_how_to_be_saved(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "list.ods", "w") as archive:
        archive.writestr("content.xml", "<office:document-content/>")
    (tmp_path / "list.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    (tmp_path / "export.xls").write_text("<html><table><tr><td>r0</td></tr></table></html>")
    for path in tmp_path.iterdir():
        done = cli("solve fixed", path)
        assert (done.status, "save it as Excel Workbook (.xlsx)" in done.err) == (2, True)


@pytest.mark.parametrize(
    "rows",
    [
        ["low,.97,.9,2", "mean,.98,.9,2", "high,.99,.9,2"],
        ["A,.97,.9,2", "B,.99,.9,2", "Long range,.95,.9,"],
        ["A,.97,.9,2", "B,.99,.9,2", "Max,.95,.9,"],
        ["A,.97,.9,2", "B,.99,.9,2", "max load,.99,.9,2"],
    ],
)
def test_a_requirement_whose_name_sounds_like_a_statistic_is_solved(rows, written):
    assert relplan.solve("fixed", written("Case,r0,r1,shape", *rows)).height == 3


def test_a_bad_row_is_not_excused_by_a_word_in_its_name(written):
    with pytest.raises(relplan.InputError, match="row 3: r0 must be"):
        relplan.solve("fixed", written("Case,r0,r1", "A,.97,.9", "Pump max,9.5,.9"))


@pytest.mark.parametrize(
    ("foot", "units", "warning"),
    [
        (["max load,80"], 4, ""),
        (["Max life,80"], 3, "left out"),
        (["MTTF,65"], 3, "left out"),
        (["Weibull slope,3.2", "B10 life,41"], 3, "left out"),
        (["Mean,65", "Spread,30"], 4, "From row 6 on"),
        (["Mean,", ",65"], 3, "left out"),
    ],
)
def test_figures_under_the_lives_are_told_from_notes(foot, units, warning, written):
    found = relplan.evidence(written("Note,life", "a,50", "b,65", "c,80", *foot), goal=40)
    said = " ".join(found.warnings)
    assert (found.samples[0].n, warning in said, bool(said)) == (units, True, bool(warning))


def test_a_sheet_of_times_and_lives_is_no_rival_to_the_list(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "two.xlsx") as book:
        for rows in ((["time", "life"], [3, 4]), (["r0", "r1"], [0.98, 0.9])):
            page = book.add_worksheet()
            for place, row in enumerate(rows):
                page.write_row(place, 0, row)
    assert relplan.solve("fixed", tmp_path / "two.xlsx")["n"].to_list() == [65]


def test_the_two_rows_of_headings_of_a_double_sampling_table_are_joined(sheet):
    path = sheet(
        ["LTPD %", "First sample", None, None, "Cumulative"],
        [None, "n", "Ac", "Re", "n", "Ac", "Re"],
        [7, 50, 0, 3, 100, 3, 4],
        merged=["A1:A2", "B1:D1", "E1:G1"],
    )
    plan = relplan.solve("double", path).select("n1", "accept1", "reject1", "n", "k")
    assert plan.row(0) == (50, 0, 3, 100, 3)


@pytest.mark.parametrize("size", ["n", "Sample size"])
def test_the_size_under_second_sample_is_not_taken_for_the_total(size, sheet):
    path = sheet(
        ["LTPD %", "First sample", None, None, "Second sample"],
        [None, size, "Ac", "Re", size, "Ac", "Re"],
        [7, 50, 0, 3, 80, 3, 4],
        merged=["A1:A2", "B1:D1", "E1:G1"],
    )
    with pytest.raises(relplan.InputError, match="second sample alone"):
        relplan.solve("double", path)
