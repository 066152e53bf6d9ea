"""Columns and their values in a reader's words: labels, percentages and units."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from relplan._engine.rounding import nines, short_result
from relplan._model.columns import Column, Value
from relplan._model.family import Family
from relplan._model.figures import LEAST_DIGITS, number

_NAMES = ("Weibull",)  # which keep their capital inside a sentence


def lowered(title: str) -> str:
    """A label inside a sentence. `MTBF`, `B-life` and `Ac` stay as they are."""
    is_word = len(title) > 2 and title[1].islower() and not title.startswith(_NAMES)
    return title[0].lower() + title[1:] if is_word else title


def may_be_hours(unit: str) -> bool:
    return unit.lower() in ("", "h", "hr", "hrs", "hour", "hours")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def stated(column: Column, value: Value) -> str:
    """A value in full, with no unit: `99.5%`, `20,000`, `Weibull`."""
    if isinstance(value, str):
        return next((name for name in _NAMES if name.lower() == value), value)
    return _written(column, number(value) if isinstance(value, float) else str(value))


def result(column: Column, value: Value | None) -> str:
    """A computed value. One that was rounded safely keeps every digit, as a percentage too."""
    if not isinstance(value, float):
        return "" if value is None else stated(column, value)
    digits = LEAST_DIGITS if column.rounds or not (column.share or column.in_percent) else 3
    text = number(value if column.rounds else short_result(column, value, digits))
    if column.share and (column.rounds == "down" or column.bound == "lower"):
        digits += int(nines(np.array(value)))
    padded = f"{value:#.{digits}g}".rstrip(".")  # trailing zeros keep a column even
    return _written(column, padded if value and float(padded) == float(text) else text)


def _written(column: Column, text: str) -> str:
    value = Decimal(text).scaleb(2 if column.share else 0)
    sign = "%" * (column.share or column.in_percent)
    return f"{value:,f}{sign}" if -6 <= value.adjusted() < 13 else f"{value:e}{sign}"


@dataclass(frozen=True)
class Wording:
    family: Family
    time_unit: str
    base: Column | None
    """The input of which every time is a multiple, if it was left at 1."""

    @property
    def times_in(self) -> str:
        """What follows a time in a sentence."""
        return f"times the {lowered(self.base.title)}" if self.base else self.time_unit

    def suits(self, column: Column) -> bool:
        return not column.per_hour or may_be_hours(self.times_in)

    def unit(self, column: Column) -> str:
        if not column.timed:
            return column.unit
        if not column.name.endswith("_cost"):
            return self.times_in
        per = lowered(self.base.title) if self.base else _singular(self.time_unit)
        return f"per {per or 'unit of time'}"

    def heading(self, name: str) -> str:
        column = self.family.columns[name]
        unit = re.sub("^times the ", "\N{MULTIPLICATION SIGN}\N{NO-BREAK SPACE}", self.unit(column))
        return f"{column.title} ({unit})" if unit else column.title

    def setting(self, name: str, text: str) -> str:
        column = self.family.columns[name]
        amount = re.sub("^1 times the ", "equal to the ", f"{text} {self.unit(column)}")
        return self._with_one_singular(f"{lowered(column.title)} {amount}".rstrip())

    def _with_one_singular(self, text: str) -> str:
        unit = self.time_unit
        one = rf"(?<![\d.,])1 {re.escape(unit)}(?!\w)"
        return re.sub(one, lambda _: f"1 {_singular(unit)}", text) if unit else text

    def settings(self, values: Mapping[str, Value]) -> str:
        """`producer's risk 5%, test time 500 hours`"""
        columns = self.family.columns
        return ", ".join(self.setting(name, stated(columns[name], v)) for name, v in values.items())

    def time_note(self, names: Iterable[str]) -> str:
        """What the times among these columns are in, where no plain unit says so."""
        columns = [self.family.columns[name] for name in names]
        if not any(column.timed for column in columns):
            return ""
        if self.base:
            return f"Times are multiples of the {lowered(self.base.title)}."
        if self.time_unit:
            return ""
        if any(column.per_hour for column in columns):
            return "All times are in the same unit, which for FIT must be hours."
        return "All times are in the same unit, such as hours or cycles."

    def sentences(self, described: str) -> list[str]:
        """A plan's own words, without the commands and inputs' names that only a terminal needs."""
        text = described.replace("`", "").replace(
            " 1 times the ", " 1 \N{MULTIPLICATION SIGN} the "
        )
        for name, column in self.family.columns.items():
            if "_" in name and name in text:
                text = text.replace(f". {name} ", f". {column.title} ")
                text = re.sub(rf"\b{name}\b", lowered(column.title), text)
        lines = self._with_one_singular(text).splitlines()
        return [line for line in lines if not re.search(r"relplan \w+ --|^Give ", line)]

    def meaning(self, name: str) -> str:
        """A column's help, without what only concerns typing it. Empty if its label says it all."""
        column, columns = self.family.columns[name], self.family.columns
        text = re.sub(r"^[^:]*\b[Ii]n place of [^:]*: ", "", column.help)
        for actual in columns.values():
            if actual.title == f"True {lowered(column.title)}":
                text = f"Limit on the {lowered(actual.help)}"
        if column.share or column.in_percent or re.search(";.*left out", text):
            text = text.partition(";")[0]
        if text.split()[0] in columns and " + " in text:  # a formula, with products written bare
            text = re.sub(r"(?<=\w) (?=\w)", " x ", text)
        words = [
            each for each in columns if not each.isalpha() or each in ("alpha", "beta", "n", "k")
        ]
        text = re.sub(
            rf"\b({'|'.join(words)})\b(?! law)",
            lambda found: lowered(columns[found[0]].title),
            text,
        )
        text = capitalised(text.replace(" x ", " \N{MULTIPLICATION SIGN} ").replace("`", ""))
        return "" if text == column.title else f"{text}."


def _singular(unit: str) -> str:
    return re.sub(r"(?<=[a-z]{2})((?<=ch|sh|ss)es|(?<!s)s)$", "", unit)
