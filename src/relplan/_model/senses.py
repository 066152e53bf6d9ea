"""How a column declares the words of the trade that stand for it."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

_QUANTITY = re.compile(
    r"[$€£~<>=\s]*([+-]?(?:\d[\d\s'\u2019]*(?:[.,]\d+)*[.,]?|[.,]\d+)(?:e[+-]?\d{1,3})?)"
    r"\s*(%|[a-z]{1,10})?"
)
_DATE = re.compile(
    r"\d\d?\.\d\d?\.\d{2,4}|\d\d? ?(jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)\w*"
)
_TALLY = re.compile(
    r"(?:(?:fail|pass|rej)[a-z]*+\W*+)?(\d{1,9}) ?(?:/|of) ?(\d{1,9}+)"
    r"(?:[\d\s/*\u2020\u2021\xb9\xb2\xb3,;+]|\([^()]*+\)|\[[^][]*+]|(?:fail|pass|rej|note|of)[a-z]*+)*+"
)
_SLASHED_DATE = re.compile(r"(?:(?:0?[1-9]|[12]\d|3[01])/){2}(?:\d\d|\d{4})\b|\d{4}/\d\d?/\d")


def quantity(cell: str) -> tuple[float, str] | None:
    """Roughly, the number in a cell, and the unit or the % after it."""
    if _DATE.fullmatch(cell) or not (match := _QUANTITY.fullmatch(cell)):
        return None
    digits = re.sub(r"[\s'\u2019]", "", match[1]).replace(",", ".")
    return float(digits.replace(".", "") if digits.count(".") > 1 else digits), match[2] or ""


@dataclass(frozen=True)
class Contents:
    """What stands under a heading, as far as it helps to tell what the heading means."""

    heading: str
    find_first: Callable[[], Sequence[str]]
    find_words: Callable[[], Collection[str]]
    percent: bool = False
    """Whether the heading says that its numbers are percentages."""
    beside: Collection[str] = ()
    """The inputs that other headings have been found to name."""
    named: Collection[str] = ()
    """Those of them that stand under their own names."""
    under: Callable[[str], "Contents | None"] = lambda word: None
    """What stands under the heading that is this one word, unless the user has said what it is."""

    @cached_property
    def first(self) -> Sequence[str]:
        """The first cells that are not empty, in lower case."""
        return self.find_first()

    @cached_property
    def words(self) -> Collection[str]:
        """Every distinct cell, in lower case."""
        return self.find_words()

    @cached_property
    def numbers(self) -> list[float]:
        """Roughly, the first cells that hold a quantity, such as `0,98`, `98%` or `500 h`."""
        found = filter(None, map(quantity, self.first))
        return [number / 100 if self.percent or unit == "%" else number for number, unit in found]

    @property
    def are_whole(self) -> bool:
        return all(number % 1 == 0 for number in self.numbers)

    @property
    def are_tallies(self) -> bool:
        """Whether the cells are like 2/231 or 0 of 77: so many out of so many.

        They may carry a footnote, or go on to other lots.
        """
        found = [_TALLY.fullmatch(cell) for cell in self.first if not _SLASHED_DATE.match(cell)]
        counts = [(int(each[1]), int(each[2])) for each in found if each]
        is_outcome = re.search("result|fail|rej|status", self.heading[:200].lower())
        enough = bool(counts) if is_outcome else 2 * len(counts) > len(self.first)
        return enough and all(min(pair) < 1000 for pair in counts)

    @property
    def are_serial(self) -> bool:
        """Whether three numbers or more go up one by one, as those that name units or lots do."""
        steps = {after - before for before, after in itertools.pairwise(self.numbers)}
        return len(self.numbers) > 2 and steps == {1}


Test = Callable[[Contents], bool]


def always(contents: Contents) -> bool:
    return True


def never(contents: Contents) -> bool:
    return False


@dataclass(frozen=True)
class Sense:
    """Some headings, and when they stand for a column.

    Their words may come in any order, and `hours` stands for any unit of time or of use.
    """

    headings: str
    """Separated by commas."""
    sure: Test
    """When they mean this in nearly every file. They are then read so."""
    possible: Test = always
    """When they might. If they do not surely mean anything, the user is asked."""
    any_remark: bool = False
    """Whether the tests read what the heading has in brackets, so that it need not be known."""


def called(headings: str, when: Test = always, unless: Test = never) -> Sense:
    """Headings that mean a column `when` that holds, and might otherwise, `unless` that does."""
    return Sense(headings, when, lambda contents: not unless(contents))


def perhaps(headings: str, unless: Test = never) -> Sense:
    """Headings that have other meanings too."""
    return called(headings, never, unless)


def mistaken_for(headings: str) -> Sense:
    """Headings that never mean a column. Being known, they stay whole when written in two rows."""
    return Sense(headings, never, never)


@dataclass(frozen=True)
class Disguise:
    """A column that holds an input in a form that cannot be read, and must not be passed over."""

    fits: Test
    advice: str
    """What follows "The column 'X'". It may name the `{heading}`."""


@dataclass(frozen=True)
class Echo:
    """A column that tables print beside some inputs, and that must follow from them."""

    fits: Test
    of: tuple[str, ...]
    expected: Callable[..., float]
    """From those inputs' values in a row."""
    advice: str


def headed(pattern: str) -> Test:
    """Whether numbers stand under a heading that matches, in lower case and with spaces."""

    def fits(contents: Contents) -> bool:
        heading = re.sub(r"[\W_]+", " ", contents.heading[:200].lower()).strip()
        return bool(re.search(pattern, heading) and contents.numbers)

    return fits
