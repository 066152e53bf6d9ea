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
    if column.restates and _holds_only_words(entry):
        return entry.passed()
    whole = {each.name for each in entries if not each.values.has_nulls()}
    is_spare = column.restates and whole >= {*column.in_place_of}
    if given_names(entries) | offered_names(entries) >= {*column.needs}:
        partners = [each for each in entries if each.name in (column.name, *column.needs)]
        return entry.passed() if is_spare and not all(map(_is_usable, partners)) else entry
    if by == "vocabulary" or is_spare:
        return entry.passed()
    return Entry(Reading(heading, by="user"), entry.values) if column.idle_alone else entry


def _holds_only_words(entry: Entry) -> bool:
    """As a `Confidence` of high, medium and low does."""
    contents = entry.contents
    if not contents.first or contents.numbers:
        return False
    return all(each.replace(" ", "").isalpha() and each != "nan" for each in contents.words)


def _is_usable(entry: Entry) -> bool:
    """Whether it can be held against the input that it restates.

    A `Time` and a `Life` beside their ratio are often in two units, or the ratio is rounded. Only
    their exact names, which a solved table has, say otherwise.
    """
    contents, column = entry.contents, entry.reading.column
    if column and column.timed and contents.heading != column.name:
        return False
    low, high = column.bounds if column else (0, 0)
    are_bare = all(re.fullmatch(r"[\d.,e+\-% ]+", each) for each in contents.first)
    in_range = all(low <= each <= high for each in contents.numbers)
    return are_bare and in_range and len(contents.numbers) == len(contents.first)
