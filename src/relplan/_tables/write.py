"""Write output files, each whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from relplan._model.errors import InputError, optional_module

TABLE_FORMATS = (".csv", ".tsv", ".xlsx", ".parquet", ".json")
_SHEET_ROWS = 2**20 - 1
_CELL_CHARACTERS = 32767


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once the block has ended well."""
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        temporary.replace(target)
    except (OSError, pl.exceptions.ComputeError) as error:
        raise OSError(
            f"Cannot write {path}: {getattr(error, 'strerror', None) or error}."
        ) from error
    finally:
        temporary.unlink(missing_ok=True)


def refuse_unwritable(frame: pl.DataFrame) -> None:
    """Columns that came from Parquet may fit no other format."""
    for name, dtype in frame.schema.items():
        if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):
            raise InputError(f"The column {name!r} is of type {dtype}. Drop it, or write Parquet.")


def write_table(frame: pl.DataFrame, path: Path) -> None:
    if path.suffix.lower() != ".parquet":
        refuse_unwritable(frame)
    with replacing(path) as temporary:
        match path.suffix.lower():
            case ".parquet":
                frame.write_parquet(temporary)
            case ".json":
                # Given a path, Polars 2.2 does not report that the last of its writes failed.
                temporary.write_text(frame.write_json() + "\n", "utf-8")
            case ".xlsx":
                with workbook(temporary) as book:
                    add_data_sheet(book, frame, "Plans")
            case suffix:
                frame.write_csv(temporary, separator="\t" if suffix == ".tsv" else ",")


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
    if (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and not (isinstance(value, int) and abs(value) > 10**15)
    ):
        sheet.write_number(row, column, value, style)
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


def add_data_sheet(book: Any, frame: pl.DataFrame, name: str) -> None:
    if frame.height > _SHEET_ROWS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows, not {frame.height:,}. Write CSV or Parquet."
        )
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)
    for column, heading in enumerate(frame.columns):
        sheet.set_column(column, column, min(40, max(10, len(heading) + 4)))
        put(sheet, 0, column, heading, bold)
    for row, values in enumerate(frame.iter_rows(), 1):
        for column, value in enumerate(values):
            put(sheet, row, column, value)
