"""Make a handbook of test plans: PDF, HTML or XLSX."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from relplan._catalog import published
from relplan._catalog.folder import Location
from relplan._catalog.grid import Grid
from relplan._model.errors import InputError, optional_module
from relplan._model.paths import local_path
from relplan._reports.book.file import read_source
from relplan._reports.book.outline import (
    ChapterOutline,
    Outline,
    names_of,
    paper_of,
    time_unit_of,
    title_of,
)
from relplan._reports.book.plans import Report
from relplan._reports.book.whole import Book, make_book
from relplan._reports.destination import checked_output
from relplan._reports.formats.html import write_html
from relplan._reports.formats.pdf import write_pdf
from relplan._reports.formats.xlsx import write_xlsx
from relplan._tables.forks import require_engine
from relplan._tables.write import replacing

Names = str | Sequence[str] | None

_WRITERS = {".pdf": write_pdf, ".html": write_html, ".xlsx": write_xlsx}
_LIBRARIES = {".pdf": "typst", ".html": "jinja2", ".xlsx": "xlsxwriter"}


def handbook(
    catalog: Location | Grid,
    out: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    title: str | None = None,
    rows: Names = None,
    columns: Names = None,
    pages: Names = None,
    cells: Names = None,
    time_unit: str | None = None,
    paper: str | None = None,
    curves: bool = False,
) -> Path:
    """Write a handbook, as PDF, HTML or XLSX by the ending of `out`. Returns its path.

    `catalog` is a catalog, a `Grid`, the path of a grid file or a book file, or "standard" for the
    standard handbook. `where` selects plans, as in `lookup`; at most 100,000 may remain. `rows`,
    `columns` and `pages` place axes, outermost first, and `cells` names the results to show. A book
    file has those five for each chapter. `time_unit` is a word such as "hours", `paper` is "A4" or
    "Letter", and `curves` adds OC curves. Every plan is verified, and the handbook says with what
    result.
    """
    layout = {"rows": rows, "columns": columns, "pages": pages, "cells": cells}
    outline = outline_of(catalog, where, layout, title, time_unit, paper, curves)
    write_handbook(outline, out)
    return local_path(out)


def outline_of(
    source: Location | Grid,
    where: Mapping[str, Any] | None = None,
    layout: Mapping[str, Names] | None = None,
    title: str | None = None,
    time_unit: str | None = None,
    paper: str | None = None,
    curves: bool = False,
) -> Outline:
    """What the arguments of `handbook` ask for. Those that are given overrule a book file's."""
    if not isinstance(source, Grid | str | os.PathLike):
        raise InputError(f"catalog must be a path or a relplan.Grid, not {type(source).__name__}.")
    chosen: dict[str, Any] = {
        name: names_of(name, each) for name, each in (layout or {}).items() if each is not None
    }
    found = source if isinstance(source, Grid) else _opened(published.book_path(source))
    if not isinstance(found, Outline):
        found = Outline([ChapterOutline(found, where=where or {}, **chosen)])
    elif where or chosen:
        raise InputError(
            f"{source} is a book file, in which each chapter has its own filters and layout. "
            f"Put {'where' if where else next(iter(chosen))} in the chapter."
        )
    return replace(
        found,
        chapters=[replace(each, curves=each.curves or bool(curves)) for each in found.chapters],
        title=title_of(title) if title else found.title,
        time_unit=time_unit_of(time_unit) if time_unit else found.time_unit,
        paper=paper_of(paper) if paper else found.paper,
    )


def _opened(location: Location) -> Outline | Grid | Location:
    path = local_path(location)
    is_file = not path.is_dir() and (path.exists() or path.suffix.lower() == ".toml")
    return read_source(location) if is_file else location


def _require_libraries(outline: Outline, suffix: str) -> None:
    """Say what is missing before the plans are solved and proved, which can take a minute."""
    optional_module(_LIBRARIES[suffix], "handbook", f"A handbook as {suffix[1:].upper()}")
    if any(chapter.curves for chapter in outline.chapters):
        optional_module("matplotlib", "plot", "A handbook with OC curves")


def write_handbook(
    outline: Outline, out: str | os.PathLike[str], report: Report = lambda *_: None
) -> Book:
    require_engine("A handbook")
    path = checked_output(out, _WRITERS, [outline.file] * bool(outline.file))
    _require_libraries(outline, path.suffix.lower())
    book = make_book(outline, report)
    with replacing(path) as temporary:
        _WRITERS[path.suffix.lower()](book, temporary, report)
    if book.tally.refuted or book.tally.unproved:
        logging.getLogger("relplan").warning("Warning: %s %s", *book.verification)
    return book
