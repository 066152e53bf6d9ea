"""One refusal for everything about a table's headings that only the user can settle."""

import itertools
from collections.abc import Collection, Iterator, Sequence

from relplan._model.columns import Column, ways_to_give
from relplan._model.errors import InputError
from relplan._model.vocabulary import parsed_heading
from relplan._tables.naming.readings import Reading, column_flag, headings_found

_SCALES = {
    "percent": ", with 0.1 meaning 0.1%",
    "fraction": ", with 0.1 meaning 10%",
    None: "",
}


def refuse(
    readings: Sequence[Reading],
    in_doubt: Sequence[tuple[str, Sequence[Reading]]],
    absent: Sequence[Column],
    columns: Collection[Column],
    others: Sequence[str],
) -> None:
    inputs = [(each, each.column) for each in readings if each.column and each.is_input]
    paragraphs = [
        *itertools.starmap(_meanings, in_doubt),
        *others,
        *_rivals(inputs),
        *_mixed_units(inputs),
        *(needs(ways_to_give(column, columns), column.help) for column in absent),
    ]
    if paragraphs:
        found = headings_found([each.heading for each in readings])
        raise InputError("\n".join([*dict.fromkeys(paragraphs), found]))


def needs(names: Sequence[str], meaning: str) -> str:
    return (
        f"The table needs {' or '.join(names)}: {meaning}. "
        f"If a column holds that, give {column_flag('HEADING', names[0])}."
    )


def _meanings(heading: str, options: Sequence[Reading]) -> str:
    named = [(each, each.column) for each in options if each.column]
    choices = [
        (column_flag(heading, each.target), _gist(column) + _SCALES[each.scale])
        for each, column in named
    ]
    choices.append((column_flag(heading), "Something else, which is not to be read"))
    width = max(len(flag) for flag, _ in choices)
    names = " or ".join(dict.fromkeys(column.name for _, column in named))
    lead = f"The column {heading!r} looks like {names}, but that is not certain. Say what it holds:"
    return "\n  ".join([lead, *(f"{flag:{width}}  {meaning}" for flag, meaning in choices)])


def _gist(column: Column) -> str:
    if not column.in_percent:
        return column.help
    meaning = column.help.partition(",")[0].rpartition(": ")[2]
    return meaning[0].upper() + meaning[1:]


def _rivals(inputs: Sequence[tuple[Reading, Column]]) -> Iterator[str]:
    """Two columns for one input. Two ways to say it, each under its own name, may yet agree."""
    for (first, one), (second, other) in itertools.combinations(inputs, 2):
        overlap = one.name in other.in_place_of or other.name in one.in_place_of
        if one is other or (overlap and "vocabulary" in (first.by, second.by)):
            name = other.name if one.in_place_of else one.name
            flags = dict.fromkeys(column_flag(each.heading) for each in (first, second))
            way_out = f"Leave one unread, with {' or '.join(flags)}."
            yield (
                f"The table has 2 columns for {name}: {first.heading!r} and {second.heading!r}. "
                + (way_out if len(flags) > 1 else "Remove one, or give it another heading.")
            )


def _mixed_units(inputs: Sequence[tuple[Reading, Column]]) -> Iterator[str]:
    units = {
        each: "hours" if column.per_hour else parsed_heading(each.heading).unit
        for each, column in inputs
        if column.per_hour or (column.timed and parsed_heading(each.heading).unit)
    }
    if len({*units.values()}) > 1 and any(each.by != "user" for each in units):
        found = (f"{each.heading!r} in {unit}" for each, unit in units.items())
        yield (
            f"The times are in different units: {', '.join(found)}. "
            "relplan converts none, so give them all in one."
        )
