"""A handbook as a workbook: a linked index, notes, a sheet for each table, and the flat data."""

import io
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from relplan._reports.book.chapter import Chapter
from relplan._reports.book.plans import Report
from relplan._reports.book.whole import RULES, Book
from relplan._reports.book.wording import capitalised
from relplan._reports.canvas import picture
from relplan._reports.formats.sheet import SHEET_EMS, Block, Styles, set_up_page, write_blocks
from relplan._tables.sheets import add_data_sheet, put, workbook

_MOST_SHEETS = 100  # for a chapter; more tables share a sheet
_NAME_CHARACTERS = 31
_LOOSE_END = re.compile(r"( (a|an|and|at|by|for|in|of|the|to|with)|,)+$")
_PAGE_CHARACTERS = 90


def write_xlsx(book: Book, path: Path, report: Report) -> None:
    with workbook(path, streaming=False) as file:
        file.set_properties({"title": book.title[:255]})
        styles = Styles(file)
        index, notes = (
            _Prose(file.add_worksheet(name), book, styles) for name in ("Index", "Notes")
        )
        index.say([book.title], size=18, bold=True)
        index.say([book.subtitle, *(f"{name}: {text}" for name, text in book.control)])
        index.say(book.verification[:1], bold=True)
        notes.heading("About this handbook")
        notes.say([*book.outline.introduction, *RULES, " ".join(book.verification)])
        index.link("About this handbook", "Notes", 0)
        total, done = sum(len(chapter.tables) for chapter in book.chapters), 0
        for chapter in book.chapters:
            index.heading(chapter.heading)
            index.link("How to use it, with an example", "Notes", notes.row + 1)
            _write_notes(notes, chapter)
            for name, blocks in _sheets(chapter):
                starts = write_blocks(file.add_worksheet(name), styles, book, blocks)
                for block, start in zip(blocks, starts, strict=True):
                    index.link(block.heading, name, start)
                done += sum(not block.part.first for block in blocks)
                report("Writing the sheets", done, total)
            index.link("Data: every plan, unrounded, with all its columns", _data_name(chapter), 0)
        for chapter in book.chapters:
            report("Writing the data", 0, 0)
            plans = chapter.entries.plans
            add_data_sheet(file, plans.selection.rows.filter(~plans.refuted), _data_name(chapter))
            data = file.worksheets()[-1]
            set_up_page(data, book)
            data.set_landscape()
            data.repeat_rows(0)
        report("Saving", 0, 0)


def _data_name(chapter: Chapter) -> str:
    return f"Data {chapter.number}".strip()


def _sheets(chapter: Chapter) -> Iterable[tuple[str, list[Block]]]:
    """A name starts with a table's number, which keeps it unique."""
    title = (
        chapter.title.partition(":")[0] if chapter.number else capitalised(chapter.entries.shown)
    )
    for kind, tables in ((title, chapter.entries.tables), ("Bench", [*chapter.benches.values()])):
        cuts = [[Block(table, part) for part in table.cut(SHEET_EMS)] for table in tables]
        if sum(map(len, cuts)) > _MOST_SHEETS:
            name = f"{tables[0].number}-{tables[-1].number} {kind}"
            yield _sheet_name(name), [block for blocks in cuts for block in blocks]
            continue
        for blocks in cuts:
            for place, block in enumerate(blocks, 1):
                number = block.table.number + f" ({place})" * (len(blocks) > 1)
                values = " ".join(block.table.page)
                room = max(_NAME_CHARACTERS - len(f"{number}  {values}"), 1)
                short = _LOOSE_END.sub("", textwrap.shorten(kind, room, placeholder=""))
                yield _sheet_name(f"{number} {short} {values}"), [block]


def _sheet_name(text: str) -> str:
    """Excel counts UTF-16 units, and forbids some signs."""
    words = re.sub(r"[][:*?/\\'\U00010000-\U0010ffff]", "", text).split()
    return " ".join(words)[:_NAME_CHARACTERS].rstrip()


class _Prose:
    """A sheet of running text in one wide column, a line to a row so that none is hidden."""

    def __init__(self, sheet: Any, book: Book, styles: Styles) -> None:
        self.sheet, self.styles, self.row = sheet, styles, 0
        set_up_page(sheet, book)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, _PAGE_CHARACTERS)

    def say(self, paragraphs: Iterable[str], size: int = 10, bold: bool = False) -> None:
        style = self.styles(font_size=size, bold=bold, text_wrap=True, valign="top")
        for paragraph in paragraphs:
            width = _PAGE_CHARACTERS * 11 // size
            for text in textwrap.wrap(paragraph, 10 * width):  # a row's height is limited
                self._fit(text, width, size)
                put(self.sheet, self.row, 0, text, style)
                self.row += 1

    def _fit(self, text: str, width: int, size: int) -> None:
        wide = sum(c >= "\u2e80" for c in text) / len(text)
        lines = len(textwrap.wrap(text, int(width / (1 + wide))))
        self.sheet.set_row(self.row, min(409, 1.36 * size * lines + 2))

    def heading(self, text: str) -> None:
        self.row += bool(self.row)
        self.say([text], size=13, bold=True)

    def link(self, text: str, sheet: str, row: int) -> None:
        style = self.styles(
            font_color="#0B5394", underline=1, indent=1, text_wrap=True, valign="top"
        )
        self._fit(text, _PAGE_CHARACTERS, 10)
        self.sheet.write_url(self.row, 0, f"internal:'{sheet}'!A{row + 1}", style, text)
        self.row += 1


def _write_notes(notes: _Prose, chapter: Chapter) -> None:
    notes.heading(chapter.heading)
    notes.say([*chapter.introduction, *chapter.directions])
    example = chapter.example
    topics = {
        "Example": [example.lead, *example.procedure] if example else [],
        "Terms": [f"{term}: {meaning}" for term, meaning in chapter.terms],
        "Assumptions": chapter.assumptions,
        "Origin of the plans": [chapter.origin, *chapter.grid.splitlines()],
    }
    for title, paragraphs in topics.items():
        if paragraphs:
            notes.say([title], bold=True)
            notes.say(paragraphs)
    for drawing in chapter.drawings:
        notes.say([drawing.caption], bold=True)  # in one row with its picture, on one page
        image = {
            "image_data": io.BytesIO(picture(drawing.figure, "png")),
            "description": drawing.caption,
        }
        size = {"x_scale": 0.88, "y_scale": 0.88, "y_offset": 36}
        notes.sheet.set_row(notes.row - 1, min(409, 64 * drawing.figure.get_figheight() + 36))
        notes.sheet.insert_image(notes.row - 1, 0, "curves.png", image | size)
