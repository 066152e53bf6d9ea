"""Find the row of headings among titles and notes, and join headings that take several rows."""

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.spelling import letters_of
from relplan._model.vocabulary import meanings, parsed_heading
from relplan._tables.cells import TYPED, Row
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

    def knows(self, cell: str) -> bool:
        if self.is_name(cell):
            return True
        return 0 < len(cell) <= _MOST_CHARACTERS and bool(meanings(cell, self.columns))


class Merit(NamedTuple):
    """How much a row looks like the headings. The first field counts most."""

    known: int
    above_numbers: bool
    names: int
    width: int


class HeadingRow(NamedTuple):
    place: int
    merit: Merit


def _has_number(cells: Sequence[str]) -> bool:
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
        above_numbers = _has_number(below) and len(below) <= len(rows[index])
        merit = Merit(
            sum(map(known.knows, words)), above_numbers, sum(map(known.is_name, words)), len(cells)
        )
        # A row of data, such as `50,Failed`, may hold one word that is also a heading.
        if _has_number(cells) and merit.known < 2:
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


def take_headings(
    above: list[Row], rows: Iterator[Row], known: Known, spanned: dict[int, list[str]] | None = None
) -> tuple[list[str], list[Row], Iterator[Row]]:
    """The headings, the rows above them and the rows below. `rows` starts at the best heading row.

    `spanned` has, for a workbook's top rows, each row with its merged cells written out across.
    """
    spanned = spanned or {}
    number, own = next(rows)
    own = [each.removeprefix(TYPED) for each in own]
    if above and above[-1][0] == number - 1:
        upper = spanned.get(number - 1, above[-1][1])
        if _is_upper_tier(upper, own, known):
            own, above = _joined(upper, own, known), above[:-1]
            spanned = {}
    for next_number, lower in rows:
        upper = spanned.get(number, own)
        if next_number > number + 1 or not _is_lower_tier(upper, lower, known):
            return own, above, itertools.chain([(next_number, lower)], rows)
        number, own, spanned = next_number, _joined(upper, lower, known), {}
    return own, above, rows


def _count_known(cells: Sequence[str], known: Known) -> int:
    return sum(map(known.knows, {*cells[:_MOST_CELLS]}))


def _is_upper_tier(upper: list[str], own: list[str], known: Known) -> bool:
    """A title stands alone at the left, or spans the whole table."""
    pairs = [*itertools.zip_longest(upper, own, fillvalue="")]
    stands_over = [top.strip() for top, below in pairs if top.strip() or below.strip()]
    if _has_number(upper) or not any(stands_over) or len({*stands_over}) == 1:
        return False
    fills_gap = any(top.strip() and not below.strip() for top, below in pairs[: len(own)])
    is_title = not any(stands_over[1:]) and not known.knows(stands_over[0])
    return (fills_gap and not is_title) or _joined(upper, own, known, only_known=True) != own


def _is_lower_tier(upper: list[str], lower: list[str], known: Known) -> bool:
    cells = [each for each in map(str.strip, lower) if each]
    if not cells or _has_number(cells):
        return False
    if all(_is_unit(each) or each in upper for each in cells):
        return True
    return _count_known(_joined(upper, lower, known), known) >= max(
        _count_known(upper, known), 1
    ) and any(
        known.knows(each) or _is_unit(each) or known.knows(f"{top} {each}")
        for top, each in zip(upper, lower, strict=False)
        if each.strip()
    )


def _is_unit(cell: str) -> bool:
    heading = parsed_heading(cell)
    return {*heading.words, *heading.remark} <= {"hours", "pcs", "pieces", "qty"}


def _joined(
    upper: Sequence[str], lower: Sequence[str], known: Known, only_known: bool = False
) -> list[str]:
    """One heading for each column. `only_known` changes only those that then name an input."""
    joined = []
    for top, own in itertools.zip_longest(
        map(str.strip, upper), map(str.strip, lower), fillvalue=""
    ):
        both = f"{top} {own}"
        if not (top and own) or top == own:
            heading = own or top
        elif (
            known.knows(both) and not (known.is_name(own) and _adds_nothing(both, own, known))
        ) or (_is_unit(own) and known.knows(top)):
            heading = both
        else:
            heading = own if known.knows(own) or not known.knows(top) else both
        joined.append(heading if not only_known or known.knows(heading) else own)
    return joined[: len(lower)] if only_known and not any(joined[len(lower) :]) else joined


def _adds_nothing(both: str, own: str, known: Known) -> bool:
    """As `Reliability` over `r0` does."""
    whole, part = parsed_heading(both), parsed_heading(own)
    same = by_name(own, known.columns).column in [
        each.column for each in meanings(both, known.columns)
    ]
    return same and (whole.percent, whole.unit) == (part.percent, part.unit)
