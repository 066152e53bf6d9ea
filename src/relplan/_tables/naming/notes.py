"""What the user is told about a table that was read: what stood for what, and what went unread."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import polars as pl

from relplan._model.columns import Column, Role, settled
from relplan._model.figures import shown
from relplan._model.senses import Contents
from relplan._model.vocabulary import meanings, parsed_heading
from relplan._tables.naming.contents import contents_of
from relplan._tables.naming.readings import Reading, column_flag

_MARKS = {"y", "n", "yes", "no", "t", "f", "true", "false", "x", "s", "p", "pass", "fail"}
_SETTING = re.compile(r"([^\W\d][^:=,;]{0,40}?)\s*[:=\t]+\s*\0?([+-]?[\d.][\d.,]*\s*%?)")
_CAUSES = {"mode", "modes", "cause", "mechanism", "reason", "failure", "fault", "defect", "damage"}
_NO_CAUSE = re.compile(r"\W*(none|nil|null|nan|n\W?a|nff|no|not|ok|intact)\b.*|\W+")
_MOST_NAMED = 10


def what_was_read(readings: Sequence[Reading], values: Sequence[pl.Series]) -> Iterator[str]:
    translated = [
        f"{each.heading!r} as {each.column.name}"
        for each in readings
        if each.column and each.by == "vocabulary"
    ]
    if translated:
        yield f"Read {', '.join(translated)}."
    for each, cells in zip(readings, values, strict=True):
        if each.column and each.is_input and each.scale == "percent" and each.by != "user":
            contents = contents_of(each.heading, cells)
            small = contents.numbers and max(contents.numbers) < 0.01
            if small and not each.column.in_percent and "%" not in "".join(contents.first):
                yield (
                    f"The numbers under {each.heading!r} were read as percentages: "
                    f"{contents.first[0]} is {contents.numbers[0]:.6g}."
                )


def unread_warning(
    unread: Mapping[str, pl.Series], inputs: Mapping[str, pl.Series], columns: Collection[Column]
) -> str | None:
    """If a default stands in while a column that could have held the input went unread."""
    given = settled(columns, inputs)
    absent = [each for each in columns if each.name not in given]
    telling = [
        name
        for name, cells in unread.items()
        if _could_matter(name, cells, columns)
        or _sounds_like(name, cells, absent)
        or _remarks_on_marks(name, cells, absent)
    ]
    defaults = _defaults_used(inputs, columns) if telling else {}
    if not defaults:
        return None
    names = ", ".join(f"{name!r:.60}" for name in telling[:_MOST_NAMED])
    names += f" and {len(telling) - _MOST_NAMED:,} more" * (len(telling) > _MOST_NAMED)
    subject = f"The columns {names} were" if len(telling) > 1 else f"The column {names} was"
    return (
        f"{subject} not read, and these defaults were used: {', '.join(defaults.values())}. "
        f"Name an input with {column_flag(telling[0], 'NAME')}, "
        f"or mark a label with {column_flag(telling[0])}."
    )


def rate_warnings(readings: Sequence[Reading], columns: Collection[Column]) -> Iterator[str]:
    timed = (each for each in readings if each.column and each.is_input and each.column.timed)
    for unit in {parsed_heading(each.heading).unit for each in timed} - {None, "hours"}:
        for column in (each for each in columns if each.per_hour):
            yield f"The times are in {unit}, so {column.name} is per 10^9 {unit}, and not hours."


def settings_warnings(
    above: Sequence[tuple[int, Sequence[str]]],
    inputs: Mapping[str, pl.Series],
    columns: Collection[Column],
) -> Iterator[str]:
    """A line such as `Dispersion: 0.006` above the headings is no column, and is not read."""
    given = settled(columns, inputs)
    for number, cells in above:
        for name, value in _SETTING.findall("\t".join(filter(None, cells))):
            meant = [each.column.name for each in meanings(name.rpartition("\t")[2], columns)]
            if meant and given.isdisjoint(meant):
                yield (
                    f"Row {number} gives {name.strip()!r} as {value.strip(' ,')} above the "
                    "headings, where nothing is read. To have it used, give it a column."
                )


def _defaults_used(inputs: Mapping[str, pl.Series], columns: Collection[Column]) -> dict[str, str]:
    whole = settled(columns, [name for name, cells in inputs.items() if not cells.has_nulls()])
    standing_in = {
        c.name: c.usual if c.default is None else c.default
        for c in columns
        if c.role is not Role.RESULT
    }
    return {
        name: f"{name}={shown(value)}" + " where empty" * (name in inputs)
        for name, value in standing_in.items()
        if value is not None and name not in whole
    }


def _could_matter(heading: str, cells: pl.Series, columns: Collection[Column]) -> bool:
    """Whether a column holds numbers, two-way marks, or words that some input takes."""
    contents = contents_of(heading, cells)
    if contents.are_tallies:
        return True
    if contents.numbers:
        return not any(re.match(r"0\d", each) for each in contents.first)  # 007 is a name
    words = {*contents.first}
    if words and words <= _MARKS:
        return True
    taken = [c for c in columns if c.role is not Role.RESULT and c.choices]
    if any(len(word) > 1 and word in column.choices for column in taken for word in words):
        return True
    return any("yes" in column.choices for column in taken) and _is_two_way(contents, cells)


def _sounds_like(heading: str, cells: pl.Series, absent: Collection[Column]) -> bool:
    """Whether it is headed like an absent input, whatever it holds. Marks go by their cells."""
    meant = (each.column for each in meanings(heading, absent))
    return cells.null_count() < len(cells) and any("yes" not in each.choices for each in meant)


def _remarks_on_marks(heading: str, cells: pl.Series, absent: Collection[Column]) -> bool:
    """Whether notes, such as "suspended at end of test", may say what no column of marks does."""
    marks = {word for each in absent if "yes" in each.choices for word in each.choices}
    if not marks:
        return False
    words = contents_of(heading, cells).words
    lists_causes = words and not _CAUSES.isdisjoint(parsed_heading(heading).words)
    if lists_causes and (cells.has_nulls() or any(map(_NO_CAUSE.fullmatch, words))):
        return True  # a unit with no failure mode may not have failed
    phrases = "|".join(re.escape(word) for word in marks - _MARKS if len(word) > 3)
    return any(re.search(rf"\b({phrases})\b", each) for each in words)


def _is_two_way(contents: Contents, cells: pl.Series) -> bool:
    return len(cells) > 2 and len(contents.words) + cells.has_nulls() == 2
