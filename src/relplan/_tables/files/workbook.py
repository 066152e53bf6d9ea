"""Read a sheet of an XLSX workbook."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

from relplan._model.columns import Column
from relplan._model.errors import InputError, optional_module
from relplan._tables.files.cells import HEAD_ROWS, TYPED, Cells, collect, no_headings
from relplan._tables.naming import heading_score

MOST_UNPACKED_BYTES = 2**31


def read_workbook(
    data: bytes, source: str, columns: Collection[Column], sheet: str | None
) -> Cells:
    openpyxl = optional_module("openpyxl", "excel", "Reading a workbook")

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"{source} is over the limit of 2 GiB for an unpacked workbook.")
            chosen, top = _find_table(opened(True), source, columns, sheet)
            xml = archive.read(chosen._worksheet_path)
            formulas = opened(False)[chosen.title] if re.search(rb"<(\w+:)?f[ >/]", xml) else None
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            rows = itertools.islice(
                _with_merges(_texts(chosen, formulas, stale), xml, top), top - 1, None
            )
            headings = [heading.removeprefix(TYPED) for heading in next(rows)[1]]
            padding = [""] * len(headings)
            return collect(
                headings, ((number, cells + padding[len(cells) :]) for number, cells in rows)
            )
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or XML can raise almost anything
        raise InputError(f"{source} cannot be read as an XLSX workbook ({error}).") from None


def _find_table(
    book: Any, source: str, columns: Collection[Column], sheet: str | None
) -> tuple[Any, int]:
    """The one sheet that has headings, and their row."""
    if sheet is not None and sheet not in book.sheetnames:
        raise InputError(
            f"{source} has no sheet {sheet!r}. Its sheets are: {', '.join(book.sheetnames)}."
        )
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    found = []
    for each in visible if sheet is None else [book[sheet]]:
        head = itertools.islice(_texts(each, None), HEAD_ROWS)
        score, minus_row = max(
            ((heading_score(cells, columns), -row) for row, cells in head), default=(0, 0)
        )
        if score:
            found.append((score, each, -minus_row))
    found = [each for each in found if each[0] > 1] or found  # a notes sheet may name one input
    if not found:
        raise no_headings(source, columns)
    if len(found) > 1:
        titles = ", ".join(repr(each.title) for _, each, _ in found)
        raise InputError(
            f"{source} has a table on several sheets: {titles}. Pick one with --sheet."
        )
    return found[0][1:]


def _texts(sheet: Any, formulas: Any, stale: bool = False) -> Iterator[tuple[int, list[str]]]:
    """`stale`: a program wrote the file, and may have stored 0 in place of a formula's value."""
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    written = formulas.iter_rows() if formulas else itertools.repeat(())
    for number, (cells, sources) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        texts = [_text(cell) for cell in cells]
        for place, source in enumerate(sources):
            unset = cells[place].value in (None, *[0] * stale) and cells[place].data_type == "n"
            if source.data_type == "f" and unset:
                texts[place] = f"{source.value} (a formula that was never calculated)"
        yield number, texts


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        padded = isinstance(value, int) and re.fullmatch("00+", cell.number_format or "")
        return str(value).zfill(len(cell.number_format)) if padded else f"{TYPED}{value!r}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _with_merges(
    rows: Iterator[tuple[int, list[str]]], xml: bytes, top: int
) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged down several rows stands in each of them. It is not empty there."""
    from openpyxl.utils import range_boundaries

    ranges = (
        range_boundaries(each.decode())
        for each in re.findall(rb'mergeCell ref="([A-Z0-9:]+)"', xml)
    )
    starting: dict[int, list[tuple[int, int]]] = {}
    for left, first, _, last in ranges:
        if first > top:
            starting.setdefault(first, []).append((left - 1, last))
    carried: dict[int, tuple[int, str]] = {}
    for number, cells in rows:
        for place, (last, text) in carried.items():
            if number <= last and any(cells):
                cells += [""] * (place + 1 - len(cells))
                cells[place] = text
        for place, last in starting.get(number, []):
            carried[place] = last, "".join(cells[place : place + 1])
        yield number, cells
