"""Read a heading by the words of the trade and the cells under it, or list what it might mean."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from relplan._model.columns import Column
from relplan._model.senses import Contents
from relplan._model.spelling import is_misspelt, is_near
from relplan._model.vocabulary import meanings, own_words, parsed_heading
from relplan._tables.naming.entries import Entry, given_names, is_solved, open_inputs
from relplan._tables.naming.readings import Reading, Scale

_LABELS = {"lot", "line", "group", "file", "site", "date", "list"}  # each a slip from some input
_QUALIFIERS = {"risk", "level", "limit", "value", "param", "parameter", "factor", "type", "test"}


def by_vocabulary(entries: list[Entry], columns: Collection[Column]) -> list[Entry]:
    still_open = open_inputs(entries, columns)
    solved = any(is_solved(e.reading, e.values) for e in entries)
    possible = [
        {entry.name}
        if entry.name
        else {m.column.name for m in meanings(entry.reading.heading, columns)}
        for entry in entries
    ]
    named = given_names(entries)

    def under(word: str) -> Contents | None:
        undecided = (each for each in entries if each.reading.by != "user")
        headed = (e for e in undecided if parsed_heading(e.reading.heading).words == (word,))
        return next((each.contents for each in headed), None)

    found = []
    for place, entry in enumerate(entries):
        _, column, _, by = entry.reading
        if by == "user" or (column and not entry.name and solved):
            found.append(entry)
        elif column and entry.name and not any(column.name in s.headings for s in column.senses):
            found.append(_with_checked_scale(entry))
        else:
            beside = set().union(*possible[:place], *possible[place + 1 :])
            contents = replace(entry.contents, beside=beside, named=named, under=under)
            found.append(_interpreted(entry, contents, still_open, columns))
    return found


def _interpreted(
    entry: Entry, contents: Contents, still_open: list[Column], columns: Collection[Column]
) -> Entry:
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
        return _with_checked_scale(entry)
    if not own and len(sure) == 1:
        reading = Reading(contents.heading, sure[0].column, scale, "vocabulary")
        return _with_checked_scale(Entry(reading, entry.values))
    candidates = [each.column for each in found] or _misspelt(contents, still_open)
    options = tuple(each for column in candidates for each in _ways(column, contents))
    return entry.in_doubt(options, must_ask=bool(own)) if options else entry


def _fits(column: Column, contents: Contents) -> bool:
    return bool(contents.first if column.kind is str else contents.numbers)


def _misspelt(contents: Contents, still_open: list[Column]) -> list[Column]:
    """The inputs that a heading is too like for a default to stand in for them."""
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", contents.heading[:80].lower()))
    core = "_".join(word for word in words if word not in _QUALIFIERS)
    if core in _LABELS:
        return []
    return [
        column
        for column in still_open
        if _fits(column, contents)
        and not (contents.percent and column.kind is not float)
        and (is_misspelt if column.in_place_of or column.crowded else is_near)(core, column.name)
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


def _with_checked_scale(entry: Entry) -> Entry:
    """`R0 (%)` over 0.98 is likelier a share under the wrong heading than a reliability of 1%."""
    heading, column, scale, _ = entry.reading
    if not (column and scale and column.usually_above):
        return entry
    contents = entry.contents
    low, high = column.usually_above, column.bounds[1]
    unmarked = [each for each in contents.first if "%" not in each]
    bare = replace(contents, find_first=lambda: unmarked).numbers
    if not (bare and all(each < low <= 100 * each <= high for each in bare)):
        return entry
    options = Reading(heading, column, "fraction"), Reading(heading, column, "percent")
    return entry.in_doubt(options, must_ask=True)
