"""A table as text, and how it is cut to the width of a page.

Widths are in ems of the table's own type, and are those of the PDF's font, rounded up.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from relplan._reports.tables import first_change

Texts = tuple[str, ...]

PAGE_EMS = 63.0  # the text width of A4, the narrower paper, in the smallest type
PADDING = 0.7
PADS = "\N{PUNCTUATION SPACE}\N{FIGURE SPACE}\N{WORD JOINER}"
"""As wide as a point, as wide as a digit, and what keeps them from being trimmed."""
_HEADING_SIZE = 0.84  # of a heading's type, relative to the figures'
_BOLD = 1.1
_BAND, _LONGEST_BAND = 5, 10  # rows between rules
_FOLD_GAP = 1.5
_EMS = {
    letter: width
    for letters, width in (
        (",.' \xa0", 0.25),
        ("fijlt()-/!", 0.32),
        ("rs*", 0.39),
        ("0123456789acez", 0.47),
        ("bdghknopquvxyFLS", 0.54),
        ("mwMW", 0.85),
    )
    for letter in letters
}
_LEAST_FOLDED = 6  # rows in each panel


def ems(text: str) -> float:
    return sum(_EMS.get(c, 0.72 if c < "\u2000" else 1.0) for c in text)


def figures_ems(texts: Iterable[str]) -> float:
    """The width of a column whose decimal points line up."""
    distinct = set(texts)
    sides = zip(*(_about_the_point(text.rstrip("%")) for text in distinct), strict=True)
    sign = ems("%") * any(text.endswith("%") for text in distinct)
    return sum(ems(max(side, key=len)) for side in sides) + sign


def column_ems(heading: str, figures: float) -> float:
    """A heading is wrapped at its spaces."""
    return max(figures, _HEADING_SIZE * max(map(ems, heading.split(" ")))) + PADDING


def label_ems(heading: str, labels: Iterable[str]) -> float:
    return column_ems(heading, _BOLD * figures_ems(labels))


def _about_the_point(text: str) -> tuple[str, str]:
    """A number's whole part, and its point and decimals. Other text has no decimals."""
    whole, point, decimals = text.partition(".")
    return (whole, point + decimals.rstrip("%")) if "e" not in text else (text, "")


def lined_up(texts: Sequence[str]) -> list[str]:
    """Padded with blanks as wide as a digit or a point, so that their points line up."""
    tails = {text: len(_about_the_point(text)[1]) for text in set(texts)}
    longest = max(tails.values(), default=0)

    def padded(text: str) -> str:
        if not text.rstrip("%")[-1:].isdigit() or tails[text] == longest:
            return text
        point, digit, end = tuple(PADS)
        return text + point * (not tails[text]) + digit * (longest - max(tails[text], 1)) + end

    known = {text: padded(text) for text in tails}
    return [known[text] for text in texts]


class Line(NamedTuple):
    change: int
    """The outermost label that differs from the line above."""
    ruled: bool
    """Whether a band of lines starts here."""
    texts: Texts
    """The labels, and then the figures."""


class Part(NamedTuple):
    """As many of a table's columns as fit across a page."""

    first: int
    columns: list[Texts]
    widths: list[float]
    figures: list[float]
    """The widths without headings or padding."""
    folds: int
    """A long, thin table is set in this many panels, side by side."""
    lines: list[Line]

    @property
    def width(self) -> float:
        return self.folds * (sum(self.widths) + _FOLD_GAP) - _FOLD_GAP


@dataclass(frozen=True)
class Table:
    number: str
    caption: str
    page: Texts
    """The values of the axes that have a table each."""
    conditions: str
    key: str
    stub: Texts
    levels: Texts
    fields: Texts
    """The headings of the row labels, of the column labels, and of the figures in an entry."""
    rows: list[Texts]
    columns: list[Texts]
    body: list[list[str]]
    """For each row, the figures of every entry."""

    @property
    def heading(self) -> str:
        return f"Table {self.number}. {self.caption}"

    @cached_property
    def parts(self) -> list[Part]:
        return self.cut(PAGE_EMS)

    def cut(self, page: float) -> list[Part]:
        size, by_column = len(self.fields), list(zip(*self.body, strict=True))
        labels = list(zip(*self.rows, strict=True))
        stub = list(map(label_ems, self.stub, labels))
        figures = [max(map(figures_ems, by_column[at::size])) for at in range(size)]
        entry = entry_ems(self.fields, figures, itertools.chain(*self.columns), bool(self.levels))
        marks, parts, first = self._marks(), [], 0
        for columns in _chunks(self.columns, max(1, int((page - sum(stub)) // sum(entry)))):
            own = by_column[first * size : (first + len(columns)) * size]
            texts = zip(*map(lined_up, [*labels, *own]), strict=True)
            widths = stub + entry * len(columns)
            room = int((page + _FOLD_GAP) // (1.15 * sum(widths) + _FOLD_GAP))
            parts.append(
                Part(
                    first,
                    columns,
                    widths,
                    [_BOLD * figures_ems(each) for each in labels] + figures * len(columns),
                    max(
                        1, min(room, len(self.rows) // _LEAST_FOLDED if len(self.rows) > 14 else 1)
                    ),
                    [Line(*mark, line) for mark, line in zip(marks, texts, strict=True)],
                )
            )
            first += len(columns)
        return parts

    def _marks(self) -> list[tuple[int, bool]]:
        """A rule where an outer label changes, and every few lines of a long run."""
        changes = [0, *(first_change(row, above) for above, row in itertools.pairwise(self.rows))]
        ruled = []
        for _, run in itertools.groupby(self.rows, key=lambda row: row[:-1]):
            size = len(list(run))
            ruled += [at % (_BAND if size > _LONGEST_BAND else size) == 0 for at in range(size)]
        return list(zip(changes, ruled, strict=True))


def entry_ems(
    fields: Texts, figures: Sequence[float], labels: Iterable[str], crossed: bool
) -> list[float]:
    """The columns of one entry. In a cross table, a lone figure is named above the table."""
    headings = ("",) if crossed and len(fields) == 1 else fields
    widths = list(map(column_ems, headings, figures))
    wanted = _BOLD * max(map(ems, set(labels)), default=0) + PADDING
    return [width * max(1, wanted / sum(widths)) for width in widths]


def _chunks(keys: list[Texts], most: int, level: int = 0) -> list[list[Texts]]:
    """Cut between outer headings where that is possible, and into even pieces."""
    if len(keys) <= most:
        return [keys]
    groups = [list(run) for _, run in itertools.groupby(keys, key=lambda key: key[level])]
    if max(map(len, groups)) > most:
        return [chunk for group in groups for chunk in _chunks(group, most, level + 1)]

    def packed(room: int) -> list[list[Texts]]:
        chunks: list[list[Texts]] = [[]]
        for group in groups:
            if chunks[-1] and len(chunks[-1]) + len(group) > room:
                chunks.append([])
            chunks[-1] += group
        return chunks

    fewest = len(packed(most))
    return next(
        chunks
        for room in range(len(keys) // fewest, most + 1)
        if len(chunks := packed(room)) <= fewest
    )
