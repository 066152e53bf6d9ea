"""A book as plain strings, lists and numbers, for the templates of the PDF and the web page."""

from importlib import resources
from typing import Any

from relplan._reports.book.chapter import Chapter
from relplan._reports.book.outline import PAPERS
from relplan._reports.book.table import Part, Table
from relplan._reports.book.whole import RULES, Book
from relplan._reports.canvas import picture
from relplan._reports.tables import heading_spans


def template(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def content(book: Book) -> dict[str, Any]:
    return {
        "title": book.title,
        "subtitle": book.subtitle,
        "control": book.control,
        "issue": book.issue,
        "approval": book.approval,
        "paper": book.outline.paper,
        "size": PAPERS[book.outline.paper],
        "covered": bool(book.outline.file),
        "verification": book.verification,
        "introduction": book.outline.introduction,
        "rules": RULES,
        "chapters": list(map(_chapter, book.chapters)),
    }


def _chapter(chapter: Chapter) -> dict[str, Any]:
    return {
        "number": chapter.number,
        "title": chapter.title,
        "introduction": chapter.introduction,
        "directions": chapter.directions,
        "example": chapter.example and chapter.example._asdict(),
        "terms": chapter.terms,
        "assumptions": chapter.assumptions,
        "origin": chapter.origin,
        "grid": chapter.grid,
        "figures": [
            {"caption": each.caption, "svg": picture(each.figure, "svg").decode()}
            for each in chapter.drawings
        ],
        "tables": list(map(_table, chapter.tables)),
    }


def _table(table: Table) -> dict[str, Any]:
    names = ("number", "heading", "page", "conditions", "key", "stub", "fields")
    parts = [_part(table, part) for part in table.parts]
    return {name: getattr(table, name) for name in names} | {"parts": parts}


def _part(table: Table, part: Part) -> dict[str, Any]:
    levels = [(name, heading_spans(part.columns, at)) for at, name in enumerate(table.levels)]
    return part._asdict() | {"levels": levels, "width": part.width}
