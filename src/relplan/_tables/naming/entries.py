"""The columns of a user's table while their meanings are decided, and what they leave open."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from relplan._model.columns import Column, Role, settled
from relplan._model.senses import Contents
from relplan._model.status import STATUSES
from relplan._tables.naming.contents import contents_of
from relplan._tables.naming.readings import Reading


@dataclass(frozen=True)
class Entry:
    reading: Reading
    values: pl.Series
    options: tuple[Reading, ...] = ()
    """What it might be read as, if that is not sure."""
    must_ask: bool = False
    """Whether the user is asked even if other columns give all of those inputs."""

    @property
    def name(self) -> str | None:
        """The input that it is read as."""
        column = self.reading.column
        return column.name if column and self.reading.is_input else None

    @property
    def contents(self) -> Contents:
        return contents_of(self.reading.heading, self.values)

    def passed(self) -> "Entry":
        return Entry(Reading(self.reading.heading), self.values)

    def in_doubt(self, options: Sequence[Reading], must_ask: bool) -> "Entry":
        return Entry(Reading(self.reading.heading), self.values, tuple(options), must_ask)


def given_names(entries: Sequence[Entry]) -> set[str]:
    return {entry.name for entry in entries if entry.name}


def offered_names(entries: Sequence[Entry]) -> set[str]:
    return {each.column.name for entry in entries for each in entry.options if each.column}


def open_inputs(entries: Sequence[Entry], columns: Collection[Column]) -> list[Column]:
    """The inputs that are not yet given in any way, and that would have what they need."""
    given, offered = given_names(entries), offered_names(entries)
    taken = settled(columns, given)
    return [
        column
        for column in columns
        if column.role is not Role.RESULT
        and column.name not in taken
        and taken.isdisjoint(column.in_place_of)
        and (not offered or {*column.needs} <= given | offered)
    ]


def is_solved(reading: Reading, values: pl.Series) -> bool:
    """Whether this is the `status` of a table that relplan has solved."""
    is_status = reading.column is not None and reading.column.choices == STATUSES
    return is_status and {*contents_of(reading.heading, values).first} <= {*STATUSES}
