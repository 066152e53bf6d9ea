"""A handbook's content, the same for every format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from relplan._catalog.layout import Layout
from relplan._engine.encoding import decoded, row_at
from relplan._engine.rounding import as_printed
from relplan._families.parts.phrases import count
from relplan._families.registry import family_named
from relplan._model.columns import Column, Role, Value, settled
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._model.figures import LEAST_DIGITS, figure, number, shown
from relplan._model.spelling import unknown_name
from relplan._model.status import INFEASIBLE, STATUS_MEANINGS, STATUSES
from relplan._reports.tables import (
    Axes,
    Cell,
    Key,
    Table,
    choose_axes,
    first_change,
    heading_spans,
    split,
)
from relplan._tables.intake import series_block
from relplan._tables.series import encoded_series
from relplan._version import __version__

MARKS = {"risk_exceeded": "*", "infeasible": "\N{EM DASH}", "over_limit": ">", "invalid": "n/a"}
_ABSENT = Cell("absent", (), ("",))
_GRID_CHARACTERS = 3000


@dataclass(frozen=True)
class Book:
    title: str
    family: Family
    rows: pl.DataFrame
    axes: Axes
    fields: list[str]
    constants: dict[str, Value]
    tables: list[Table]
    notes: list[tuple[str, list[str]]]
    """The front matter: headings, each with its paragraphs."""
    grid: str

    def caption(self, table: Table) -> str:
        own = settings(self.axes.pages, table.page)
        return f"Table {table.number}" + (f". {own}" if own else "")

    @property
    def common(self) -> str:
        return settings(list(self.constants), tuple(self.constants.values()))

    def as_text(self) -> dict[str, Any]:
        """Everything that a page shows, as plain strings, lists and numbers."""
        return {
            "title": self.title,
            "subtitle": f"{count(self.rows.height, 'test plan')}: {self.family.summary}",
            "version": f"relplan {__version__}",
            "notes": self.notes,
            "grid": self.grid,
            "common": self.common,
            "axes": self.axes._asdict(),
            "fields": self.fields,
            "tables": [
                {
                    "number": table.number,
                    "caption": self.caption(table),
                    "page": list(map(shown, table.page)),
                    "pieces": [
                        self._piece(table, *piece) for piece in split(table, self.axes, self.fields)
                    ],
                }
                for table in self.tables
            ],
        }

    def _piece(
        self, table: Table, rows: list[Key], columns: list[Key], spare: float
    ) -> dict[str, Any]:
        levels = range(len(self.axes.columns))
        return {
            "spare": spare,
            "columns": [list(map(shown, column)) for column in columns],
            "headings": [
                [(shown(value), span) for value, span in heading_spans(columns, level)]
                for level in levels
            ],
            "rows": [
                {
                    "labels": list(map(shown, row)),
                    "change": first_change(row, above),
                    "cells": [table.cells.get((row, column), _ABSENT).texts for column in columns],
                }
                for row, above in zip(rows, [None, *rows], strict=False)
            ],
        }


def settings(names: Sequence[str], values: Key) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in zip(names, values, strict=True))


def make_book(
    layout: Layout,
    rows: pl.DataFrame,
    title: str | None,
    where: Mapping[str, Any],
    chosen: Mapping[str, Sequence[str] | None],
    fields: Sequence[str] | None,
) -> Book:
    grid, family = layout.grid, family_named(layout.grid.family)
    fields = _fields(family, rows, list(grid.axes), fields)
    axes = choose_axes(
        family, {name: rows[name].n_unique() for name in grid.axes}, len(fields), chosen
    )
    placed = [name for names in axes for name in names]
    constants = {
        name: rows[name][0]
        for name, column in family.inputs.items()
        if name in rows.columns
        and name not in placed
        and (name in grid.axes or column.role is not Role.SOLVABLE)
        and rows[name].n_unique() == 1
        and rows[name][0] is not None
    }
    places = {
        name: {value: place for place, value in enumerate(grid.axes[name])} for name in placed
    }

    def in_order(keys: set[Key], names: Sequence[str]) -> list[Key]:
        return sorted(
            keys,
            key=lambda key: [places[name][value] for name, value in zip(names, key, strict=True)],
        )

    cells, example = _cells(family, rows, list(grid.axes), fields)
    keys = [rows.select(names).rows() if names else [()] * rows.height for names in axes]
    pages: dict[Key, dict[tuple[Key, Key], Cell]] = {}
    for row, column, page, cell in zip(*keys, cells, strict=True):
        pages.setdefault(page, {})[row, column] = cell
    tables = [
        Table(
            place,
            page,
            in_order(_rows_to_print(pages[page]), axes.rows),
            in_order({column for _, column in pages[page]}, axes.columns),
            pages[page],
        )
        for place, page in enumerate(in_order(set(pages), axes.pages), 1)
    ]
    reading = [_directions(axes, fields)]
    if example:
        index, procedure = example
        row, column, page = (each[index] for each in keys)
        table = next(table for table in tables if table.page == page)
        reading += [_example(axes, table, row, column, fields), *procedure.splitlines()]
    named = dict.fromkeys([*placed, *constants, *fields])
    selection = ", ".join(
        f"{name} = {' or '.join(map(shown, np.ravel(each).tolist()))}"
        for name, each in where.items()
    )
    notes = [
        ("How to read a table", reading),
        ("Quantities", [f"{name}: {family.columns[name].help}." for name in named]),
        (
            "Key",
            [
                *(f"{mark}  {STATUS_MEANINGS[status]}" for status, mark in MARKS.items()),
                *["An empty cell is a plan that was not selected."]
                * bool(where.keys() - grid.axes.keys()),
            ],
        ),
        ("Assumptions", [*family.assumptions, f"Method: {family.source}."]),
        (
            "Origin",
            [
                f"The catalog was made by relplan {layout.version} from the grid below.",
                *[f"This book holds its plans with {selection}."] * bool(where),
            ],
        ),
    ]
    text = layout.grid_text
    text = (
        text
        if len(text) <= _GRID_CHARACTERS
        else f"{text[:_GRID_CHARACTERS]} ... (`relplan info` gives the rest)"
    )
    return Book(
        title or f"Reliability test plans: {family.name}",
        family,
        rows,
        axes,
        fields,
        constants,
        tables,
        notes,
        text,
    )


def _rows_to_print(cells: dict[tuple[Key, Key], Cell]) -> set[Key]:
    """A row that is invalid throughout, such as one with r0 <= r1, only takes up room."""
    valid = {row for (row, _), cell in cells.items() if cell.status != "invalid"}
    return valid or {row for row, _ in cells}


def _fields(
    family: Family, rows: pl.DataFrame, axes: list[str], chosen: Sequence[str] | None
) -> list[str]:
    """What each cell shows: by default, the part of the plan that was solved for."""
    computed = [
        name
        for name in rows.columns
        if family.columns[name].computed and name not in axes and name != "status"
    ]
    for name in chosen or ():
        if name not in computed:
            raise unknown_name(name, computed, "A cell cannot show")
    if chosen is not None and not chosen:
        raise InputError("cells is empty. Name at least one result to show.")
    solved = [
        name
        for name in family.headline
        if name in computed and name not in settled(family.inputs.values(), axes)
    ]
    unsolved = not rows["status"].is_in(["ok", "risk_exceeded"]).any()
    shown_by_default = [name for name in solved if rows[name].count() or unsolved]
    return list(
        chosen or shown_by_default or [n for n in computed if n.endswith("_risk")] or computed
    )


def _cells(
    family: Family, rows: pl.DataFrame, given: list[str], fields: list[str]
) -> tuple[list[Cell], tuple[int, str] | None]:
    """A cell for each row, rounded safely; and the index and procedure of an example."""
    statuses = np.broadcast_to(
        encoded_series(family.columns["status"], rows["status"]), rows.height
    )
    cells = [Cell(status, (), (MARKS.get(status, ""),)) for status in rows["status"]]
    planned = np.flatnonzero(statuses < INFEASIBLE)
    if not planned.size:
        return cells, None
    block = series_block(family, rows[planned].to_dict(), planned.size)
    printed = as_printed(family, block, given)
    columns = [family.columns[name] for name in fields]
    for at, index in enumerate(planned):
        status = STATUSES[int(printed["status"][at])]
        values = tuple(decoded(column, printed[column.name][at]) for column in columns)
        texts = list(map(_text, columns, values))
        texts[0] = MARKS.get(status, "") + texts[0]
        cells[index] = Cell(status, values, tuple(texts))
    at = int(np.argmin(printed["status"]))
    return cells, (int(planned[at]), family.describe(row_at(family, block, printed, at)))


def _text(column: Column, value: Value | None) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = number(value) if column.rounds else figure(value)
    padded = f"{value:#.{LEAST_DIGITS}g}".rstrip(".")  # trailing zeros keep a column even
    return padded if float(padded) == float(text) and "e+" not in padded else text


def _directions(axes: Axes, fields: list[str]) -> str:
    steps = [
        f"the {what} for your {', '.join(names)}"
        for what, names in (("table", axes.pages), ("row", axes.rows), ("column", axes.columns))
        if names
    ]
    return (
        (f"Find {'; then '.join(steps)}. " if steps else "")
        + f"The cell gives {', '.join(fields)}. A solved time is rounded so that the plan as "
        "printed keeps its risks. Do not interpolate between cells: a plan between "
        "two good ones can break a risk."
    )


def _example(axes: Axes, table: Table, row: Key, column: Key, fields: list[str]) -> str:
    place = [
        f"{word} {settings(names, key)}"
        for word, names, key in (("row", axes.rows, row), ("column", axes.columns, column))
        if names
    ]
    reads = settings(fields, table.cells[row, column].texts)
    return f"For example, {'; '.join([f'Table {table.number}', *place])} reads {reads}. That is:"
