"""Read CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import itertools
import logging
import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._tables.files.cells import HEAD_ROWS, Cells, collect, no_headings
from relplan._tables.files.encoding import decode
from relplan._tables.naming import heading_score

_SEPARATORS = ",;\t|"
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4,}|[ÂÃ][\x80-\xbf]|\ufffd"
)  # another script, or damaged UTF-8


def read_delimited(
    data: bytes, source: str, columns: Collection[Column], encoding: str | None
) -> Cells:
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
    declared = re.match(r'\s*"?sep=(.)', head[0] if head else "", re.IGNORECASE)
    best, top, separator = 0, 0, ","
    for (number, line), candidate in itertools.product(
        enumerate(head), declared[1] if declared else _SEPARATORS
    ):
        with suppress(csv.Error, ValueError):
            cells = next(csv.reader([line], delimiter=candidate, skipinitialspace=True), [])
            if (score := heading_score(cells, columns)) > best:
                best, top, separator = score, number, candidate
    if not best:
        raise no_headings(source, columns)

    def records() -> Iterator[tuple[int, list[str]]]:
        body = itertools.chain(head[top:], lines)
        reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
        start = top + 1
        try:
            for cells in reader:
                yield start, cells
                start = top + reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"In row {start}: a quote is not closed, or text follows it ({error})."
            ) from None

    rows = records()
    return collect(next(rows)[1], rows, separator)
