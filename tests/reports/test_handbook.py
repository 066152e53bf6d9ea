import json
import os
import re
import shutil
import subprocess
from html import unescape

import openpyxl
import polars as pl
import pypdf
import pytest

import relplan
from relplan._catalog.read import select
from relplan._families.registry import NAMES
from relplan._reports.book import make_book
from support import ROOT

TABLES = ROOT / "tables"
HOSTILE = '=1+1 </title><script>document.title="ran"</script> #panic("ran") *a* $b$ {{7*7}} \\'
DEFAULT = dict.fromkeys(("rows", "columns", "pages"))


def book_of(catalog, where=None, **chosen):
    return make_book(*select(catalog, where or {}), None, where or {}, DEFAULT | chosen, None)


def pdf_text(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def test_the_default_layout_is_that_of_the_paper(tmp_path):
    book = book_of(TABLES / "fernandez-fixed")
    assert book.axes == (("r0", "r1", "dispersion"), ("shape", "time_ratio"), ("dist",))
    text = " ".join(pdf_text(relplan.handbook(TABLES / "fernandez-fixed", tmp_path / "book.pdf")))
    for expected in (
        "Contents",
        "How to read a table",
        "Table 3. dist = lognormal",
        "alpha = 0.05, beta = 0.1",
        "0.006 150 6 84 5 242 8 70 5 442 12 50 4",
        "reads n = 67, k = 3",
        relplan.__version__,
        'family = "fixed"',
    ):
        assert expected in text


@pytest.mark.parametrize("family", NAMES)
def test_every_plan_as_printed_keeps_its_risks(family, cli, tmp_path):
    catalog = relplan.sweep(relplan.Grid.from_toml(cli("grid", family).out), tmp_path / "catalog")
    book, rows = book_of(catalog), []
    for table in book.tables:
        for (row, column), cell in table.cells.items():
            if cell.status == "ok":
                names = [*book.axes.pages, *book.axes.rows, *book.axes.columns, *book.fields]
                values = [*table.page, *row, *column, *map(float, cell.texts)]
                rows.append(book.constants | dict(zip(names, values, strict=True)))
    assert len(rows) == book.rows.filter(status="ok").height
    printed = pl.DataFrame(rows)
    assert set(relplan.solve(family, printed)["status"]) == {"ok"}
    if family == "group":
        assert set(
            relplan.solve(family, printed.with_columns(time_ratio="min_time_ratio"))["status"]
        ) == {"ok"}
    for ending in ("pdf", "html", "xlsx"):
        assert cli("handbook", catalog, "-o", tmp_path / f"book.{ending}").status == 0


def test_wide_and_long_tables_split_with_their_headings_and_lose_no_cell(tmp_path):
    grid = relplan.Grid(
        "fixed",
        r0={"start": 0.97, "stop": 0.999, "step": 0.0004},
        r1={"start": 0.7, "stop": 0.9, "step": 0.01},
    )
    catalog = relplan.sweep(grid, tmp_path / "catalog")
    pieces = book_of(catalog, rows=["r0"], columns=["r1"]).as_text()["tables"][0]["pieces"]
    assert len(pieces) == 4
    assert sum(len(row["cells"]) for piece in pieces for row in piece["rows"]) == len(grid)
    pages = pdf_text(relplan.handbook(catalog, tmp_path / "book.pdf", rows="r0", columns="r1"))
    assert " ".join(pages).count("r0 n k n k") == 4


def test_a_workbook_has_numbers_frozen_headings_and_the_flat_data(catalog, tmp_path):
    path = relplan.handbook(
        catalog,
        tmp_path / "book.xlsx",
        where={"shape": 1, "dist": "weibull"},
        rows="r0,r1,dispersion",
        columns="beta",
        title=HOSTILE,
    )
    book = openpyxl.load_workbook(path)
    assert (book.sheetnames, book["Table 1"].freeze_panes) == (["About", "Table 1", "Data"], "D5")
    rows = list(book["Table 1"].values)
    assert (0.98, 0.9, 0, 89, 4, 65, 3) in rows
    assert (0.98, 0.9, 0.02, "—", None, "—", None) in rows
    assert book["Data"].max_row == 73
    assert (book["About"]["A1"].value, book["About"]["A1"].data_type) == (HOSTILE, "s")


def test_a_title_stays_text_in_a_pdf(catalog, tmp_path):
    first = pdf_text(
        relplan.handbook(catalog, tmp_path / "book.pdf", where={"shape": 1}, title=HOSTILE)
    )[0]
    assert HOSTILE.replace(" ", "") in first.replace(" ", "")


@pytest.fixture
def browser(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]

    def run(page, action):
        return subprocess.run(
            [chromium, *flags, action, page.as_uri()],
            capture_output=True,
            text=True,
            timeout=120,
            check=True,
        ).stdout

    return run


def test_the_page_filters_and_prints_and_its_title_stays_text(browser, catalog, tmp_path):
    page = relplan.handbook(catalog, tmp_path / "book.html", title=HOSTILE)
    html = page.read_text()
    assert not re.search(r"(src|href)=.(?!#)", html)
    probe = """<script>
    const picks = {dist: "weibull", beta: 0.1, shape: 1, r0: 0.98, r1: 0.9, dispersion: 0.004};
    for (const [name, value] of Object.entries(picks)) {
      form.elements[name].value = value;
      form.elements[name].dispatchEvent(new Event("change", {bubbles: true}));
    }
    const seen = [...document.querySelectorAll("tbody th:not(.repeat), td")]
      .filter(cell => cell.offsetParent).map(cell => cell.textContent);
    document.body.dataset.seen = JSON.stringify([document.title, ...seen]);
    </script></body>"""
    page.write_text(html.replace("</body>", probe))
    title, *cells = json.loads(
        unescape(re.search(r'data-seen="([^"]*)"', browser(page, "--dump-dom"))[1])
    )
    plan = relplan.fixed(r0=0.98, r1=0.9, dispersion=0.004)
    assert (title, cells) == (HOSTILE, ["0.98", "0.9", "0.004", str(plan.n), str(plan.k)])
    browser(page, f"--print-to-pdf={tmp_path / 'printed.pdf'}")
    assert f"0.98 0.9 0.004 {plan.n} {plan.k}" in " ".join(pdf_text(tmp_path / "printed.pdf"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rows": "r2"}, "no axis 'r2'"),
        ({"rows": "r0", "columns": "r0"}, "placed twice"),
        ({"rows": "r0", "columns": "r1", "pages": "shape"}, "not among the rows"),
        ({"cells": "cost"}, "cannot show"),
        ({"out": "book.docx"}, "must end in"),
        ({"out": "catalog/book.pdf"}, "inside the catalog"),
    ],
)
def test_a_layout_that_cannot_be_made_is_refused(catalog, arguments, cause, monkeypatch):
    monkeypatch.chdir(catalog.parent)
    with pytest.raises(relplan.InputError, match=cause):
        relplan.handbook(catalog, **{"out": "book.pdf"} | arguments)


def test_too_many_rows_are_refused(tmp_path):
    catalog = relplan.sweep(
        relplan.Grid("odds", gain=range(1, 402), loss=range(1, 251)), tmp_path / "catalog"
    )
    with pytest.raises(relplan.InputError, match="at most 100,000 rows"):
        relplan.handbook(catalog, tmp_path / "book.html")
