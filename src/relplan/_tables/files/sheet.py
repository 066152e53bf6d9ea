"""The rows of one sheet of a workbook, as text.

openpyxl's row iterators make a cell for every gap, so one formatted cell in a far corner would cost
minutes. Its parser, which is used here, gives only the cells that the file holds.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from relplan._tables.cells import TYPED, Original, Row

_LAST_ROW, _LAST_COLUMN = 2**20, 2**14
_SUMMARY = re.compile(
    r"(?:ROUND\()?(?:_xlfn\.)?(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.A-Z]*|SUBTOTAL)"
    r"\((?:\d+, ?)?"
    r"(?:(?P<column>[A-Z]+)(?P<first>\d+):(?P=column)(?P<last>\d+)|\w*\[[^\]@]+\])\)(?:, ?\d+\))?"
)


class Merge(NamedTuple):
    """Places count from 0 and rows from 1. Both ends are included."""

    left: int
    top: int
    right: int
    bottom: int


class _Parser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> dict[str, Any]:
        """The stored value, and beside it the formula, which openpyxl gives only in its place."""
        cell: dict[str, Any] = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        cell["formula"] = None if formula is None else formula.text or ""
        return cell


class Sheet:
    """Reading the rows also fills `summaries` and `originals`."""

    def __init__(self, worksheet: Any, stale: bool) -> None:
        """`stale`: a program wrote the file, and may have stored 0 for a formula's value."""
        self._worksheet, self._stale = worksheet, stale
        self._format = cache(
            lambda style: ReadOnlyCell(worksheet, 1, 1, None, style_id=style).number_format
        )
        self.title: str = worksheet.title
        self.summaries: set[int] = set()
        self.originals: dict[int, dict[int, Original]] = defaultdict(dict)

    def merges(self) -> list[Merge]:
        with self._worksheet._get_source() as xml:
            spans = re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml.read())
        corners = (range_boundaries(each.decode()) for each in spans)
        return [Merge(left - 1, top, right - 1, bottom) for left, top, right, bottom in corners]

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, each up to its last cell that does."""
        book = self._worksheet.parent
        with self._worksheet._get_source() as xml:
            formats = book._date_formats, book._timedelta_formats
            parser = _Parser(xml, self._worksheet._shared_strings, True, book.epoch, *formats)
            for number, cells in parser.parse():
                if number > _LAST_ROW or any(cell["column"] > _LAST_COLUMN for cell in cells):
                    raise ValueError(
                        f"it has a cell in row {number:,}, beyond the edge of any sheet"
                    )
                filled = (c for c in cells if c["value"] is not None or c["formula"] is not None)
                texts = {
                    c["column"] - 1: text for c in filled if (text := self._text(number, c)).strip()
                }
                if texts:
                    row = [""] * (max(texts) + 1)
                    for place, text in texts.items():
                        row[place] = text
                    yield number, row

    def _text(self, number: int, cell: dict[str, Any]) -> str:
        value, formula, shown_as = (
            cell["value"],
            cell["formula"],
            self._format(cell["style_id"] or 0),
        )
        if formula is not None:
            if _sums_up_column(formula, cell["column"], number):
                self.summaries.add(number)
            if cell["data_type"] == "n" and value in (None, *[0] * self._stale):
                return f"={formula} (a formula that was never calculated)"
        if value is None or isinstance(value, str):
            return value or ""
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if isinstance(value, int) and is_number and re.fullmatch("00+", shown_as):
            return str(value).zfill(len(shown_as))
        if shown_as != "General" or not is_number:
            self.originals[cell["column"] - 1][number] = value, shown_as
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        return TYPED + _as_shown(value, shown_as) if is_number else str(value)


def _as_shown(value: float, shown_as: str) -> str:
    """A cell that shows a percentage says so, and so is never scaled again for its heading."""
    if "%" not in shown_as:
        return repr(value)
    scales = "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", shown_as)  # a quoted % is only text
    return f"{Decimal(repr(value)).scaleb(2 * scales):f}%"


def _sums_up_column(formula: str, column: int, row: int) -> bool:
    match = _SUMMARY.fullmatch(formula.replace("$", ""))
    if match is None or match["column"] is None:
        return bool(match) and formula.startswith("SUBTOTAL")  # the totals row of an Excel table
    is_own = match["column"] == get_column_letter(column)
    return is_own and int(match["first"]) < int(match["last"]) != row
