"""Turn a catalog into a handbook: PDF, HTML or XLSX."""

import json
import os
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from relplan._catalog.folder import Location
from relplan._catalog.read import select
from relplan._model.errors import InputError, NoPlanError, optional_module
from relplan._model.figures import shown
from relplan._reports.book import Book, make_book
from relplan._reports.destination import checked_output
from relplan._reports.xlsx import write_xlsx
from relplan._tables.forks import require_engine
from relplan._tables.write import replacing

MOST_ROWS = 100_000
_MOST_TAGGED_ROWS = 2000  # tags for screen readers make a PDF ten times larger

Names = str | Sequence[str] | None


def handbook(
    catalog: Location,
    out: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    title: str | None = None,
    rows: Names = None,
    columns: Names = None,
    pages: Names = None,
    cells: Names = None,
) -> Path:
    """Write a handbook of a catalog, as PDF, HTML or XLSX by the ending of `out`. Returns its path.

    `where` selects plans, as in `lookup`; at most 100,000 may remain. `rows`, `columns` and `pages`
    place axes, outermost first, and `cells` names the results to show. Each has a default.
    """
    writers = {".pdf": _write_pdf, ".html": _write_html, ".xlsx": write_xlsx}
    require_engine("A handbook")
    path = checked_output(out, writers, [catalog])
    layout, plans = select(catalog, where or {}, MOST_ROWS + 1)
    if plans.height > MOST_ROWS:
        raise InputError(
            f"A handbook holds at most {MOST_ROWS:,} rows, and more are selected from the "
            f"{len(layout.grid):,} in the catalog. Filter first, such as by shape=2."
        )
    if plans.is_empty():
        raise NoPlanError("No row of the catalog matches.", "off_grid")
    chosen = {"rows": _names(rows), "columns": _names(columns), "pages": _names(pages)}
    book = make_book(layout, plans, title and _printable(title), where or {}, chosen, _names(cells))
    with replacing(path) as temporary:
        writers[path.suffix.lower()](book, temporary)
    return path


def _names(names: Names) -> list[str] | None:
    if isinstance(names, str):
        return names.replace(",", " ").replace("-", "_").split()
    return None if names is None else list(names)


def _printable(title: str) -> str:
    if len(title) > 500:
        raise InputError(f"The title has {len(title):,} characters. The limit is 500.")
    return " ".join("".join(c if c.isprintable() else " " for c in title).split())


def _template(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _write_pdf(book: Book, path: Path) -> None:
    """The text reaches Typst as JSON data, so none of it is ever read as markup."""
    typst = optional_module("typst", "handbook", "A PDF handbook")
    source = _template("handbook.typ").encode()
    tagged = book.rows.height <= _MOST_TAGGED_ROWS
    path.write_bytes(
        typst.compile(source, sys_inputs={"book": json.dumps(book.as_text())}, pdf_tags=tagged)
    )


def _write_html(book: Book, path: Path) -> None:
    jinja2 = optional_module("jinja2", "handbook", "An HTML handbook")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    placed = [
        name for names in (book.axes.pages, book.axes.rows, book.axes.columns) for name in names
    ]
    choices = {
        name: list(map(shown, book.rows[name].unique(maintain_order=True))) for name in placed
    }
    page = environment.from_string(_template("handbook.html")).render(
        book.as_text(), choices=choices
    )
    path.write_text(page, "utf-8")
