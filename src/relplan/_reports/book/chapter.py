"""A chapter: its tables, and what a reader must know to use them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relplan._catalog.grid import Grid
from relplan._families import bench, sequential
from relplan._model.columns import ways_to_give
from relplan._reports.book import marks
from relplan._reports.book.curves import Drawing, drawings
from relplan._reports.book.entries import Entries
from relplan._reports.book.example import typical
from relplan._reports.book.outline import ChapterOutline
from relplan._reports.book.plans import Plans
from relplan._reports.book.table import Table
from relplan._reports.book.wording import Wording, capitalised, joined, lowered, may_be_hours

_MOST_BENCH_LINES = 25_000
_GRID_CHARACTERS = 1500
_BENCH_KEY = (
    'Add up the time of all units. Reject if the failure comes at or before "Reject by"; accept on '
    f'reaching "Accept at". {bench.NEVER}\N{NO-BREAK SPACE} '
    "Not possible with this count of failures."
)
_BENCH_USE = (
    "Each plan has a bench table. Keep a total of the test time of all units. At each failure, go "
    'to the line for the failures so far. Reject if the total is at or below "Reject by". '
    'Otherwise run on, and accept when it reaches "Accept at".'
)


class Example(NamedTuple):
    at: int
    lead: str
    procedure: list[str]


@dataclass(frozen=True)
class Chapter:
    number: str
    """Empty in a book of one chapter."""
    title: str
    introduction: Sequence[str]
    directions: list[str]
    entries: Entries
    example: Example | None
    benches: dict[int, Table]
    """By the row of the plans that each belongs to."""
    drawings: list[Drawing]

    @property
    def heading(self) -> str:
        return f"{self.number}  {self.title}".strip()

    @property
    def tables(self) -> list[Table]:
        return [*self.entries.tables, *self.benches.values()]

    @property
    def terms(self) -> list[tuple[str, str]]:
        entries = self.entries
        columns, wording = entries.plans.family.columns, entries.wording
        meanings = {name: wording.meaning(name) for name in entries.stated}
        if entries.constants.get("dispersion") == 0:
            meanings["dispersion"] = "How much lots of equal quality vary: 0 if they are alike."
        return [(columns[name].title, text) for name, text in meanings.items() if text]

    @property
    def assumptions(self) -> Sequence[str]:
        return self.entries.plans.family.assumptions

    @property
    def origin(self) -> str:
        """Where the plans came from, so that they can be made again."""
        plans = self.entries.plans
        return f"Method: {plans.family.source}. Solved by relplan {plans.selection.version} from:"

    @property
    def grid(self) -> str:
        """The axes as a grid file has them, cut down to the values that the chapter holds."""
        whole = self.entries.plans.selection.grid
        is_whole = all(
            len(self.entries.values[name]) == len(whole.axes[name]) for name in whole.axes
        )
        text = (whole if is_whole else Grid(whole.family, self.entries.values)).to_toml()
        lines = (line for line in text.splitlines() if line)
        return "\n".join(
            line if len(line) <= _GRID_CHARACTERS else f"{line[:_GRID_CHARACTERS]} ..."
            for line in lines
        )


def make_chapter(number: str, plans: Plans, asked: ChapterOutline, time_unit: str) -> Chapter:
    prefix = f"{number}." * bool(number)
    time_unit = asked.time_unit or time_unit
    entries = Entries(prefix, plans, _wording(plans, time_unit), asked)
    _warn(number, entries, time_unit)
    at = typical(entries)
    benches = _benches(entries, at, prefix) if plans.family is sequential.FAMILY else {}
    directions = [_directions(entries)]
    if benches:
        directions.append(_BENCH_USE)
        if len(benches) < plans.planned.sum():
            directions[-1] = _BENCH_USE.replace(
                "Each plan has a bench table.",
                "There are too many plans for each to have a bench table, so only the example has.",
            )
    return Chapter(
        number,
        asked.title or capitalised(plans.family.summary),
        asked.introduction,
        directions,
        entries,
        None
        if at is None
        else Example(at, _lead(entries, at, benches), procedure(entries, plans.row(at))),
        benches,
        list(drawings(entries, at, asked.curves, prefix)),
    )


def _warn(number: str, entries: Entries, time_unit: str) -> None:
    warnings = []
    if cause := marks.why_all_invalid(entries.plans):
        warnings.append(f"no combination of the values is valid. The first: {cause}")
    if entries.wording.time_unit != time_unit and not may_be_hours(time_unit):
        warnings.append(
            f"FIT counts failures per hour, so every time is taken to be in hours, not {time_unit}."
        )
    for text in warnings:
        place = f"in chapter {number}, " * bool(number)
        logging.getLogger("relplan").warning("Warning: %s%s", place, text)


def procedure(entries: Entries, row: dict[str, object]) -> list[str]:
    """A row of the printed plans, in sentences."""
    wording, given = entries.wording, set(entries.values)
    unit = wording.times_in
    if wording.base and wording.base.default == 1:  # the family has its own words for multiples
        unit, given = "", given - {wording.base.name}
    return wording.sentences(wording.family.describe(row | {"time_unit": unit, "given": given}))


def _wording(plans: Plans, time_unit: str) -> Wording:
    """A life or an MTBF of 1 throughout stands for any, whatever the book's unit of time."""
    family, given = plans.family, plans.selection.grid.axes
    if any(family.inputs[name].per_hour for name in given):
        return Wording(family, "hours", None)
    base = None
    if family.time_base and not family.finding(given):
        ways = ways_to_give(family.inputs[family.time_base], family.inputs.values())
        name = next((each for each in ways if each in given), family.time_base)
        is_stated = name in given or family.inputs[name].default is not None
        if is_stated and plans.printed[name].eq_missing(1).all():
            base = family.inputs[name]
    return Wording(family, time_unit, base)


def _directions(entries: Entries) -> str:
    columns, axes = entries.plans.family.columns, entries.axes
    steps = [
        f"the {what} for your {joined(lowered(columns[name].title) for name in names)}"
        for what, names in (("table", axes.pages), ("row", axes.rows), ("column", axes.columns))
        if names
    ]
    text = f"Find {'; then '.join(steps)}. " * bool(steps) + f"The entry gives: {entries.shown}."
    base = entries.wording.base
    if base and entries.wording.time_note(n for n in entries.stated if not n.endswith("_cost")):
        text += f" Multiply every time by your {lowered(base.title)}."
    return text


def _lead(entries: Entries, at: int, benches: dict[int, Table]) -> str:
    figures = ", ".join(map(entries.wording.setting, entries.fields, entries.texts[at]))
    asked, table = entries.settings_of(at, entries.placed), entries.tables[entries.places[at].table]
    return (
        f"For {asked}, " * bool(asked)
        + f"Table {table.number} gives: {figures}."
        + (f" Its bench table is Table {benches[at].number}." if at in benches else "")
    )


def _benches(entries: Entries, example: int | None, prefix: str) -> dict[int, Table]:
    plans, wording = entries.plans, entries.wording
    indices = sorted(map(int, np.flatnonzero(plans.planned)), key=entries.places.__getitem__)
    if example is not None and plans.printed["k"].sum() + 2 * len(indices) > _MOST_BENCH_LINES:
        indices = [example]
    unit = wording.heading("max_time").removeprefix(plans.family.columns["max_time"].title)
    failures, *times = bench.HEADINGS
    tables, meanings = {}, marks.meanings(plans, wording)
    for number, index in enumerate(indices, len(entries.tables) + 1):
        lines, own = (
            sequential.bench_table(plans.row(index)),
            entries.settings_of(index, entries.placed),
        )
        kinds = entries.kinds_of(index)
        mark = "".join(marks.MARKS.get(kind, "") for kind in kinds)
        tables[index] = Table(
            number=f"{prefix}{number}",
            caption="Bench table" + f": {own}" * bool(own) + f" {mark}" * bool(mark),
            page=tuple(entries.labels[name][entries.ranks[name][index]] for name in entries.placed),
            conditions=entries.conditions,
            key=f"{_BENCH_KEY} {marks.key(meanings, kinds)}".strip(),
            stub=(failures,),
            levels=(),
            fields=tuple(heading + unit for heading in times),
            rows=[line[:1] for line in lines],
            columns=[()],
            body=[list(line[1:]) for line in lines],
        )
    return tables
