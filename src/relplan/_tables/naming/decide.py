"""Name a table's columns: by the user's word, else by an input's own name, else by the trade's.

A heading is read only if it surely means one input. One that may mean an input which would
otherwise be missing is refused, with each meaning. Any other passes through.
"""

from collections.abc import Collection, Iterator, Sequence

import polars as pl

from relplan._model.columns import Column, missing
from relplan._model.status import STATUSES
from relplan._tables.naming import doubts
from relplan._tables.naming.entries import Entry, given_names, open_inputs
from relplan._tables.naming.interpret import by_vocabulary
from relplan._tables.naming.needless import unless_needless
from relplan._tables.naming.readings import Choices, Reading, by_name, chosen_readings, column_flag
from relplan._tables.naming.unfit import without_unfit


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
        Entry(chosen.get(place) or by_name(heading, columns), cells)
        for place, (heading, cells) in enumerate(zip(headings, values, strict=True))
    ]
    entries = _without_rivals(entries, in_file)
    entries = without_unfit(by_vocabulary(entries, columns), columns)
    entries = [unless_needless(entry, entries, in_file) for entry in entries]
    still_open = open_inputs(entries, columns)
    in_doubt = [
        (entry.reading.heading, options)
        for entry in entries
        if (options := [o for o in entry.options if entry.must_ask or o.column in still_open])
    ]
    readings = [entry.reading for entry in entries]
    offered = {each.column.name for _, options in in_doubt for each in options if each.column}
    absent = missing(columns, given_names(entries) | offered)
    doubts.refuse(readings, in_doubt, absent, columns, list(_disguised(entries, still_open)))
    return readings


def _disguised(entries: list[Entry], still_open: Collection[Column]) -> Iterator[str]:
    disguises = [each for column in still_open for each in column.disguises]
    for entry in entries if disguises else ():
        if not (entry.name or entry.options or entry.reading.by == "user"):
            heading, contents = entry.reading.heading, entry.contents
            for each in (each for each in disguises if each.fits(contents)):
                advice = each.advice.format(heading=heading)
                way_out = f"If it is something else, give {column_flag(heading)}."
                yield f"The column {heading!r} {advice} {way_out}"


def _holds_other_words(entry: Entry, result: Column) -> bool:
    """A `Code` over part numbers is no code letter from an earlier run, and must not be lost."""
    if not result.choices or result.choices == STATUSES:
        return False
    return not {*entry.contents.first} <= result.spellings.keys()


def _without_rivals(entries: list[Entry], in_file: bool) -> list[Entry]:
    """The user's choice for an input prevails. So does its exact name, in a program's table."""
    chosen = {entry.name for entry in entries if entry.reading.by == "user"}
    exact = set() if in_file else {e.name for e in entries if e.name == e.reading.heading}

    def loses(entry: Entry) -> bool:
        heading, column, _, by = entry.reading
        if column is None or by == "user":
            return False
        if entry.name is None:  # a result, which a program's table has under its exact name only
            return (not in_file and heading != column.name) or _holds_other_words(entry, column)
        return entry.name in chosen or (entry.name in exact and heading != entry.name)

    return [entry.passed() if loses(entry) else entry for entry in entries]
