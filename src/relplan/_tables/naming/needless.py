"""A label that happens to have an input's name passes through, where it can change nothing.

`life` in a table of `fixed` without a `time` is one, and so is a `reliability` of "high" beside a
`fraction`.
"""

import re
from collections.abc import Sequence

from relplan._tables.naming.entries import Entry, given_names, offered_names
from relplan._tables.naming.readings import Reading


def unless_needless(entry: Entry, entries: Sequence[Entry]) -> Entry:
    heading, column, _, by = entry.reading
    if not (column and entry.name) or by == "user":
        return entry
    whole = {each.name for each in entries if not each.values.has_nulls()}
    is_spare = column.restates and whole >= {*column.in_place_of}
    if given_names(entries) | offered_names(entries) >= {*column.needs}:
        partners = [each for each in entries if each.name in (column.name, *column.needs)]
        return entry.passed() if is_spare and not all(map(_is_usable, partners)) else entry
    if by == "vocabulary" or is_spare:
        return entry.passed()
    return Entry(Reading(heading, by="user"), entry.values) if column.idle_alone else entry


def _is_usable(entry: Entry) -> bool:
    contents, column = entry.contents, entry.reading.column
    low, high = column.bounds if column else (0, 0)
    are_bare = all(re.fullmatch(r"[\d.,e+\-% ]+", each) for each in contents.first)
    in_range = all(low <= each <= high for each in contents.numbers)
    return are_bare and in_range and len(contents.numbers) == len(contents.first)
