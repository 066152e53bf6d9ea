"""The one reader of a user's table: CSV, TSV, XLSX or Parquet, told apart by their content."""

import io
import logging
import os
import sys
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from relplan._catalog.parquet import READ_ERRORS
from relplan._columns import Column, Role
from relplan._errors import InputError
from relplan._files import numbers
from relplan._files.cells import TYPED, Cells, column_named
from relplan._files.delimited import read_delimited
from relplan._files.workbook import read_workbook
from relplan._forks import require_engine
from relplan._frames import RowNumbers, as_frame, checked_series

MOST_BYTES = 2**30
MOST_ROWS = 20_000_000


@dataclass(frozen=True)
class Source:
    """A file, and the answers to what its content cannot settle. `-` is standard input."""

    path: str | os.PathLike[str]
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None


class Table(NamedTuple):
    frame: pl.DataFrame
    """The inputs under their proper names and in their proper types, and all other columns."""
    row_numbers: RowNumbers | None


def user_table(rows: Any, columns: Collection[Column]) -> Table:
    """A table in memory as it is, or the table in a file."""
    if isinstance(rows, str | os.PathLike):
        rows = Source(rows)
    return _read(rows, columns) if isinstance(rows, Source) else Table(as_frame(rows), None)


def warn_of_unused(frame: pl.DataFrame, columns: Collection[Column]) -> None:
    """For a command whose result does not carry a table's other columns."""
    if unused := [
        name for name in frame.columns if name not in {column.name for column in columns}
    ]:
        logging.getLogger("relplan").warning("These columns are not used: %s.", ", ".join(unused))


def _read(source: Source, columns: Collection[Column]) -> Table:
    require_engine("Reading a file")
    name = "Standard input" if source.path == "-" else str(source.path)
    data = _bytes_of(source, name)
    if data.startswith(b"PAR1"):
        cells = _read_parquet(data, name)
    elif data.startswith(b"PK\x03\x04"):
        cells = read_workbook(data, name, columns, source.sheet)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old-style or password-protected workbook. Save it as XLSX or CSV."
        )
    else:
        cells = read_delimited(data, name, columns, source.encoding)
    if cells.row_numbers.is_empty():
        raise InputError(f"{name} has headings but no rows.")
    return _typed(cells, columns, source.decimal)


def _bytes_of(source: Source, name: str) -> bytes:
    try:
        if source.path == "-":
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            too_large = Path(source.path).stat().st_size > MOST_BYTES
            data = b"" if too_large else Path(source.path).read_bytes()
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


def _typed(cells: Cells, columns: Collection[Column], mark: str | None) -> Table:
    found = [
        (heading or f"column_{place}", values, *column_named(heading, columns))
        for place, (heading, values) in enumerate(
            zip(cells.headings, cells.columns, strict=True), 1
        )
        if heading or values.count()
    ]
    names = [column.name if column else heading for heading, _, column, _ in found]
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(
                f"The table has {times} columns named {name}. Rename or remove all but one."
            )

    def is_number(column: Column | None, values: pl.Series) -> bool:
        return bool(
            column
            and column.kind is not str
            and column.role is not Role.RESULT
            and values.dtype == pl.String
        )

    if mark is None:
        marks = numbers.decimal_marks(
            values for _, values, column, _ in found if is_number(column, values)
        )
        mark = marks.pop() if len(marks) == 1 else None
        doubtful = ",." if marks or cells.separator == ";" else ","
    else:
        doubtful = ","
    series, problems = [], []
    for name, (heading, values, column, percent) in zip(names, found, strict=True):
        if column and is_number(column, values):
            if (
                percent
                and values.str.starts_with(TYPED).any()
                and (values.str.slice(1).cast(pl.Float64, strict=False) < 1).all()
            ):
                raise InputError(
                    f"The heading {heading!r} says percent, but its cells look "
                    "like shares. Drop the %."
                )
            read, ambiguous = numbers.parsed(values, mark, doubtful, percent)
            if percent and (read <= 0.01).all() and not values.str.ends_with("%").any():
                logging.getLogger("relplan").warning(
                    "Every value under %r is 1%% or less. If they are shares, drop the %%.", heading
                )
            unread = (read.is_null() & values.is_not_null()).arg_true()
            problems += [(row, _unread(column, values[row], ambiguous[row])) for row in unread]
            values = read.scatter(unread, column.bounds[0]) if len(unread) else read
        elif column and percent and column.role is not Role.RESULT:
            raise InputError(
                f"The heading {heading!r} says percent. Drop the %, and give shares such as 0.98."
            )
        elif values.dtype == pl.String:
            values = _untyped(values, keep_numbers=column is None)
        series.append(values.alias(name))
    frame = pl.DataFrame(series)
    checked = checked_series(frame, columns, cells.row_numbers, earlier=problems)
    return Table(frame.with_columns(checked.values()), cells.row_numbers)


def _unread(column: Column, text: str, ambiguous: bool) -> str:
    if ambiguous:
        return (
            f"{column.name} {text!r} has two readings, as its mark may be a "
            "decimal one or not. Give --decimal."
        )
    return column.complaint(text)


def _untyped(values: pl.Series, keep_numbers: bool) -> pl.Series:
    """Text as it is, or numbers if a workbook held nothing else in a column that passes through."""
    typed = values.str.starts_with(TYPED)
    if not typed.any():
        return values
    text = values.str.strip_prefix(TYPED)
    if not (keep_numbers and typed.all()):
        return text
    whole = text.cast(pl.Int64, strict=False)
    return whole if whole.count() == text.count() else text.cast(pl.Float64)
