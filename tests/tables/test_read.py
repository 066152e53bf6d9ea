import codecs
import datetime

import openpyxl
import polars as pl
import pytest
import xlsxwriter

import relplan
from support import assert_same_plans

CLEAN = "part,r0,r1,time_ratio,dist,max_n\n007,0.98,0.9,1.5,gamma,2000\nü,0.983,0.88,,,\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def solved(tmp_path):
    def solve(data, family="fixed"):
        (tmp_path / "list.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return relplan.solve(family, tmp_path / "list.csv")

    return solve


def test_a_clean_file_gives_the_plans_of_its_rows(solved):
    rows = {
        "part": ["007", "ü"],
        "r0": [0.98, 0.983],
        "r1": [0.9, 0.88],
        "time_ratio": [1.5, 1],
        "dist": ["gamma", "weibull"],
        "max_n": [2000, 10**6],
    }
    assert_same_plans(solved(CLEAN), relplan.solve("fixed", rows))


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "decimal commas and thousands": EUROPEAN.replace("2000", "2.000"),
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()
    ),
    "thousands": CLEAN.replace("2000", '"2,000"'),
    "spaced thousands": CLEAN.replace("2000", "2\u00a0000"),
    "sep line": "sep=;\n" + EUROPEAN,
    "percent": CLEAN.replace("0.983", "98.3%").replace("0.98", "98 %"),
    "percent in the heading": CLEAN.replace("r0", "R0 (%)")
    .replace("0.983", "98.3")
    .replace("0.98", "98"),
    "headings": CLEAN.replace("time_ratio", "Time Ratio")
    .replace("max_n", " MAX-N")
    .replace("gamma", "Gamma"),
    "title": 'Plans for "Q3, by r0\n,,,,,\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " , "),
    "exponents": CLEAN.replace("0.9,", "9E-1,").replace("2000", "2e3"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_same_plans(solved, form):
    found, expected = solved(SAVED[form]), solved(CLEAN)
    assert found.equals(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Title\n\nr0,r1\n98,0.9\n", "In row 4: r0 must be .* Did you mean 0.98 or 98%"),
        (
            "r0,r1\n0.98,abc\n\n1.5,0.9\n,0.9\n",
            "(?s)3 problems.*row 2: r1 .*'abc'.*row 4: r0 .*row 5: r0 is empty",
        ),
        ("r0,r1\n0,98,0,9\n", "4 cells under 2 headings.*decimal comma"),
        ("r0,r1,shape\n0.98,0.9\n", "2 cells under 3 headings"),
        ('part,r0,r1\n"a,0.98,0.9\nb,0.98,0.9\n', "row 2: a quote is not closed"),
        ("r0;r1;shape\n98%;90%;1.500\n", "two readings"),
        ("r0;r1;shape\n0,98;0.9;1,500\n", "two readings"),
        ("r0,r1,shape\n0.98,0.9,NaN\n", "shape must be .*'NaN'"),
        ("r0,r1,R0\n0.98,0.9,0.99\n", "2 columns for r0"),
        ("r0,r1,dispersoin\n0.98,0.9,0.01\n", "looks like dispersion"),
        ("0.98,0.9\n", "no row of headings"),
        ("r0,r1\n", "no rows"),
        ("", "is empty"),
        ("part,r0,r1\nНасос,0.98,0.9\n".encode("cp1251"), "row 2 .*--encoding"),  # noqa: RUF001
        ("part,r0,r1\né,0.98,0.9\n".encode() + b"\xe9,0.98,0.9\n", "--encoding"),
        ("PAR1 and then nothing", "cannot be read as Parquet"),
        ("PK\x03\x04 and then nothing", "cannot be read as an XLSX"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(solved, text, cause):
    with pytest.raises(relplan.InputError, match=cause):
        solved(text)


def test_flags_settle_what_a_file_cannot(cli, tmp_path):
    (tmp_path / "list.csv").write_bytes("part;r0;r1;shape\nż;98%;90%;1,500\n".encode("cp1250"))
    done = cli("solve fixed --decimal , --encoding cp1250", tmp_path / "list.csv")
    assert pl.read_csv(done.out.encode()).select("part", "shape").rows() == [("ż", 1.5)]


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(2**30 + 1)
    with pytest.raises(relplan.InputError, match="limit of 1 GiB"):
        relplan.solve("fixed", tmp_path / "huge.csv")


def sheet_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_a_workbook_gives_its_numbers_in_full_and_its_text_unchanged(tmp_path):
    book = sheet_of(
        ["A title"],
        [],
        ["Part", "code", "qty", "R0", "R1", "Dispersion", "shape", "due"],
        ["007", 7, 3, 0.98, "90%", 1.25e-12, 1.125, datetime.date(2027, 1, 2)],
        [],
        ["008", 80, 4, 0.99, 0.9],
    )
    book.active["B4"].number_format = book.active["B6"].number_format = "000"
    book.active.merge_cells("G4:G6")
    book.create_sheet("Notes", 0).append(["Nothing here"])
    book.save(tmp_path / "list.xlsx")
    solved = relplan.solve("fixed", tmp_path / "list.xlsx")
    assert solved.select("Part", "code", "qty", "r1", "dispersion", "shape", "due").rows() == [
        ("007", "007", 3, 0.9, 1.25e-12, 1.125, "2027-01-02"),
        ("008", "080", 4, 0.9, 0, 1.125, None),
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#DIV/0!", "#DIV/0!"),
        ("=1+1", "never calculated"),
        (True, "'True'"),
        (datetime.date(2027, 1, 5), "2027-01-05"),
    ],
)
def test_a_cell_without_a_number_is_not_taken_as_empty(cell, cause, tmp_path):
    sheet_of(["r0", "r1", "shape"], [0.98, 0.9, cell]).save(tmp_path / "list.xlsx")
    with pytest.raises(relplan.InputError, match=f"row 2: shape .*{cause}"):
        relplan.solve("fixed", tmp_path / "list.xlsx")


def test_tables_on_two_sheets_need_a_choice(cli, tmp_path):
    book = sheet_of(["r0", "r1"], [0.98, 0.9])
    book.copy_worksheet(book.active).title = "Later"
    book["Later"]["A2"] = 0.99
    book.save(tmp_path / "list.xlsx")
    assert "Pick one with --sheet" in cli("solve fixed", tmp_path / "list.xlsx").err
    assert "\n0.99,0.9," in cli("solve fixed --sheet Later", tmp_path / "list.xlsx").out


def test_a_placeholder_for_a_formulas_value_is_not_read_as_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["r0", "r1", "dispersion"])
        sheet.write_row(1, 0, [0.98, 0.9, "=6/1000"])
    with pytest.raises(relplan.InputError, match="never calculated"):
        relplan.solve("fixed", tmp_path / "list.xlsx")


def test_a_note_without_a_heading_passes_through(solved):
    assert solved("r0,r1,,\n0.98,0.9,,x\n0.99,0.9\n")["column_4"].to_list() == ["x", None]
