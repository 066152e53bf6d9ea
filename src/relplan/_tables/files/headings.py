"""Find the row of headings among titles and notes."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.spelling import letters_of
from relplan._model.vocabulary import meanings
from relplan._tables.cells import TYPED
from relplan._tables.naming.readings import Choices, by_name

HEAD_ROWS = 100
"""The headings must be within so many rows of the top."""

_MOST_CELLS, _MOST_CHARACTERS = 1000, 80  # looked at in a row, and in a heading
_NUMBER = re.compile(rf"{TYPED}|\s*[+-]?[.,]?\d[\d\s.,:/%'eE+-]*$")


@dataclass(frozen=True)
class Known:
    """The headings that a command knows."""

    columns: Collection[Column]
    choices: Choices

    def is_name(self, cell: str) -> bool:
        """Whether the cell is an input's own name, or a heading that the user has given."""
        if not cell or len(cell) > _MOST_CHARACTERS:
            return cell in self.choices and bool(cell)
        return by_name(cell, self.columns).is_input or letters_of(cell) in map(
            letters_of, self.choices
        )

    def is_main_name(self, cell: str) -> bool:
        """Not `time` in `fixed`, say, which heads a column in many a sheet that is no list."""
        column = by_name(cell[:_MOST_CHARACTERS], self.columns).column
        return self.is_name(cell) and not (column and column.restates)

    def knows(self, cell: str) -> bool:
        if self.is_name(cell):
            return True
        return 0 < len(cell) <= _MOST_CHARACTERS and bool(meanings(cell, self.columns))

    def count(self, cells: Sequence[str]) -> int:
        return sum(map(self.knows, {*cells[:_MOST_CELLS]}))


class Merit(NamedTuple):
    """How much a row looks like the headings. The first field counts most."""

    known: int
    above_numbers: bool
    names: int
    width: int


class HeadingRow(NamedTuple):
    place: int
    merit: Merit


def has_number(cells: Sequence[str]) -> bool:
    return any(map(_NUMBER.match, cells[:_MOST_CELLS]))


def best_heading_row(rows: Sequence[Sequence[str]], known: Known) -> HeadingRow | None:
    """The row that names the most inputs, or else the words that stand above the first numbers."""
    filled = [
        (index, cells)
        for index, row in enumerate(rows)
        if (cells := [each for each in map(str.strip, row[:_MOST_CELLS]) if each])
    ]
    found = []
    for (index, cells), (_, below) in itertools.pairwise([*filled, (0, [])]):
        words = {each for each in cells if not _NUMBER.match(each)}
        above_numbers = has_number(below) and len(below) <= len(rows[index])
        merit = Merit(
            sum(map(known.knows, words)),
            above_numbers,
            sum(map(known.is_main_name, words)),
            len(cells),
        )
        # A row of data, such as `50,Failed`, may hold one word that is also a heading.
        if has_number(cells) and merit.known < 2:
            merit = merit._replace(known=0, above_numbers=False)
        if merit.known or merit.above_numbers or merit.names:
            found.append(HeadingRow(index, merit))
    return max(found, key=lambda each: each.merit, default=None)


def no_headings(source: str, first_row: Sequence[str], known: Known) -> InputError:
    names = ", ".join(column.name for column in known.columns if column.role is not Role.RESULT)
    start = ", ".join(each.removeprefix(TYPED) for each in first_row if each)
    return InputError(
        f"{source} has no row of headings in its first {HEAD_ROWS} rows. "
        + f"Its first row is {start[:120]!r}. " * bool(start)
        + f"The names are: {names}."
    )
