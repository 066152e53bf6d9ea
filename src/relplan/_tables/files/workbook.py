"""Read the table in an XLSX workbook."""

import io
import itertools
import logging
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from relplan._model.errors import InputError, optional_module
from relplan._tables.cells import MOST_UNNAMED, TYPED, Cells, Row, collect
from relplan._tables.files.headings import (
    HEAD_ROWS,
    Known,
    best_heading_row,
    no_headings,
)
from relplan._tables.files.tiers import take_headings

if TYPE_CHECKING:
    from relplan._tables.files.sheet import Merge, Sheet

MOST_UNPACKED_BYTES = 2**31
SAVE_AS = "Open it in a spreadsheet program, and save it as Excel Workbook (.xlsx) or as CSV."

_OTHER_KINDS = {
    "content.xml": "an OpenDocument (.ods) file",
    "xl/workbook.bin": "a binary (.xlsb) workbook",
    "Index/Document.iwa": "a Numbers file",
}


def read_workbook(data: bytes, source: str, known: Known, title: str | None) -> Cells:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
            return _read_sheet(
                *_find_table(_sheets(archive, data, source, title), source, known), known
            )
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or XML can raise almost anything
        raise InputError(f"{source} cannot be read as an XLSX workbook ({error}).") from None


def _sheets(archive: zipfile.ZipFile, data: bytes, source: str, title: str | None) -> list["Sheet"]:
    """The sheet with that title, or else all that are visible."""
    for member, kind in _OTHER_KINDS.items():
        if member in archive.namelist():
            raise InputError(f"{source} is {kind}, which relplan does not read. {SAVE_AS}")
    if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(f"{source} is over the limit of 2 GiB for an unpacked workbook.")
    openpyxl = optional_module("openpyxl", "excel", "Reading a workbook")
    from relplan._tables.files.sheet import Sheet

    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    if title is not None and title not in book.sheetnames:
        raise InputError(
            f"{source} has no sheet {title!r}. Its sheets are: {', '.join(book.sheetnames)}."
        )
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    return [Sheet(each, stale) for each in (visible if title is None else [book[title]])]


def _find_table(sheets: list["Sheet"], source: str, known: Known) -> tuple["Sheet", list[Row], int]:
    """The one sheet that has a table, its first rows, and the index of the headings among them."""
    heads = {sheet: list(itertools.islice(sheet.rows(), HEAD_ROWS)) for sheet in sheets}
    found = {
        sheet: best
        for sheet, head in heads.items()
        if (best := best_heading_row([cells for _, cells in head], known))
    }
    if not found:
        raise no_headings(source, next((head[0][1] for head in heads.values() if head), []), known)
    # A sheet of notes may name one input.
    likely = [sheet for sheet in found if found[sheet].merit.known > 1]
    chosen = (
        [sheet for sheet in found if found[sheet].merit.names > 1]
        or [
            s
            for s in found
            if s in likely or (found[s].merit.names and found[s].merit.above_numbers)
        ]
        or [sheet for sheet in found if found[sheet].merit.known]
        or [*found]
    )
    if len(chosen) > 1:
        titles = ", ".join(repr(each.title) for each in chosen)
        raise InputError(
            f"{source} has a table on several sheets: {titles}. Pick one with --sheet."
        )
    if {*likely} - {*chosen}:
        logging.getLogger("relplan").warning("Read the sheet %r, and no other.", chosen[0].title)
    return chosen[0], heads[chosen[0]], found[chosen[0]].place


def _read_sheet(sheet: "Sheet", head: list[Row], top: int, known: Known) -> Cells:
    merges, tiers = sheet.merges(), head[max(top - 1, 0) : top + 2]
    widest = max(len(cells) for _, cells in tiers)
    spanned = dict(
        _spread(iter(tiers), [each for each in merges if each.top == each.bottom], widest)
    )
    headings, above, rows = take_headings(
        head[:top], itertools.islice(sheet.rows(), top, None), known, spanned
    )
    width = len(headings) + MOST_UNNAMED
    body = _spread(_noting_titles(rows, merges, sheet.summaries), merges, len(headings))
    padded = ((number, cells + [""] * (width - len(cells))) for number, cells in body)
    cells = collect(headings + [""] * MOST_UNNAMED, padded, originals=sheet.originals)
    return cells._replace(above=above, summaries=sheet.summaries)


def _noting_titles(rows: Iterator[Row], merges: list["Merge"], titles: set[int]) -> Iterator[Row]:
    """A row whose only content is words merged across columns is a section's title, or a note."""
    across = {(each.top, each.left) for each in merges if each.right > each.left}
    for number, cells in rows:
        if (number, len(cells) - 1) in across and not any(cells[:-1]) and cells[-1][0] != TYPED:
            titles.add(number)
        yield number, cells


def _spread(rows: Iterator[Row], merges: list["Merge"], width: int) -> Iterator[Row]:
    """A merged cell stands in each place that it covers, up to `width`. It is not empty there."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.top].append(merge)
    carried: list[tuple[Merge, str]] = []
    for number, cells in rows:
        carried = [each for each in carried if each[0].bottom >= number]
        carried += [
            (each, "".join(cells[each.left : each.left + 1])) for each in starting.get(number, ())
        ]
        if carried:
            cells = cells + [""] * (width - len(cells))
        for merge, text in carried:
            for place in range(merge.left, min(merge.right + 1, len(cells))):
                cells[place] = text
        yield number, cells
