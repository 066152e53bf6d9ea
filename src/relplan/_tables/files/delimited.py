"""Read CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import polars as pl

from relplan._model.errors import InputError
from relplan._tables.cells import Cells, Row, collect, tidied
from relplan._tables.files.encoding import decode
from relplan._tables.files.formulas import PROTECTION, unprotected
from relplan._tables.files.headings import (
    HEAD_ROWS,
    Known,
    best_heading_row,
    no_headings,
)
from relplan._tables.files.tiers import take_headings

_SEPARATORS = ",;\t|"
_MOST_HEADING_LINES = 8  # of quoted headings that wrap
_MOST_QUOTED_COLUMNS = 200  # for which the pattern of a whole row stays small
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4,}|[ÂÃ][\x80-\xbf]|\ufffd"
)  # another script, or damaged UTF-8


def read_delimited(data: bytes, source: str, known: Known, encoding: str | None) -> Cells:
    text, guessed = decode(data, source, encoding)
    if guessed and (garbled := _NOT_WESTERN.search(text)):
        raise InputError(
            f"{source} is not UTF-8, and as Windows-1252 its row "
            f"{text.count(chr(10), 0, garbled.start()) + 1} "
            f"would hold {garbled[0]!r}. Save it as UTF-8, or give "
            "--encoding, such as cp1251 or gbk."
        )
    if guessed:
        logging.getLogger("relplan").warning(
            "%s is not UTF-8, and was read as Windows-1252. If its text "
            "looks wrong, give --encoding.",
            source,
        )
    lines = io.StringIO(text, newline=None)
    head = list(itertools.islice(lines, HEAD_ROWS))
    separator, top = _find_table(head, source, known)
    rows = _records(itertools.chain(head[top:], lines), separator, top + 1)
    above = list(enumerate(_split(head[:top], separator), 1))
    headings, above, rows = take_headings(above, rows, known)
    first = list(itertools.islice(rows, 1))
    cells = _even_table(text, first[0][0], headings, separator) if first else None
    cells = (cells or collect(headings, itertools.chain(first, rows), separator))._replace(
        above=above
    )
    return unprotected(cells) if PROTECTION in text else cells


def _even_table(text: str, first: int, headings: list[str], separator: str) -> Cells | None:
    """The lines from number `first` on, split all at once. None unless each is one whole row."""
    body = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", first - 1)[-1].rstrip("\n")
    if not headings[-1].strip():
        return None
    split = _split_quoted if '"' in body else _split_plain
    columns = split(body, len(headings), separator)
    if columns is None:
        return None
    numbers = pl.int_range(first, first + columns.height, eager=True)
    return tidied(headings, columns, numbers, separator)


def _lines(body: str) -> pl.Series:
    lines: pl.Series = pl.Series([body]).str.split("\n")[0]
    return lines


def _split_plain(body: str, width: int, separator: str) -> pl.DataFrame | None:
    lines = _lines(body)
    if not (lines.str.count_matches(separator, literal=True) == width - 1).all():
        return None
    return lines.str.split_exact(separator, width - 1).struct.unnest()


def _split_quoted(body: str, width: int, separator: str) -> pl.DataFrame | None:
    """Only where every quote is as a program writes it, so that no two readers could differ."""
    if separator not in _SEPARATORS or not 1 < width <= _MOST_QUOTED_COLUMNS:
        return None
    cell = f'(?:[^"{separator}]*|"(?:[^"]|"")*")'
    if not _lines(body).str.contains(f"^{cell}(?:[{separator}]{cell}){{{width - 1}}}$").all():
        return None
    names = separator.join(map(str, range(width)))
    return pl.read_csv(f"{names}\n{body}\n".encode(), separator=separator, infer_schema=False)


def _reader(lines: Iterable[str], separator: str, strict: bool) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    """The cells from each line on. A title's stray quote thus spoils no line but its own."""
    for start in range(len(lines)):
        cells: list[str] = []
        for end in (start + _MOST_HEADING_LINES, start + 1):
            with suppress(csv.Error, ValueError):
                cells = next(_reader(lines[start:end], separator, strict=end > start + 1), [])
                break
        yield cells


def _find_table(head: list[str], source: str, known: Known) -> tuple[str, int]:
    """The separator, and the index of the line that has the headings."""
    declared = re.match(r'\s*"?sep=(.)', head[0] if head else "", re.IGNORECASE)
    found = {
        separator: best
        for separator in (declared[1] if declared else _SEPARATORS)
        if (best := best_heading_row(list(_split(head, separator)), known))
    }
    if not found:
        raise no_headings(source, next(_split(head, ","), []), known)
    separator = max(found, key=lambda each: (found[each].merit, -found[each].place))
    return separator, found[separator].place


def _records(lines: Iterable[str], separator: str, first: int) -> Iterator[Row]:
    reader = _reader(lines, separator, strict=True)
    start = first
    try:
        for cells in reader:
            yield start, cells
            start = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"In row {start}: a quote is not closed, or text follows it ({error})."
        ) from None
