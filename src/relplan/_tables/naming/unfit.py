"""A column that is headed like an input, but none of whose cells could be that input, is a label.

`AC` over 230V is one. A cell that is only a poor way to write the input, such as `80 pcs` or a
confidence of 95, shows that the input was meant. It is left to be refused with its row.
"""

import re
from collections.abc import Collection, Sequence

import polars as pl

from relplan._model.columns import Column, missing
from relplan._model.senses import Contents, quantity
from relplan._model.vocabulary import parsed_heading
from relplan._tables.naming.entries import Entry, given_names

_PLAIN_SUFFIXES = {"", "%", "x", "max", "min", "pc", "pcs", "pieces", "ea", "unit", "units"}


def without_unfit(entries: list[Entry], columns: Collection[Column]) -> list[Entry]:
    """Only beside some input under its own name, and never at the cost of a required one."""

    def judged(entry: Entry) -> Entry:
        if not (entry.options or _may_be_label(entry)) or entry.must_ask:
            return entry
        others = [each for each in entries if each is not entry]
        if not any(each.name and each.reading.by != "vocabulary" for each in others):
            return entry
        needed = {each.name for each in missing(columns, given_names(others))}

        def stays(column: Column | None) -> bool:
            return column is not None and (
                not needed.isdisjoint((column.name, *column.in_place_of))
                or _could_hold(column, entry, others)
            )

        readings = entry.options or (entry.reading,)
        return entry if any(stays(each.column) for each in readings) else entry.passed()

    return [judged(entry) for entry in entries]


def _may_be_label(entry: Entry) -> bool:
    """`Confidence` is an everyday word too, as `match_weibull` is not."""
    _, column, _, by = entry.reading
    if not (column and entry.name) or by == "user":
        return False
    return by == "vocabulary" or (column.restates and "_" not in column.name)


def _could_hold(column: Column, entry: Entry, others: Sequence[Entry]) -> bool:
    if column.kind is str or entry.values.null_count() == len(entry.values):
        return True
    dtype, contents, units = entry.values.dtype, entry.contents, set[str | None]()
    if dtype.is_nested() or dtype.is_temporal() or dtype in (pl.Object, pl.Binary):
        return False
    if column.timed:  # `500 h` is a test time beside a life in hours, and `3 weeks` is a remark
        heading = parsed_heading(contents.heading)
        is_paired = column.needs and given_names(others) >= {*column.needs}
        if is_paired and len(heading.words) > 1 and contents.numbers:
            return True  # a `Test time` beside a life, which a default ratio must not replace
        timed = (each for each in others if each.reading.column and each.reading.column.timed)
        units = {heading.unit}.union(*(_units(each.contents) for each in timed))
    return not contents.first or any(_could_be(column, each, units) for each in contents.first)


def _units(contents: Contents) -> set[str | None]:
    suffixes = {found[1] for each in contents.first if (found := quantity(each))}
    return {parsed_heading(each).unit for each in (contents.heading, *suffixes)}


def _could_be(column: Column, cell: str, units: Collection[str | None]) -> bool:
    if not (found := quantity(cell)):
        return cell == "nan"
    number, suffix = found
    if suffix not in _PLAIN_SUFFIXES:
        return (parsed_heading(suffix).unit or "") in units
    low, high = column.bounds
    if high <= 1:
        return suffix == "%" or 0 < number < 1 or column.could_be_percentage(number)
    if column.timed or re.search(r"\d[.,]\d{3}\b", cell):  # 1,500 may be a whole number
        return True
    number /= 100 if suffix == "%" and not column.in_percent else 1
    return low <= number <= high and (column.kind is float or number % 1 == 0)
