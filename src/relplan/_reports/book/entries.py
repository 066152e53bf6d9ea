"""A chapter's plans, laid out as cross tables."""

from collections.abc import Iterator
from functools import cache, cached_property, partial
from typing import NamedTuple

from relplan._model.columns import Value
from relplan._reports.book import marks
from relplan._reports.book.arrangement import arrange, choose_fields, constants, parts_left_out
from relplan._reports.book.outline import ChapterOutline
from relplan._reports.book.plans import Plans
from relplan._reports.book.table import Table, Texts
from relplan._reports.book.wording import Wording, capitalised, joined, lowered, result, stated
from relplan._reports.tables import Axes

Ranks = tuple[int, ...]
"""For some axes, the place of a value on each."""


class Place(NamedTuple):
    table: int
    row: int
    column: int


class Entries:
    def __init__(self, number: str, plans: Plans, wording: Wording, asked: ChapterOutline) -> None:
        """`number` is what each table's number starts with."""
        self.plans, self.wording, self.kinds = plans, wording, marks.kinds(plans)
        columns, grid = plans.family.columns, plans.selection.grid
        self.fields, least = choose_fields(plans, wording, asked.cells)
        self.values: dict[str, list[Value]] = {}
        self.ranks: dict[str, list[int]] = {}
        for name, axis in grid.axes.items():
            held = plans.selection.rows[name].to_list()
            self.values[name] = list(filter(set(held).__contains__, axis))
            rank_of = {value: rank for rank, value in enumerate(self.values[name])}
            self.ranks[name] = [rank_of[value] for value in held]
        self.labels = {
            name: [stated(columns[name], value) for value in values]
            for name, values in self.values.items()
        }
        figures = {
            name: list(map(cache(partial(result, columns[name])), plans.printed[name]))
            for name in self.fields
        }
        self.axes: Axes = arrange(wording, self.labels, figures, asked)
        self.placed = [*self.axes.pages, *self.axes.rows, *self.axes.columns]
        self.constants = constants(plans, wording, self.placed) | least
        self.texts = list(
            map(self._marked, self.kinds, plans.unproved, zip(*figures.values(), strict=True))
        )
        self.places: dict[int, Place] = {}
        """Where each row of the plans is printed."""
        self.tables = list(self._tables(number))

    @cached_property
    def conditions(self) -> str:
        """What holds for every entry."""
        common = capitalised(self.wording.settings(self.constants))
        times = self.wording.time_note(self.stated)
        return f"{common}{'. ' * bool(common)}{times}".strip()

    @cached_property
    def _left_out(self) -> str:
        absent = parts_left_out(self.plans, self.stated)
        if not absent:
            return ""
        names = joined(lowered(self.plans.family.columns[name].title) for name in absent)
        return f"An entry is not the whole plan, and no test can be run from it. It omits: {names}."

    @property
    def stated(self) -> list[str]:
        """Every column that the page has."""
        return [*self.placed, *self.constants, *self.fields]

    @property
    def shown(self) -> str:
        return joined(lowered(self.wording.heading(name)) for name in self.fields)

    def values_of(self, index: int, names: list[str] | Texts) -> dict[str, Value]:
        return {name: self.values[name][self.ranks[name][index]] for name in names}

    def settings_of(self, index: int, names: list[str] | Texts) -> str:
        return self.wording.settings(self.values_of(index, names))

    def kinds_of(self, index: int) -> list[str]:
        return [*["unproved"] * bool(self.plans.unproved[index]), self.kinds[index]]

    @staticmethod
    def _marked(kind: str, unproved: bool, figures: Texts) -> Texts:
        if kind not in ("ok", "risk_exceeded", "unsafe"):
            figures, kind = (marks.MARKS[kind],) * len(figures), ""
        mark = marks.MARKS["unproved"] * bool(unproved) + marks.MARKS.get(kind, "")
        return (mark + figures[0], *figures[1:]) if mark else figures

    def _keys(self, names: Texts) -> list[Ranks]:
        return list(zip(*(self.ranks[n] for n in names), strict=True)) or [()] * len(self.kinds)

    def _labelled(self, names: Texts, key: Ranks) -> Texts:
        return tuple(self.labels[name][rank] for name, rank in zip(names, key, strict=True))

    def _tables(self, number: str) -> Iterator[Table]:
        """A row, column or table that is invalid throughout, as with r0 <= r1, is left out."""
        pages: dict[Ranks, dict[tuple[Ranks, Ranks], int]] = {}
        for index, (row, column, page) in enumerate(zip(*map(self._keys, self.axes), strict=True)):
            pages.setdefault(page, {})[row, column] = index
        valid = {
            page: kept
            for page, cells in pages.items()
            if (kept := [key for key, index in cells.items() if self.kinds[index] != "invalid"])
        } or {page: list(cells) for page, cells in pages.items()}
        meanings, heading = marks.meanings(self.plans, self.wording), self.wording.heading
        for place, page in enumerate(sorted(valid)):
            rows, columns = (sorted(set(keys)) for keys in zip(*valid[page], strict=True))
            body, used = self._body(place, pages[page], rows, columns)
            own = self.settings_of(next(iter(pages[page].values())), self.axes.pages)
            yield Table(
                number=f"{number}{place + 1}",
                caption=capitalised(self._caption(own)),
                page=self._labelled(self.axes.pages, page),
                conditions=self.conditions,
                key=f"{self._left_out} {marks.key(meanings, used)}".strip(),
                stub=tuple(map(heading, self.axes.rows)),
                levels=tuple(map(heading, self.axes.columns)),
                fields=tuple(map(heading, self.fields)),
                rows=[self._labelled(self.axes.rows, row) for row in rows],
                columns=[self._labelled(self.axes.columns, column) for column in columns],
                body=body,
            )

    def _caption(self, own: str) -> str:
        """A lone figure has no heading of its own in a cross table, so the caption names it."""
        if own:
            return f"{self.shown}: {own}" if len(self.fields) == 1 else own
        columns = self.plans.family.columns
        by = [lowered(columns[name].title) for name in self.placed]
        what = self.shown if len(self.fields) <= 2 else "plans" if by else "the plan"
        return f"{what} by {joined(by)}" if 0 < len(by) <= 3 else what

    def _body(
        self,
        table: int,
        cells: dict[tuple[Ranks, Ranks], int],
        rows: list[Ranks],
        columns: list[Ranks],
    ) -> tuple[list[list[str]], set[str]]:
        """The figures, and the kinds of entry among them."""
        body: list[list[str]] = []
        used = set()
        for down, row in enumerate(rows):
            body.append([])
            for across, column in enumerate(columns):
                index = cells.get((row, column))
                if index is None:
                    body[-1] += [marks.MARKS["absent"]] * len(self.fields)
                    used.add("absent")
                    continue
                body[-1] += self.texts[index]
                used.update(self.kinds_of(index))
                self.places[index] = Place(table, down, across)
        return body, used
