"""A handbook as a workbook: notes, a sheet for each table, and the flat data."""

import textwrap
from pathlib import Path
from typing import Any

from relplan._model.errors import InputError
from relplan._reports.book import MARKS, Book
from relplan._reports.tables import Table, heading_spans
from relplan._tables.sheets import add_data_sheet, put, workbook

_MOST_SHEETS = 100
_MOST_COLUMNS = 2**14


def write_xlsx(book: Book, path: Path) -> None:
    with workbook(path, streaming=False) as file:
        file.set_properties({"title": book.title[:255]})
        about = file.add_worksheet("About")
        if len(book.tables) <= _MOST_SHEETS:
            sheets = {f"Table {table.number}": [table] for table in book.tables}
        else:
            sheets = {"Tables": book.tables}
        _write_about(file, about, book, sheets)
        for name, tables in sheets.items():
            _write_tables(file, file.add_worksheet(name), book, tables)
        add_data_sheet(file, book.rows, "Data")


def _write_about(file: Any, sheet: Any, book: Book, sheets: dict[str, list[Table]]) -> None:
    heading = file.add_format({"bold": True, "font_size": 13})
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 120)
    put(sheet, 0, 0, book.title, file.add_format({"bold": True, "font_size": 18}))
    contents = [
        book.caption(tables[0])
        if len(tables) == 1
        else "Tables: all the tables, one under another."
        for tables in sheets.values()
    ]
    sections = [
        ("Contents", [*contents, "Data: every plan, unrounded, with all its columns."]),
        *book.notes,
    ]
    row = 1
    for title, paragraphs in sections:
        put(sheet, row + 1, 0, title, heading)
        row += 2
        for line in (line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 110)):
            put(sheet, row, 0, line)
            row += 1
    for offset, line in enumerate(book.grid.splitlines()):
        put(sheet, row + offset, 0, line)


def _write_tables(file: Any, sheet: Any, book: Book, tables: list[Table]) -> None:
    """One table, or many with their page axes as further row headings."""
    stacked, fields = len(tables) > 1, len(book.fields)
    labels = [*book.axes.pages * stacked, *book.axes.rows]
    stub = max(len(labels), 1)
    columns = list(dict.fromkeys(column for table in tables for column in table.columns))
    if stub + len(columns) * fields > _MOST_COLUMNS:
        raise InputError(
            f"A sheet has {_MOST_COLUMNS:,} columns. Move an axis to the rows or the pages."
        )
    bold, centred = (
        file.add_format({"bold": True}),
        file.add_format({"bold": True, "align": "center", "border": 1}),
    )
    name = file.add_format({"italic": True, "align": "right", "bottom": 1})
    mark = file.add_format({"align": "right"})
    exceeded = file.add_format(
        {"font_color": "#B00020", "num_format": f'"{MARKS["risk_exceeded"]}"General'}
    )
    put(sheet, 0, 0, "All tables" if stacked else book.caption(tables[0]), bold)
    put(sheet, 1, 0, book.common)
    for row, axis in enumerate(book.axes.columns, 2):
        put(sheet, row, stub - 1, axis, name)
        left = stub
        for value, span in heading_spans(columns, row - 2):
            if span * fields > 1:
                sheet.merge_range(row, left, row, left + span * fields - 1, "", centred)
            put(sheet, row, left, value, centred)
            left += span * fields
    row = 2 + len(book.axes.columns)
    # A narrow column would show a time with fewer digits, and so perhaps rounded the unsafe way.
    longest = max(
        len(text) for table in tables for cell in table.cells.values() for text in cell.texts
    )
    for place, text in enumerate([*(labels or [""]), *book.fields * len(columns)]):
        put(sheet, row, place, text, name)
        sheet.set_column(place, place, max(len(text) + 2, 12 if place < stub else longest + 2))
    sheet.freeze_panes(row + 1, stub)
    sheet.repeat_rows(0, row)
    sheet.repeat_columns(0, stub - 1)
    sheet.set_landscape()
    for table in tables:
        for key in table.rows:
            row += 1
            for place, value in enumerate([*table.page * stacked, *key]):
                put(sheet, row, place, value, bold)
            for place, column in enumerate(columns):
                if cell := table.cells.get((key, column)):
                    style = mark if not cell.values else exceeded if cell.status != "ok" else None
                    for offset, each in enumerate(cell.values or cell.texts):
                        put(sheet, row, stub + place * fields + offset, each, style)
