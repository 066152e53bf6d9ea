"""A label that happens to have an input's name passes through, where it can change nothing.

`life` or `time` alone in a table of `fixed` is one, and so is a `reliability` of "high" beside a
`fraction`.
"""

import re
from collections.abc import Sequence

import polars as pl

from relplan._tables.naming.entries import Entry, given_names, offered_names
from relplan._tables.naming.readings import Reading


def unless_needless(entry: Entry, entries: Sequence[Entry], in_file: bool) -> Entry:
    heading, column, _, by = entry.reading
    if entry.options and not entry.must_ask:
        return _unless_alone(entry, entries)
    if not (column and entry.name) or by == "user":
        return entry
    whole = {each.name for each in entries if not each.values.has_nulls()}
    is_spare = column.restates and whole >= {*column.in_place_of}
    if given_names(entries) | offered_names(entries) >= {*column.needs}:
        partners = [each for each in entries if each.name in (column.name, *column.needs)]
        are_usable = not is_spare or all(_is_usable(each, in_file) for each in partners)
        return entry if are_usable else entry.passed()
    if by == "vocabulary" or is_spare:
        return entry.passed()
    if column.idle_alone:
        return Entry(Reading(heading, by="user"), entry.values)
    return entry.passed() if column.restates else entry


def _unless_alone(entry: Entry, entries: Sequence[Entry]) -> Entry:
    """`Hours` may be a time or a life. With no column to be the other, it is no use as either."""
    others = [each for each in entries if each is not entry]
    present = given_names(others) | offered_names(others)
    is_of_use = any(each.column and present >= {*each.column.needs} for each in entry.options)
    return entry if is_of_use else entry.passed()


def _is_usable(entry: Entry, in_file: bool) -> bool:
    """Whether it can be held against the input that it restates.

    A `Time` and a `Life` beside their ratio are often in two units, or the ratio is rounded. Only
    their exact names, which a solved table has, say otherwise.
    """
    contents, column = entry.contents, entry.reading.column
    if column and column.timed and contents.heading != column.name:
        return False
    dtype, are_percentages = entry.values.dtype, all("%" in each for each in contents.first)
    is_spelt = dtype == pl.String and (in_file or are_percentages or entry.reading.scale)
    if not (dtype.is_numeric() or dtype == pl.Null or is_spelt):
        return False
    low, high = column.bounds if column else (0, 0)
    are_bare = all(re.fullmatch(r"[\d.,e+\-% ]+", each) for each in contents.first)
    in_range = all(low <= each <= high for each in contents.numbers)
    return are_bare and in_range and len(contents.numbers) == len(contents.first)
