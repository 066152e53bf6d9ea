"""A column: one named quantity, with its type, range, default and help.

The same object checks a Python keyword, a table column, a grid axis and a command flag.
"""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from relplan._model.errors import InputError
from relplan._model.senses import Disguise, Echo, Sense
from relplan._model.spelling import suggestion

Value = float | int | str

_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,4})?)\s*(%?)", re.ASCII)


class Role(Enum):
    REQUIRED = auto()  # the user must give it
    OPTIONAL = auto()  # its default, or nothing, stands in for it
    SOLVABLE = auto()  # taken as given if given, solved for if left out
    RESULT = auto()  # always computed


@dataclass(frozen=True)
class Column:
    name: str
    help: str
    within: str = "(0, inf)"
    """The legal numbers, in interval notation."""
    role: Role = Role.OPTIONAL
    kind: type = float
    default: Value | None = None
    usual: int | None = None
    """What a solvable count is if left out, unless it is the quantity to solve for."""
    choices: tuple[str, ...] = ()
    """The legal words of a text column. Empty means any text."""
    synonyms: tuple[tuple[str, str], ...] = ()
    """Pairs of another spelling, in lower case, and the choice that it stands for."""
    choices_text: str = ""
    """A shorter way to list the choices."""
    only_with: str | None = None
    """An input, often this one, without which tables leave the column out."""
    rounds: Literal["up", "down"] | None = None
    """The direction in which a solved value can be rounded and still keep its promise."""
    bound: Literal["lower", "upper"] | None = None
    """For a result that is a bound, which must not be printed as any tighter."""
    stands_for: str | None = None
    """For a result that is itself a test time: the input that it could be given as."""
    in_place_of: tuple[str, ...] = ()
    """The inputs that this one says in another way, and which then count as given."""
    needs: tuple[str, ...] = ()
    """The inputs without which this one means nothing."""
    idle_alone: bool = False
    """Whether it may be given without them, and then changes nothing."""
    senses: tuple[Sense, ...] = ()
    """The other headings under which people write it."""
    disguises: tuple[Disguise, ...] = ()
    echoes: tuple[Echo, ...] = ()
    crowded: bool = False
    """Whether everyday headings lie as near to its name as a slip does: Lot cost, to lot_count."""
    exact: bool = False
    """Whether only its name as written here is a heading for it."""
    timed: bool = False
    """Whether it is in the user's own unit of time, or of use."""
    per_hour: bool = False
    """Whether it is a rate that takes the other times to be in hours."""
    usually_above: float = 0.0
    """A percentage that would come out below this was probably not meant as one."""
    caution: str = ""
    """Said of a number where words belong, or of one too large that may be no percentage."""
    label: str = ""
    """Its name on a printed page, where that is not just its name with a capital."""
    share: bool = False
    """Whether it is a share or a chance, which a page shows as a percentage."""
    unit: str = ""
    """What it is counted in, or is a multiple of, unless it is `timed`."""

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest legal float."""
        low, high = (float(end) for end in self.within[1:-1].split(","))
        return (
            low if self.within[0] == "[" else math.nextafter(low, math.inf),
            high if self.within[-1] == "]" else math.nextafter(high, -math.inf),
        )

    @cached_property
    def computed(self) -> bool:
        """Whether a solver can be the source of its values."""
        return self.role in (Role.RESULT, Role.SOLVABLE)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The choice for each word in lower case."""
        return {choice.lower(): choice for choice in self.choices} | dict(self.synonyms)

    @property
    def restates(self) -> bool:
        """Whether it is another way to say some input, which a table shows only if given."""
        return bool(self.in_place_of and self.only_with)

    @property
    def in_percent(self) -> bool:
        """Whether `1` and `1%` both mean one percent."""
        return self.name.endswith("_percent")

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()

    @property
    def allowed(self) -> str:
        """What the column accepts, in words that follow "must be"."""
        if self.kind is str:
            words = self.choices_text or ", ".join(self.choices)
            return f"one of {words}" if words else "text"
        low, high = (float(end) for end in self.within[1:-1].split(","))
        ends = []
        if math.isfinite(low):
            ends.append(f"{'at least' if self.within[0] == '[' else 'above'} {low:,.12g}")
        if math.isfinite(high):
            ends.append(f"{'at most' if self.within[-1] == ']' else 'below'} {high:,.12g}")
        noun = "a whole number" if self.kind is int else "a number"
        if self.within[0] + self.within[-1] == "[]":
            return f"{noun} from {low:,.16g} to {high:,.16g}"
        return f"{noun} {' and '.join(ends)}".strip()

    def accepts(self, numbers: NDArray[Any]) -> NDArray[np.bool_]:
        inside: NDArray[np.bool_] = (numbers >= self.bounds[0]) & (numbers <= self.bounds[1])
        return inside & (numbers == np.floor(numbers)) if self.kind is int else inside

    def complaint(self, value: object) -> str:
        """Why `value` is refused, and what was meant if that is clear."""
        shown = f"{value:.15g}" if isinstance(value, float) else repr(value)
        text = f"{self.name} must be {self.allowed}, not {shown[:80]}."
        if isinstance(value, str):
            if self.kind is str and self.caution and _NUMBER.fullmatch(value):
                return f"{text} {self.caution}"
            return text + suggestion(value, self.choices)
        if not (isinstance(value, int | float) and self.could_be_percentage(value)):
            return text
        if self.caution:
            return f"{text} If that is a percentage, write {value:.12g}%. {self.caution}"
        return f"{text} Did you mean {value / 100:.12g} or {value:.12g}%?"

    def could_be_percentage(self, value: float) -> bool:
        """Whether a value is too large for a share, and believable as a percentage."""
        high = self.bounds[1]
        return high <= 1 <= value < 100 and self.usually_above <= value / 100 <= high

    def check(self, value: Any) -> Value:
        """`value` as this column's type, or an InputError. A percentage may be text: `"98%"`."""
        if self.kind is float and isinstance(value, str) and value.rstrip().endswith("%"):
            value = self._number_in(value)
        if self.kind is str:
            if isinstance(value, str) and not self.choices:
                return str(value)
            if isinstance(value, int | str) and (
                word := self.spellings.get(str(value).strip().lower())
            ):
                return word
        elif type(value) is float or (
            isinstance(value, Real | Decimal) and not isinstance(value, bool)
        ):
            try:
                # A float32 means the decimal that it prints as. Adding zero turns -0.0 into 0.0.
                number = float(str(value) if isinstance(value, np.float32) else value) + 0.0
            except (OverflowError, ValueError):
                number = math.inf
            low, high = self.bounds
            if low <= number <= high and (self.kind is float or number.is_integer()):
                return int(number) if self.kind is int else number
            value = number
        raise InputError(self.complaint(value))

    def parse(self, text: str) -> Value:
        """A value typed as text, such as `0.98`, `98%` or `1e6`."""
        return self.check(text if self.kind is str else self._number_in(text))

    def _number_in(self, text: str) -> float | str:
        """The number, with a percentage scaled in decimal, or the text if it holds none."""
        match = _NUMBER.fullmatch(text.strip())
        if match is None:
            return text
        return float(Decimal(match[1]).scaleb(-2) if match[2] and not self.in_percent else match[1])


def settled(columns: Iterable[Column], given: Collection[str]) -> set[str]:
    """The inputs that were given, and those that they stand in place of."""
    complete = (c for c in columns if c.name in given and all(each in given for each in c.needs))
    return {*given, *(name for column in complete for name in column.in_place_of)}


def missing(columns: Collection[Column], given: Collection[str]) -> list[Column]:
    """The required inputs that were not given in any way."""
    absent = [each for each in columns if each.role is Role.REQUIRED and each.name not in given]
    return [each for each in absent if each.name not in settled(columns, given)]


def ways_to_give(column: Column, columns: Iterable[Column]) -> list[str]:
    return [column.name, *(each.name for each in columns if column.name in each.in_place_of)]
