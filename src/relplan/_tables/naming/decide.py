"""Name a table's columns: by the user's word, else by an input's own name, else by the trade's.

A heading is read only if it surely means one input. One that may mean an input which would
otherwise be missing is refused, with each meaning. Any other passes through.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from relplan._model.columns import Column, Role, missing, settled
from relplan._model.senses import Contents
from relplan._model.spelling import is_misspelt, is_near, normal_name
from relplan._model.status import STATUSES
from relplan._model.vocabulary import meanings, own_words, parsed_heading
from relplan._tables.naming import doubts
from relplan._tables.naming.contents import contents_of
from relplan._tables.naming.readings import Choices, Reading, Scale, by_name, chosen_readings

_LABELS = {"lot", "line", "group", "file", "site", "date", "list"}  # each a slip from some input
_QUALIFIERS = {"risk", "level", "limit", "value", "param", "parameter", "factor", "type", "test"}


@dataclass(frozen=True)
class _Entry:
    """A column of the user's table, while its meaning is decided."""

    reading: Reading
    values: pl.Series
    sure: bool = True
    options: tuple[Reading, ...] = ()
    """What it might be read as, if that is not sure."""

    @property
    def name(self) -> str | None:
        column = self.reading.column
        return column.name if column and self.reading.is_input else None


def name_columns(
    headings: Sequence[str],
    values: Sequence[pl.Series],
    columns: Collection[Column],
    choices: Choices,
    in_file: bool,
) -> list[Reading]:
    """A reading for each heading, or one InputError for all that cannot be settled."""
    chosen = chosen_readings(choices, headings, columns)
    entries = [
        _Entry(chosen.get(place) or by_name(heading, columns), cells)
        for place, (heading, cells) in enumerate(zip(headings, values, strict=True))
    ]
    entries = _without_rivals(entries, in_file)
    entries = _by_vocabulary(entries, columns)
    entries = [_unless_needless(entry, entries) for entry in entries]
    still_open = _open_inputs(entries, columns)
    in_doubt = [
        (entry.reading.heading, options)
        for entry in entries
        if (options := [o for o in entry.options if not entry.sure or o.column in still_open])
    ]
    readings = [entry.reading for entry in entries]
    offered = {each.column.name for _, options in in_doubt for each in options if each.column}
    doubts.refuse(readings, in_doubt, missing(columns, _names(entries) | offered), columns)
    return readings


def _names(entries: Sequence[_Entry]) -> set[str]:
    return {entry.name for entry in entries if entry.name}


def _without_rivals(entries: list[_Entry], in_file: bool) -> list[_Entry]:
    """The user's choice for an input prevails. So does its exact name, in a program's table."""
    chosen = {entry.name for entry in entries if entry.reading.by == "user"}
    exact = set() if in_file else {e.name for e in entries if e.name == e.reading.heading}

    def loses(entry: _Entry) -> bool:
        heading, column, _, by = entry.reading
        if column is None or by == "user":
            return False
        if entry.name is None:  # a result, which a program's table has under its exact name only
            return not in_file and heading != column.name
        return entry.name in chosen or (entry.name in exact and heading != entry.name)

    return [_passed(entry) if loses(entry) else entry for entry in entries]


def _passed(entry: _Entry) -> _Entry:
    return _Entry(Reading(entry.reading.heading), entry.values)


def _open_inputs(entries: Sequence[_Entry], columns: Collection[Column]) -> list[Column]:
    """The inputs that are not yet given in any way, and that would have what they need."""
    given = _names(entries)
    taken = settled(columns, given)
    offered = {each.column.name for e in entries for each in e.options if each.column}
    return [
        column
        for column in columns
        if column.role is not Role.RESULT
        and column.name not in taken
        and taken.isdisjoint(column.in_place_of)
        and (not offered or {*column.needs} <= given | offered)
    ]


def _by_vocabulary(entries: list[_Entry], columns: Collection[Column]) -> list[_Entry]:
    still_open = _open_inputs(entries, columns)
    solved = any(is_solved(e.reading, e.values) for e in entries)
    possible = [
        {entry.name}
        if entry.name
        else {m.column.name for m in meanings(entry.reading.heading, columns)}
        for entry in entries
    ]
    found = []
    for place, entry in enumerate(entries):
        heading, column, _, by = entry.reading
        if by == "user" or (column and not entry.name and solved):
            found.append(entry)
        elif column and entry.name and not any(column.name in s.headings for s in column.senses):
            found.append(_checked_scale(entry))
        else:
            beside = set().union(*possible[:place], *possible[place + 1 :])
            contents = contents_of(heading, entry.values, beside)
            found.append(_interpreted(entry, contents, still_open, columns))
    return found


def is_solved(reading: Reading, values: pl.Series) -> bool:
    """Whether this is the `status` of a table that relplan has solved."""
    is_status = reading.column is not None and reading.column.choices == STATUSES
    return is_status and {*contents_of(reading.heading, values).first} <= {*STATUSES}


def _interpreted(
    entry: _Entry, contents: Contents, still_open: list[Column], columns: Collection[Column]
) -> _Entry:
    own = entry.reading.column if entry.name else None
    scale: Scale = "percent" if contents.percent else None
    every = meanings(contents.heading, columns)
    found = [
        each
        for each in every
        if each.column is own
        or (
            each.column in still_open
            and _fits(each.column, contents)
            and each.is_possible(contents)
        )
    ]
    # `beta` is the consumer's risk wherever there is one, even over numbers that look like slopes.
    words = {*parsed_heading(contents.heading).words}
    namesakes = [each for each in every if words == own_words(each.column)]
    sure = [each for each in found if each.is_sure(contents) and each in (namesakes or found)]
    if own and (not found or [each.column for each in sure] == [own]):
        return _checked_scale(entry)
    if not own and len(sure) == 1:
        reading = Reading(contents.heading, sure[0].column, scale, "vocabulary")
        return _checked_scale(_Entry(reading, entry.values))
    candidates = [each.column for each in found] or _misspelt(contents, still_open)
    options = tuple(each for column in candidates for each in _ways(column, contents))
    if not options:
        return entry
    return _Entry(Reading(contents.heading), entry.values, sure=not own, options=options)


def _fits(column: Column, contents: Contents) -> bool:
    return bool(contents.first if column.kind is str else contents.numbers)


def _misspelt(contents: Contents, still_open: list[Column]) -> list[Column]:
    """The inputs that a heading is too like for a default to stand in for them."""
    words = normal_name(re.sub(r"[(\[].*", "", contents.heading[:80])).strip("_").split("_")
    core = "_".join(word for word in words if word not in _QUALIFIERS)
    if core in _LABELS:
        return []
    return [
        column
        for column in still_open
        if _fits(column, contents)
        and not (contents.percent and column.kind is not float)
        and (is_misspelt if column.in_place_of else is_near)(core, column.name)
    ]


def _ways(column: Column, contents: Contents) -> Iterator[Reading]:
    """The scales on which the numbers might be this input."""
    if column.in_percent:
        yield Reading(contents.heading, column, "percent")
        if max(contents.numbers) < 1:
            yield Reading(contents.heading, column, "fraction")
    else:
        too_large = column.kind is float and all(map(column.could_be_percentage, contents.numbers))
        yield Reading(contents.heading, column, "percent" if too_large else None)


def _checked_scale(entry: _Entry) -> _Entry:
    """`R0 (%)` over 0.98 is likelier a share under the wrong heading than a reliability of 1%."""
    heading, column, scale, _ = entry.reading
    if not (column and scale and column.usually_above):
        return entry
    contents = contents_of(heading, entry.values)
    low, high = column.usually_above, column.bounds[1]
    bare = replace(contents, first=[each for each in contents.first if "%" not in each]).numbers
    if not (bare and all(each < low <= 100 * each <= high for each in bare)):
        return entry
    options = Reading(heading, column, "fraction"), Reading(heading, column, "percent")
    return _Entry(Reading(heading), entry.values, sure=False, options=options)


def _unless_needless(entry: _Entry, entries: Sequence[_Entry]) -> _Entry:
    """A label that happens to have an input's name passes through, where it can change nothing.

    `life` in a table of `fixed` without a `time` is one, and so is a `reliability` of "high"
    beside a `fraction`.
    """
    heading, column, _, by = entry.reading
    if not (column and entry.name) or by == "user":
        return entry
    whole = {each.name for each in entries if not each.values.has_nulls()}
    is_spare = bool(column.in_place_of and column.only_with) and whole >= {*column.in_place_of}
    offered = {each.column.name for e in entries for each in e.options if each.column}
    if not _names(entries) | offered >= {*column.needs}:
        if by == "vocabulary" or is_spare:
            return _passed(entry)
        if column.idle_alone:
            return _Entry(Reading(heading, by="user"), entry.values)
    elif is_spare:
        partners = [e for e in entries if e.name in (column.name, *column.needs)]
        if not all(map(_is_usable, partners)):
            return _passed(entry)
    return entry


def _is_usable(entry: _Entry) -> bool:
    contents, column = contents_of(entry.reading.heading, entry.values), entry.reading.column
    low, high = column.bounds if column else (0, 0)
    are_bare = all(re.fullmatch(r"[\d.,e+\-% ]+", each) for each in contents.first)
    in_range = all(low <= each <= high for each in contents.numbers)
    return are_bare and in_range and len(contents.numbers) == len(contents.first)
