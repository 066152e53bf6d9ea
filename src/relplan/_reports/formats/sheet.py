"""Tables on a worksheet, with numbers as numbers, set up so that no plan is split in print."""

import itertools
import re
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from relplan._reports.book.table import PADS, PAGE_EMS, Part, Table
from relplan._reports.book.whole import Book
from relplan._reports.tables import heading_spans
from relplan._tables.sheets import put

SHEET_EMS = 96.0  # what fits across a page that is turned on its side
_MOST_BREAKS = 1023
_FONT = {"font_name": "Arial", "font_size": 10}  # every system has a font of its measurements
_PAPER_CODES = {"A4": 9, "Letter": 1}
_MARGIN = 0.6  # inches
_PAGE_CHARACTERS, _CHARACTERS_AN_EM = 92, 1.95
_PAGE_ROWS = 56
_NUMBER = re.compile(r"([*\u2020]*)(\d[\d,]*)(?:\.(\d+))?(e[-+]\d+)?(%?)")


class Block(NamedTuple):
    table: Table
    part: Part

    @property
    def heading(self) -> str:
        return self.table.heading + " (continued)" * bool(self.part.first)


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, file: Any) -> None:
        self._file = file
        file.formats[0].set_font_name(_FONT["font_name"])
        file.formats[0].set_font_size(_FONT["font_size"])
        self._made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._made:
            self._made[key] = self._file.add_format(_FONT | properties)
        return self._made[key]


def set_up_page(sheet: Any, book: Book) -> None:
    def plain(text: str, most: int) -> str:
        """An ampersand starts a code in a running head, which holds 255 characters in all."""
        return (text if len(text) <= most else f"{text[: most - 3]}...").replace("&", "&&")

    sheet.fit_to_pages(1, 0)  # a page's edge then never runs through a plan
    sheet.set_paper(_PAPER_CODES[book.outline.paper])
    sheet.set_margins(_MARGIN, _MARGIN, 0.8, 0.8)
    sheet.set_header(f"&L{plain(book.title, 60)}&R{plain(book.issue, 60)}")
    sheet.set_footer(f"&L{plain(book.approval, 36)}&C&A&RPage &P of &N")


def write_blocks(sheet: Any, styles: Styles, book: Book, blocks: Sequence[Block]) -> list[int]:
    """One table, or many, one under another. Returns the row at which each starts."""
    set_up_page(sheet, book)
    sheet.hide_gridlines(2)
    # A narrow column would show a time with fewer digits, and so perhaps rounded the unsafe way.
    needs = itertools.zip_longest(*(block.part.widths for block in blocks), fillvalue=0.0)
    widths = [_CHARACTERS_AN_EM * max(each) + 0.5 for each in needs]
    is_wide = sum(widths) > _CHARACTERS_AN_EM * PAGE_EMS * 1.3
    stretch = min(max(_PAGE_CHARACTERS / (sum(widths) + len(widths)), 1), 3)
    page = _Page(sheet, styles, [width * stretch for width in widths])
    starts = []
    for table, part in blocks:
        starts.append(page.row)
        page.caption(Block(table, part))
        page.headings(table, part)
        if len(blocks) == 1:
            sheet.freeze_panes(page.row, len(table.stub))
            sheet.repeat_rows(0, page.row - 1)
        page.body(table, part)
    if is_wide:
        sheet.set_landscape()
    if len(blocks) > 1:
        sheet.set_h_pagebreaks(_breaks_between([*starts, page.row], _PAGE_ROWS))
    elif page.row <= 1.3 * _PAGE_ROWS and not is_wide:
        sheet.fit_to_pages(1, 1)
    return starts


def _breaks_between(starts: list[int], page_rows: int) -> list[int]:
    """Keep each table on one page where it fits."""
    breaks = [0]
    for start, end in itertools.pairwise(starts):
        if end - breaks[-1] > page_rows and start:
            breaks.append(start)
    return breaks[1 : _MOST_BREAKS + 1]


class _Page:
    def __init__(self, sheet: Any, styles: Styles, widths: list[float]) -> None:
        self.sheet, self.styles, self.widths, self.row = sheet, styles, widths, 0
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)

    def _merged(self, left: int, span: int, value: object, style: Any, down: int = 1) -> None:
        if span * down > 1:
            self.sheet.merge_range(self.row, left, self.row + down - 1, left + span - 1, "", style)
        put(self.sheet, self.row, left, value, style)

    def caption(self, block: Block) -> None:
        for text in filter(None, (block.heading, block.table.conditions, block.table.key)):
            style = self.styles(text_wrap=True, valign="top", bold=text == block.heading)
            self._merged(0, len(self.widths), text, style)
            self.sheet.set_row(self.row, 13 * len(textwrap.wrap(text, int(sum(self.widths)))) + 3)
            self.row += 1

    def headings(self, table: Table, part: Part) -> None:
        stub, size = len(table.stub), len(table.fields)
        names = table.fields * len(part.columns) * (size > 1 or not table.levels)
        depth = 2 * len(table.levels) + bool(names)
        look = {"align": "center", "border": 1, "border_color": "#999999", "text_wrap": True}
        word = self.styles(font_size=8, **look)
        for place, name in enumerate(table.stub):
            self._merged(place, 1, name, word, depth)
        wrapped = zip([*table.stub, *names], self.widths, strict=False)
        lines = max((len(textwrap.wrap(name, int(1.25 * w))) for name, w in wrapped), default=1)
        self.sheet.set_row(self.row + depth - 1, max(15, 11 * lines + 4 - 15 * (not names)))
        for level, name in enumerate(table.levels):
            self._merged(stub, len(part.columns) * size, name, word)
            self.row += 1
            left = stub
            for label, span in heading_spans(part.columns, level):
                value, shown_as = _as_number(str(label), 0)
                style = self.styles(bold=True, num_format=shown_as, **look)
                self._merged(left, span * size, value, style)
                left += span * size
            self.row += 1
        for place, name in enumerate(names, stub):
            put(self.sheet, self.row, place, name, word)
        self.row += bool(names)

    def body(self, table: Table, part: Part) -> None:
        stub, size = len(table.stub), len(table.fields)
        for place, padded in enumerate(zip(*(line.texts for line in part.lines), strict=True)):
            texts = [text.rstrip(PADS) for text in padded]
            numbers = filter(None, map(_NUMBER.fullmatch, set(texts)))
            decimals = max((len(found[3] or "") for found in numbers), default=0)
            look: dict[str, Any] = {"align": "right", "bold": place < stub}
            if place >= stub and (place - stub) // size % 2 == 0:
                look["bg_color"] = "#F2F4F7"
            made: dict[tuple[str, bool], tuple[object, Any]] = {}
            for row, (text, line) in enumerate(zip(texts, part.lines, strict=True), self.row):
                if (text, line.ruled) not in made:
                    value, shown_as = _as_number(text, decimals)
                    style = self.styles(num_format=shown_as, top=7 * line.ruled, **look)
                    made[text, line.ruled] = value, style
                put(self.sheet, row, place, *made[text, line.ruled])
        self.row += len(part.lines) + 1


def _as_number(text: str, decimals: int) -> tuple[object, str]:
    """The value of a printed figure, and a format that shows just that, padded to `decimals`."""
    if not (found := _NUMBER.fullmatch(text)):
        return text or None, "General"
    mark, whole, places, power, sign = found.groups("")
    value = Decimal(f"{whole.replace(',', '')}.{places}{power}").scaleb(-2 * len(sign))
    shown_as = ("0" if power else "#,##0") + f".{'0' * len(places)}" * bool(places)
    padding = "_." * bool(decimals and not places) + "_0" * (decimals - len(places))
    return float(value), f'"{mark}"' * bool(mark) + shown_as + "E+00" * bool(power) + sign + padding
