"""A column: one named quantity, with its type, range, default and help.

The same object checks a Python keyword, a table column, a grid axis and a command flag.
"""

import difflib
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
    choices: tuple[str, ...] = ()
    """The legal words of a text column. Empty means any text."""
    choices_text: str = ""
    """A shorter way to list the choices."""
    only_with: str | None = None
    """An input, often this one, without which tables leave the column out."""
    rounds: Literal["up", "down"] | None = None
    """The direction in which a solved value can be rounded and still keep its promise."""
    stands_for: str | None = None
    """For a result that is itself a test time: the input that it could be given as."""
    set_by: str | None = None
    """An input that fixes this one, which then counts as given."""
    mistaken_as: tuple[str, ...] = ()
    """Other names that users try for it, beyond misspellings."""

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest legal float."""
        low, high = (float(end) for end in self.within[1:-1].split(","))
        return (
            low if self.within[0] == "[" else math.nextafter(low, math.inf),
            high if self.within[-1] == "]" else math.nextafter(high, -math.inf),
        )

    @property
    def computed(self) -> bool:
        """Whether a solver can be the source of its values."""
        return self.role in (Role.RESULT, Role.SOLVABLE)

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
        """Why `value` is refused, with a guess at what was meant."""
        shown = f"{value:.15g}" if isinstance(value, float) else repr(value)
        text = f"{self.name} must be {self.allowed}, not {shown[:80]}."
        low, high = self.bounds
        if isinstance(value, str):
            return text + suggestion(value.lower(), self.choices)
        if isinstance(value, int | float) and high <= 1 < value < 100 and low < value / 100 <= high:
            return f"{text} Did you mean {value / 100:.12g} or {value:.12g}%?"
        return text

    def check(self, value: Any) -> Value:
        """`value` as this column's type, or an InputError."""
        if self.kind is str:
            if isinstance(value, int) and str(value) in self.choices:
                return str(value)
            if isinstance(value, str):
                word = value.strip().lower() if self.choices else value
                if not self.choices or word in self.choices:
                    return str(word)
        elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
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
        number = None if self.kind is str else parse_number(text)
        return self.check(text if number is None else number)


def parse_number(text: str) -> float | None:
    """The number in `text`, with a percentage scaled in decimal, or None if there is none."""
    match = _NUMBER.fullmatch(text.strip())
    if match is None:
        return None
    return float(Decimal(match[1]).scaleb(-2) if match[2] else match[1])


def normal_name(heading: str) -> str:
    """`Time Ratio` and `time-ratio` as `time_ratio`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().lower())


def suggestion(word: str, known: Iterable[str]) -> str:
    """` Did you mean x?` for the closest known word, or nothing."""
    close = difflib.get_close_matches(word[:80], list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def unknown_name(name: str, known: Collection[str], owner: str) -> InputError:
    """The error for a name that `owner` ("The fixed family has no input") does not know."""
    hint = suggestion(normal_name(name), known)
    return InputError(f"{owner} {name[:80]!r}.{hint} The names are: {', '.join(known)}.")
