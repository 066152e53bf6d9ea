"""A book file: a handbook's title page and chapters, in TOML."""

import datetime
import logging
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from relplan._catalog import published
from relplan._catalog.folder import Location
from relplan._catalog.grid import Grid
from relplan._catalog.toml import lower_keys, parse, read_text
from relplan._model.errors import InputError
from relplan._model.paths import local_path
from relplan._model.spelling import normal_name, suggestion
from relplan._reports.book.outline import (
    ChapterOutline,
    Filter,
    Outline,
    blaming,
    line_of,
    names_of,
    paper_of,
    time_unit_of,
    title_of,
)

FORMAT = 1
MOST_CHAPTERS = 100
_MOST_FIGURES = 20  # in a chapter
_SOURCES = ("catalog", "grid", "family", "axes")
_GRID_KEY, _CHAPTER_KEY = (
    re.compile(rf"""^[^\S\n]*+\[*+[ \t"']*+({names})[ \t"']*+[]=.]""", re.IGNORECASE | re.MULTILINE)
    for names in ("family|axes", "chapters?")
)


def read_source(path: str | os.PathLike[str]) -> Outline | Grid:
    """A book file, or a grid file, which has a family or axes in place of chapters."""
    text, guessed = read_text(path, "book or grid")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    with blaming(str(path)):
        if _GRID_KEY.search(text) and not _CHAPTER_KEY.search(text):
            return Grid.from_toml(text)
        outline = _outline(parse(text, "book", FORMAT), local_path(path))
    if guessed:
        logging.getLogger("relplan").warning(
            "Warning: %s is not UTF-8, and was read as Windows-1252. "
            "If letters come out wrong, save it as UTF-8.",
            path,
        )
    return outline


def _outline(document: dict[str, Any], path: Path) -> Outline:
    lower_keys(document, ("format", *_BOOK_KEYS, "chapter"), "A book file")
    tables = document.get("chapter")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise InputError(
            "A book needs a chapter, which starts with the line [[chapter]], in double brackets. "
            "`relplan book` prints a file to start from."
        )
    if len(tables) > MOST_CHAPTERS:
        raise InputError(f"The book has {len(tables):,} chapters. The limit is {MOST_CHAPTERS}.")
    chapters = []
    for number, table in enumerate(tables, 1):
        with blaming(f"chapter {number}"):
            chapters.append(_chapter(table, path.parent))
    return Outline(chapters, file=str(path), **_values(document, _BOOK_KEYS))


def _chapter(table: Mapping[str, Any], folder: Path) -> ChapterOutline:
    for key in table:
        if key.lower() in _BOOK_KEYS.keys() - _CHAPTER_KEYS.keys():
            raise InputError(f"{key} is the whole book's. Move it above the first [[chapter]].")
    table = lower_keys(table, (*_SOURCES, *_CHAPTER_KEYS), "A chapter")
    return ChapterOutline(_source(table, folder), **_values(table, _CHAPTER_KEYS))


def _values(table: Mapping[str, Any], keys: Mapping[str, Callable[[Any], Any]]) -> dict[str, Any]:
    return {key: read(table[key]) for key, read in keys.items() if key in table}


def _source(table: Mapping[str, Any], folder: Path) -> Grid | Location:
    match [key for key in _SOURCES if key in table]:
        case ["family", "axes"]:
            if isinstance(table["axes"], dict):
                _refuse_strays(table["axes"], "axes")
            return Grid(table["family"], table["axes"])
        case ["grid"]:
            return Grid.from_file(folder / _path("grid", table["grid"]))
        case ["catalog"]:
            return _catalog(folder, _path("catalog", table["catalog"]))
        case keys:
            raise InputError(
                "A chapter takes its plans from one of: catalog; grid; family with axes. "
                f"This one has {' and '.join(keys) or 'none'}."
            )


def _catalog(folder: Path, name: Path) -> Path:
    """A folder beside the book comes before a published table of the same name."""
    if not (folder / name).exists():
        if str(name) in published.names():
            return published.FOLDER / name
        if hint := suggestion(str(name), published.names()):
            raise InputError(f"There is no catalog {name}.{hint}")
    return folder / name


def _path(key: str, text: Any) -> Path:
    """A book file may move between systems, so a backslash separates folders too."""
    if not (isinstance(text, str) and text.strip() and text.isprintable()):
        raise InputError(f'{key} must be a path such as "plans/fixed", not {text!r:.60}.')
    return local_path(text.strip().replace("\\", "/"))


def _refuse_strays(table: Mapping[str, Any], name: str) -> None:
    """In TOML, every line below [chapter.axes] is an axis."""
    for key in table:
        if key.lower() in _CHAPTER_KEYS:
            raise InputError(f"{key} is the chapter's. Move it above [chapter.{name}].")


def _label(name: str, value: Any) -> str:
    """A document number, a revision or a date, which TOML may hold as something other than text."""
    if type(value) is int or isinstance(value, datetime.date):
        value = str(value)
    return line_of(name, value, 60)


def _paragraphs(text: Any) -> list[str]:
    """A blank line starts a paragraph, and so does an item of a list."""
    parts = (
        re.split(r"\n\s*\n|\n(?=\s*(?:[-*\u2022]|\d{1,2}[.)]) )", text)
        if isinstance(text, str)
        else [text]
    )
    return [line for part in parts if (line := line_of("introduction", part, 20_000))]


def _filter(name: str, table: Any) -> Filter:
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table such as {{ shape = 2 }}, not {table!r:.60}.")
    _refuse_strays(table, name)
    for key, value in table.items():
        if isinstance(value, dict):
            raise InputError(f"In {name}, {key} must be a value or a list of values, not a range.")
    return {normal_name(key): value for key, value in lower_keys(table, None, name).items()}


def _curves(value: Any) -> bool | list[Filter]:
    if isinstance(value, bool):
        return value
    tables = value if isinstance(value, list) else [value]
    if len(tables) > _MOST_FIGURES:
        raise InputError(f"curves asks for {len(tables):,} figures. The limit is {_MOST_FIGURES}.")
    return [_filter("curves, if not true or false,", table) for table in tables]


_BOOK_KEYS: dict[str, Callable[[Any], Any]] = {
    "title": title_of,
    **{name: partial(_label, name) for name in ("number", "revision", "date")},
    "approver": lambda text: line_of("approver", text, 200),
    "paper": paper_of,
    "time_unit": time_unit_of,
    "introduction": _paragraphs,
}
_CHAPTER_KEYS: dict[str, Callable[[Any], Any]] = {
    "title": title_of,
    "introduction": _paragraphs,
    "time_unit": time_unit_of,
    "where": partial(_filter, "where"),
    **{name: partial(names_of, name) for name in ("rows", "columns", "pages", "cells")},
    "curves": _curves,
}
