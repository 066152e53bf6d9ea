"""What one heading is read as, and how the user says so."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.spelling import letters_of, normal_name, unknown_name
from relplan._model.vocabulary import hint_for, parsed_heading

Choices = Mapping[str, str | None]
"""The user's word on some headings: an input's name, or nothing to leave the column unread."""

Scale = Literal["percent", "fraction"] | None

_MOST_SHOWN = 30


class Reading(NamedTuple):
    heading: str
    column: Column | None = None
    """None if the column only passes through."""
    scale: Scale = None
    """What a bare number under it is, if the heading or the user says."""
    by: Literal["name", "vocabulary", "user"] = "name"

    @property
    def is_input(self) -> bool:
        return self.column is not None and self.column.role is not Role.RESULT

    @property
    def is_unread(self) -> bool:
        """Whether it passes through without the user having said that it should."""
        return self.column is None and self.by != "user"

    @property
    def target(self) -> str:
        """What follows the = of `--column` to get this reading."""
        if self.column is None:
            return ""
        stem = self.column.name.removesuffix("_percent")
        return f"{stem}_{self.scale}" if self.scale else self.column.name


def by_name(heading: str, columns: Collection[Column]) -> Reading:
    """The column whose name the heading is, apart from case, spacing and a percent sign."""
    name, percent = re.subn(r"_?[(\[]?(in_)?%[)\]]?$", "", normal_name(heading))
    letters = name.replace("_", "")
    for column in (each for each in columns if not each.exact or each.name == heading):
        if column.name.replace("_", "") == letters and (not percent or column.kind is float):
            return Reading(heading, column, "percent" if percent else None)
    return Reading(heading)


def chosen_readings(
    choices: Choices, headings: Sequence[str], columns: Collection[Column]
) -> dict[int, Reading]:
    """The user's choices, by the place of the heading."""
    chosen: dict[int, Reading] = {}
    for typed, target in choices.items():
        places = [place for place, each in enumerate(headings) if each == typed] or [
            place for place, each in enumerate(headings) if letters_of(each) == letters_of(typed)
        ]
        if not places:
            raise InputError(f"The table has no column {typed!r}. {headings_found(headings)}")
        if chosen.keys() & places:
            raise InputError(f"The column {typed!r} is given a meaning twice.")
        for place in places:
            column, scale = _target(target, columns) if target else (None, None)
            if column and column.kind is float and parsed_heading(headings[place]).percent:
                scale = scale or "percent"
            chosen[place] = Reading(headings[place], column, scale, "user")
    return chosen


def checked_choices(choices: object) -> Choices:
    if choices is None:
        return {}
    if isinstance(choices, Mapping) and all(
        isinstance(heading, str) and isinstance(name, str | None)
        for heading, name in choices.items()
    ):
        return choices
    raise InputError(
        f"columns must map headings to names, as {{'Slope': 'shape'}} does, not {choices!r:.80}."
    )


def _target(target: str, columns: Collection[Column]) -> tuple[Column, Scale]:
    inputs = {column.name: column for column in columns if column.role is not Role.RESULT}
    name = normal_name(target)
    if name in inputs:
        return inputs[name], None
    stem, _, suffix = name.rpartition("_")
    column = inputs.get(stem) or inputs.get(f"{stem}_percent")
    if column and column.kind is float and suffix in ("percent", "fraction"):
        return column, "percent" if suffix == "percent" else "fraction"
    raise unknown_name(target, inputs, "There is no input", hint_for(target, inputs.values()))


def column_flag(heading: str, target: str = "") -> str:
    """`--column 'HEADING=target'`, ready to paste into a shell."""
    pair = f"{' '.join(heading.split())}={target}"
    if "'" not in pair:
        quoted = f"'{pair}'"
    else:
        quoted = shlex.quote(pair) if re.search(r'["$`\\!]', pair) else f'"{pair}"'
    return f"--column{'=' if pair.startswith('-') else ' '}{quoted}"


def headings_found(headings: Sequence[str]) -> str:
    shown = [f"{each:.60}" for each in headings[:_MOST_SHOWN]]
    more = f" and {len(headings) - _MOST_SHOWN:,} more" * (len(headings) > _MOST_SHOWN)
    return f"The headings found are: {', '.join(map(repr, shown)) or 'none'}{more}."
