"""A user's file: CSV, TSV, XLSX or Parquet, told apart by their content."""

import io
import os
import re
import sys
from dataclasses import dataclass

import polars as pl

from relplan._model.errors import InputError
from relplan._model.paths import local_path
from relplan._tables.cells import Cells
from relplan._tables.files.delimited import read_delimited
from relplan._tables.files.headings import Known
from relplan._tables.files.workbook import SAVE_AS, read_workbook
from relplan._tables.forks import require_engine
from relplan._tables.parquet import READ_ERRORS

MOST_BYTES = 2**30
MOST_ROWS = 20_000_000


@dataclass(frozen=True)
class Source:
    """A file, and the answers to what its content cannot settle. `-` is standard input."""

    path: str | os.PathLike[str]
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


def read_cells(source: Source, known: Known) -> Cells:
    require_engine("Reading a file")
    name = "Standard input" if source.path == "-" else str(source.path)
    data = _bytes_of(source, name)
    if data.startswith(b"PAR1"):
        cells = _read_parquet(data, name)
    elif data.startswith(b"PK\x03\x04"):
        cells = read_workbook(data, name, known, source.sheet)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old-style (.xls) or password-protected workbook. {SAVE_AS}")
    elif re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)", data[:200], re.IGNORECASE):
        raise InputError(f"{name} is XML or HTML, as some programs export for Excel. {SAVE_AS}")
    else:
        cells = read_delimited(data, name, known, source.encoding)
    if not cells.columns or cells.columns[0].is_empty():
        raise InputError(f"{name} has headings but no rows.")
    return cells


def _bytes_of(source: Source, name: str) -> bytes:
    try:
        if source.path == "-":
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            too_large = local_path(source.path).stat().st_size > MOST_BYTES
            data = b"" if too_large else local_path(source.path).read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MOST_BYTES or (source.path != "-" and too_large):
        raise InputError(f"{name} is over the limit of 1 GiB for a table. Split it, or use a grid.")
    if not data.strip():
        raise InputError(f"{name} is empty.")
    return data


def _read_parquet(data: bytes, name: str) -> Cells:
    try:
        rows = pl.scan_parquet(io.BytesIO(data)).select(pl.len()).collect().item()
        frame = pl.read_parquet(io.BytesIO(data)) if rows <= MOST_ROWS else None
    except READ_ERRORS as error:
        raise InputError(f"{name} cannot be read as Parquet ({error}).") from None
    if frame is None:
        raise InputError(f"{name} has {rows:,} rows. The limit is {MOST_ROWS:,}: split it.")
    return Cells(frame.columns, frame.get_columns(), pl.int_range(1, rows + 1, eager=True))
