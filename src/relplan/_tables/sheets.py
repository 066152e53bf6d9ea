"""Write XLSX, in which text stays text and every other cell keeps its type."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from relplan._model.errors import InputError, optional_module
from relplan._tables.cells import Originals

_SHEET_ROWS = 2**20 - 1
_CELL_CHARACTERS = 32767
_CLOCK_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
}


@contextmanager
def workbook(path: Path, streaming: bool = True) -> Iterator[Any]:
    """An XlsxWriter workbook in which text is never taken for a formula, a link or a number."""
    xlsxwriter = optional_module("xlsxwriter", "excel", "Writing a workbook")
    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    book = xlsxwriter.Workbook(str(path), options | {"constant_memory": streaming})
    yield book
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(str(error)) from error


def put(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    """Write one cell by its type. XlsxWriter's own `write` would run text such as `{=A1}`."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) <= 10**15):
        sheet.write_number(row, column, value, style)
    elif style and isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        sheet.write_datetime(row, column, value, style)
    elif value is None:
        sheet.write_blank(row, column, None, style)
    elif len(text := str(value)) > _CELL_CHARACTERS:
        raise InputError(f"Row {row + 1} has more text than a cell holds. Write CSV or Parquet.")
    elif text.startswith("<r>") and text.endswith(
        "</r>"
    ):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def add_data_sheet(
    book: Any, frame: pl.DataFrame, name: str, originals: Originals | None = None
) -> None:
    if frame.height > _SHEET_ROWS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows, not {frame.height:,}. Write CSV or Parquet."
        )
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)
    styled = cache(lambda shown_as: shown_as and book.add_format({"num_format": shown_as}))
    kept = [(originals or {}).get(name, {}) for name in frame.columns]
    for column, values in enumerate(frame):
        least = 20 if kept[column] or values.dtype.is_temporal() else 10  # or a date shows as ####
        sheet.set_column(column, column, min(40, max(least, len(values.name) + 4)))
        put(sheet, 0, column, values.name, bold)
    for row, cells in enumerate(frame.iter_rows()):
        for column, cell in enumerate(cells):
            value, shown_as = kept[column].get(row) or (cell, _clock_format(cell))
            put(sheet, row + 1, column, value, styled(shown_as))


def _clock_format(value: Any) -> str | None:
    """None for what is no date or time, or is one that a sheet cannot hold."""
    fits = getattr(value, "tzinfo", None) is None and getattr(value, "year", 1900) >= 1900
    return _CLOCK_FORMATS.get(type(value)) if fits else None
