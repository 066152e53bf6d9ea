"""Tables on a worksheet, with numbers as numbers, set up so that no plan is split in print."""

import itertools
import re
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from relplan._model.errors import InputError
from relplan._reports.book.outline import PAPERS
from relplan._reports.book.table import Table, Texts
from relplan._reports.book.whole import Book
from relplan._reports.tables import heading_spans
from relplan._tables.sheets import put

_MOST_COLUMNS, _MOST_BREAKS = 2**14, 1023
_PAPER_CODES = {"A4": 9, "Letter": 1}
_MARGIN = 0.6  # inches
_CHARACTER_POINTS, _CHARACTERS_AN_EM = 5.9, 2.15  # with room for a wider font than Excel's own
_NUMBER = re.compile(r"([*\u2020]*)(\d[\d,]*)(?:\.(\d+))?(e[-+]\d+)?(%?)")


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._made:
            self._made[key] = self._file.add_format(properties)
        return self._made[key]


def set_up_page(sheet: Any, book: Book) -> None:
    def plain(text: str, most: int) -> str:
        """An ampersand starts a code in a running head, which holds 255 characters in all."""
        return (text if len(text) <= most else f"{text[: most - 3]}...").replace("&", "&&")

    sheet.hide_gridlines(2)
    sheet.set_paper(_PAPER_CODES[book.outline.paper])
    sheet.set_margins(_MARGIN, _MARGIN, 0.8, 0.8)
    sheet.set_header(f"&L{plain(book.title, 60)}&R{plain(book.issue, 60)}")
    sheet.set_footer(f"&L{plain(book.approval, 60)}&RPage &P of &N")


def write_tables(sheet: Any, styles: Styles, book: Book, tables: Sequence[Table]) -> list[int]:
    """One table, or many, one under another. Returns the row at which each starts."""
    stub, size = len(tables[0].stub), len(tables[0].fields)
    columns = _all_columns(tables)
    if stub + len(columns) * size > _MOST_COLUMNS:
        raise InputError(
            f"A sheet has {_MOST_COLUMNS:,} columns. Move an axis to the rows or the pages."
        )
    set_up_page(sheet, book)
    first_page = _set_widths(sheet, book, tables, columns)
    page = _Page(sheet, styles, columns, first_page)
    starts = []
    for table in tables:
        starts.append(page.row)
        page.caption(table)
        page.headings(table)
        if len(tables) == 1:
            sheet.freeze_panes(page.row, stub)
            sheet.repeat_rows(0, page.row - 1)
        page.body(table)
    if stub and len(columns) * size + stub > len(first_page):
        sheet.repeat_columns(0, stub - 1)
    if len(tables) > 1:
        sheet.freeze_panes(0, stub)
        sheet.set_h_pagebreaks(_breaks_between([*starts, page.row]))
    return starts


def _all_columns(tables: Sequence[Table]) -> list[Texts]:
    longest = max(tables, key=lambda table: len(table.columns))
    return list(dict.fromkeys(key for table in (longest, *tables) for key in table.columns))


def _breaks_between(starts: list[int], page_rows: int = 44) -> list[int]:
    """Keep each table on one page where it fits."""
    breaks = [0]
    for start, end in itertools.pairwise(starts):
        if end - breaks[-1] > page_rows and start:
            breaks.append(start)
    return breaks[1 : _MOST_BREAKS + 1]


def _set_widths(
    sheet: Any, book: Book, tables: Sequence[Table], columns: list[Texts]
) -> list[float]:
    """Set the widths, the scale and the page breaks. Returns the widths on the first page.

    A narrow column would show a time with fewer digits, and so perhaps rounded the unsafe way.
    """
    stub, size = len(tables[0].stub), len(tables[0].fields)
    needs = zip(*(table.parts[0].widths[: stub + size] for table in tables), strict=True)
    widths = [max(7.0, _CHARACTERS_AN_EM * max(each) + 0.5) for each in needs]
    across = max(len(part.columns) for table in tables for part in table.parts)
    breaks = [part.first for part in tables[0].parts[1:]]
    if len(tables) > 1:
        breaks = list(range(across, len(columns), across))
    room = (PAPERS[book.outline.paper][0] - 2 * 72 * _MARGIN) / _CHARACTER_POINTS
    natural = sum(widths[:stub]) + across * (sum(widths[stub:]))
    widths = [width * min(max(0.95 * room / natural, 1), 3) for width in widths]
    for place, width in enumerate(widths[:stub] + widths[stub:] * len(columns)):
        sheet.set_column(place, place, width)
    if breaks:  # Excel ignores page breaks when it fits a sheet to pages
        sheet.set_print_scale(max(10, min(100, int(97 * room / natural))))
        sheet.set_v_pagebreaks([stub + each * size for each in breaks[:_MOST_BREAKS]])
    elif len(tables) > 1:
        sheet.set_print_scale(max(10, min(100, int(97 * room / natural))))
    else:
        sheet.fit_to_pages(1, 1 if len(tables[0].rows) <= 64 else 0)
    return widths[:stub] + widths[stub:] * (breaks[0] if breaks else len(columns))


class _Page:
    def __init__(
        self, sheet: Any, styles: Styles, columns: list[Texts], widths: list[float]
    ) -> None:
        self.sheet, self.styles, self.columns, self.widths = sheet, styles, columns, widths
        self.row = 0

    def _merged(self, left: int, span: int, value: object, style: Any, down: int = 1) -> None:
        if span * down > 1:
            self.sheet.merge_range(self.row, left, self.row + down - 1, left + span - 1, "", style)
        put(self.sheet, self.row, left, value, style)

    def _line(self, table: Table, text: str, **font: Any) -> None:
        """A line of text across the table, and again on each page to the right."""
        if not text:
            return
        style, stub = self.styles(text_wrap=True, valign="top", **font), len(table.stub)
        spans = [(0, len(self.widths))]
        if len(table.parts) > 1 and len(table.columns) == len(self.columns):
            size = len(table.fields)
            spans = [(stub + part.first * size, len(part.columns) * size) for part in table.parts]
        for left, span in spans:
            self._merged(left, span, text, style)
        room = sum(self.widths) * min(span for _, span in spans) / len(self.widths)
        self.sheet.set_row(self.row, 15 * len(textwrap.wrap(text, max(8, int(room)))) + 2)
        self.row += 1

    def caption(self, table: Table) -> None:
        self._line(table, table.heading, bold=True)
        self._line(table, table.conditions, font_size=10)
        self._line(table, table.key, font_size=10)

    def headings(self, table: Table) -> None:
        stub, size = len(table.stub), len(table.fields)
        named = size > 1 or not table.levels
        look = {"align": "center", "border": 1, "border_color": "#999999", "text_wrap": True}
        word = self.styles(font_size=9, **look)
        for place, name in enumerate(table.stub):
            self._merged(place, 1, name, word, 2 * len(table.levels) + named)
        last = self.row + 2 * len(table.levels) + named - 1
        wrapped = zip([*table.stub, *table.fields * named], self.widths, strict=False)
        lines = max(
            (len(textwrap.wrap(name, int(1.1 * width))) for name, width in wrapped), default=1
        )
        self.sheet.set_row(last, max(15, 12.5 * lines + 3 - 15 * (not named)))
        pieces = [(0, self.columns)]
        if len(table.columns) == len(self.columns):
            pieces = [(part.first, part.columns) for part in table.parts]
        for level, name in enumerate(table.levels):
            for first, columns in pieces:
                self._merged(stub + first * size, len(columns) * size, name, word)
            self.row += 1
            for first, columns in pieces:
                left = stub + first * size
                for label, span in heading_spans(columns, level):
                    value, shown_as = _as_number(str(label), 0)
                    self._merged(
                        left,
                        span * size,
                        value,
                        self.styles(bold=True, num_format=shown_as, **look),
                    )
                    left += span * size
            self.row += 1
        if named:
            for place, name in enumerate(table.fields * len(self.columns), stub):
                put(self.sheet, self.row, place, name, word)
            self.row += 1

    def body(self, table: Table) -> None:
        stub, size = len(table.stub), len(table.fields)
        order = {key: place for place, key in enumerate(self.columns)}
        places = [
            *range(stub),
            *(stub + order[key] * size + at for key in table.columns for at in range(size)),
        ]
        lines = [
            [*labels, *figures] for labels, figures in zip(table.rows, table.body, strict=True)
        ]
        rules = [line.ruled for line in table.parts[0].lines]
        for place, texts in zip(places, zip(*lines, strict=True), strict=True):
            decimals = max(
                len(found[3] or "") if (found := _NUMBER.fullmatch(t)) else 0 for t in set(texts)
            )
            look: dict[str, Any] = {"align": "right", "bold": place < stub}
            if place >= stub and (place - stub) // size % 2 == 0:
                look["bg_color"] = "#F2F4F7"
            made: dict[tuple[str, bool], tuple[object, Any]] = {}
            for row, (text, ruled) in enumerate(zip(texts, rules, strict=True), self.row):
                if (text, ruled) not in made:
                    value, shown_as = _as_number(text, decimals)
                    made[text, ruled] = (
                        value,
                        self.styles(num_format=shown_as, top=7 * ruled, **look),
                    )
                put(self.sheet, row, place, *made[text, ruled])
        self.row += len(lines) + 1


def _as_number(text: str, decimals: int) -> tuple[object, str]:
    """The value of a printed figure, and a format that shows just that, padded to `decimals`."""
    if not (found := _NUMBER.fullmatch(text)):
        return text or None, "General"
    mark, whole, places, power, sign = found.groups("")
    value = Decimal(f"{whole.replace(',', '')}.{places}{power}").scaleb(-2 * len(sign))
    shown_as = ("0" if power else "#,##0") + f".{'0' * len(places)}" * bool(places)
    padding = "_." * bool(decimals and not places) + "_0" * (decimals - len(places))
    return float(value), f'"{mark}"' * bool(mark) + shown_as + "E+00" * bool(power) + sign + padding
