import shutil

import pytest

import relplan
from books import book_of
from relplan._families.registry import NAMES
from relplan._reports.book.file import read_source
from support import DATA, ROOT

BOOK = DATA / "format-1" / "book.toml"
CHAPTER = '[[chapter]]\nfamily = "success"\naxes = { reliability = 0.9, confidence = 0.9 }\n'


def test_a_book_of_format_1_opens_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    book = book_of(BOOK)
    assert (book.title, book.issue, book.approval, book.outline.paper) == (
        "Plans of the Plzeň plant",
        "QA-1001 · Revision C · 2026-03-02",
        "Approved by Leitung Qualität",
        "Letter",
    )
    assert book.outline.introduction == [
        "Use these plans for incoming lots.",
        "- Record every failure.",
    ]
    stored, solved, published, own = book.chapters
    assert set(stored.entries.kinds) == {"ok"} < set(solved.entries.kinds)
    assert solved.entries.fields == ["n"]
    assert published.tables[0].body[0] == ["14", "20.13", "10", "13.66"]
    assert len(published.drawings[0].figure.axes[0].lines) == 3
    assert own.tables[1].heading == "Table 4.2. Test time (cycles): shape 2"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_book_is_read_as_windows_saves_it(encoding, tmp_path, caplog):
    shutil.copy(BOOK.with_name("grid.toml"), tmp_path)
    text = "Title = 'Prüfpläne'\r\n[[Chapter]]\r\ngrid = '.\\grid.toml'\r\n"
    (tmp_path / "book.toml").write_bytes(text.encode(encoding))
    outline = read_source(tmp_path / "book.toml")
    assert (outline.title, len(outline.chapters[0].source)) == ("Prüfpläne", 24)
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


def test_the_starter_makes_a_book_and_the_flags_overrule_it(cli, tmp_path):
    (tmp_path / "book.toml").write_text(cli("book").out)
    done = cli("handbook --time-unit days", tmp_path / "book.toml", "-o", tmp_path / "book.html")
    assert (done.status, "86 test plans in 2 tables" in done.err) == (0, True)
    assert "Total test time (days)" in (tmp_path / "book.html").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a chapter"),
        ("[chapter]\ncatalog = 'x'", "double brackets"),
        (f"format = 2\ncolour = 1\n{CHAPTER}", "newer relplan"),
        (f"format = '1'\n{CHAPTER}", "without quotes"),
        (f"aprover = 'x'\n{CHAPTER}", "Did you mean approver"),
        (f"title = 5\n{CHAPTER}", "title must be text"),
        (f"revision = 1.10\n{CHAPTER}", "revision must be text in quotes"),
        (f"title = '{'x' * 501}'\n{CHAPTER}", "limit is 500"),
        (f"{'a.' * 50_000}a = 1\n{CHAPTER}", "nested over"),
        (f"{CHAPTER}#{'x' * 10**6}", "limit of 1 MB"),
        (CHAPTER * 101, "limit is 100"),
        (f"{CHAPTER}{CHAPTER}colums = ['k']", "chapter 2: .* Did you mean columns"),
        (f"{CHAPTER}paper = 'A4'", "above the first"),
        (f"{CHAPTER}catalog = 'standard-odds'", "one of: catalog; grid"),
        (f"{CHAPTER}rows = [1]", "list of names"),
        (f"{CHAPTER}rows = ['k']", "chapter 1: The grid has no axis 'k'"),
        (f"{CHAPTER}where = 3", "must be a table"),
        (f"{CHAPTER}where = {{ reliability = true }}", "reliability must be a number"),
        (f"{CHAPTER}curves = 'yes'", "true or false"),
        (f"{CHAPTER}curves = {{ n = 22 }}", "no axis 'n'"),
        ("[[chapter]]\nfamily = 'mtbf'\n[chapter.axes]\nk = 1\nrows = 'k'", "above .chapter.axes"),
        ("[[chapter]]\ngrid = 'book.toml'", "grid file has no key 'chapter'"),
        ("[[chapter]]\ncatalog = 'standrad-odds'", "Did you mean standard-odds"),
        ("[[chapter]]\ncatalog = 'nowhere'", "no such folder"),
        ("[[chapter]]\ncatalog = 'standard-odds'\ncurves = { loss = 2 }", "no OC curve"),
        ("family = 'fixed'\ntitle = 'x'", "A grid file has no key 'title'"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named(text, cause, tmp_path):
    (tmp_path / "book.toml").write_text(text)
    with pytest.raises(relplan.InputError, match=cause):
        relplan.handbook(tmp_path / "book.toml", tmp_path / "book.html")


def test_filters_belong_to_the_chapters(tmp_path):
    with pytest.raises(relplan.InputError, match="Put where in the chapter"):
        relplan.handbook(BOOK, tmp_path / "book.pdf", where={"shape": 2})


def test_the_standard_handbook_has_every_family():
    sources = [each.source for each in read_source(ROOT / "tables" / "handbook.toml").chapters]
    families = [getattr(each, "family", None) or each.name.partition("-")[2] for each in sources]
    assert families[:3] == ["success", "success", "rate"]
    assert set(families) == set(NAMES)
