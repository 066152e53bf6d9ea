import subprocess

import pypdf
import pytest

import relplan
from books import MARKUP, book_with_markup, pdf_pages
from relplan._reports.handbook import outline_of, write_handbook
from support import DATA

WIDE = relplan.Grid(
    "fixed",
    r0={"start": 0.97, "stop": 0.999, "step": 0.0003},
    r1={"start": 0.7, "stop": 0.9, "step": 0.02},
)
CROSS = {"rows": "r0", "columns": "r1"}


def test_an_issued_book_has_its_cover_running_heads_and_bookmarks(tmp_path):
    path = relplan.handbook(DATA / "format-1" / "book.toml", tmp_path / "book.pdf")
    reader, (cover, *pages) = pypdf.PdfReader(path), pdf_pages(path)
    assert list(reader.pages[0].mediabox)[2:] == [612, 792]
    for expected in ("QA-1001", "Revision C", "2026-03-02", "Leitung Qualität"):
        assert all(expected in page for page in (cover, *pages))
    assert "Every plan in this handbook was verified." in cover
    assert f"Page 2 of {len(reader.pages)}" in pages[0]
    marks = [each for entry in reader.outline if isinstance(entry, list) for each in entry]
    assert len(marks) == 5
    for mark in marks:
        assert " ".join(mark.title.split()) in pages[reader.get_destination_page_number(mark) - 1]


def test_a_small_table_and_its_origin_share_one_sheet(cli, tmp_path):
    path = tmp_path / "sizes.pdf"
    cli("success --reliability 80%:99%:1% --confidence 90%,95% --k 0:5 -o", path)
    (page,) = pdf_pages(path)
    assert "1,049" in page
    assert "Origin of the plans" in page


def test_a_real_path_comes_before_the_standard_handbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(outline_of("standard").chapters) > 10
    relplan.sweep(relplan.Grid("mtbf", discrimination=2), "standard")
    assert len(outline_of("standard").chapters) == 1


def test_the_standard_books_are_short(tmp_path):
    path = relplan.handbook("standard", tmp_path / "all.pdf")
    pages = pypdf.PdfReader(path).pages
    assert len(pages) <= 150
    assert "Every plan in this handbook was verified." in pages[0].extract_text()
    path = relplan.handbook("standard-optimal", tmp_path / "optimal.pdf", where={"dist": "weibull"})
    assert len(pypdf.PdfReader(path).pages) < 100


@pytest.mark.parametrize("at_once", [10**6, 0], ids=["whole", "in batches"])
def test_a_wide_long_table_splits_with_its_headings_and_loses_no_plan(
    at_once, tmp_path, monkeypatch
):
    monkeypatch.setattr("relplan._reports.formats.pdf._MOST_AT_ONCE", at_once)
    pages = pdf_pages(relplan.handbook(WIDE, tmp_path / "book.pdf", **CROSS))
    text = " ".join(pages)
    assert text.count("(continued)") >= 3
    assert all("Failures allowed" in page for page in pages if "(continued)" in page)
    for (r0,), plans in relplan.table(WIDE).group_by("r0"):
        figures = [f"{n:,} {k}" for n, k in plans.select("n", "k").rows()]
        label = f"{r0 * 100:.6g}%"
        assert f"{label} {' '.join(figures[:6])}" in text
        assert f"{label} {' '.join(figures[6:])}" in text


def test_a_users_text_stays_text(tmp_path):
    pages = pdf_pages(relplan.handbook(book_with_markup(tmp_path), tmp_path / "book.pdf"))
    cover, _, chapter = (page.replace(" ", "").replace("\u200b", "") for page in pages[:3])
    assert cover.count(MARKUP.replace(" ", "")) == 2
    assert chapter.count(MARKUP.replace(" ", "")) >= 2
    assert "(<i>#h$)" in chapter


@pytest.mark.parametrize(("title", "warned"), [("План für Ω", False), ("Plan \U00016ac0", True)])
def test_a_missing_glyph_gets_a_warning(title, warned, tmp_path, caplog):
    relplan.handbook(relplan.Grid("odds", gain=1, loss=2), tmp_path / "book.pdf", title=title)
    assert ("no font on this computer has \U00016ac0 (U+16AC0)" in caplog.text) == warned
    assert bool(caplog.text) == warned


def test_an_interrupt_stops_the_typesetter_and_leaves_no_file(tmp_path, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )

    def report(stage, done, total):
        if stage == "Typesetting":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_handbook(outline_of(WIDE), tmp_path / "book.pdf", report)
    assert children[-1].returncode not in (None, 0)
    assert list(tmp_path.iterdir()) == []


def test_long_titles_give_way_to_the_control_data(tmp_path):
    title, control = "Plans for pumps and valves " * 12, "draft for review by the board " * 2
    (tmp_path / "book.toml").write_text(
        f"title = '{title}'\nnumber = '{'QA-1 ' * 12}'\nrevision = '{control}'\ndate = 2026-03-02\n"
        f"approver = '{control * 3}'\n[[chapter]]\ntitle = '{title}'\ncatalog = 'li-jiang'"
    )
    for page in pdf_pages(relplan.handbook(tmp_path / "book.toml", tmp_path / "book.pdf"))[1:]:
        assert f"Revision {control}· 2026-03-02" in page
        assert f"Approved by {control * 3}· Page" in page
