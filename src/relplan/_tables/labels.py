"""The columns that pass through to the result, such as a part number."""

from collections.abc import Collection, Mapping, Sequence

import polars as pl

from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._tables import numbers
from relplan._tables.cells import TYPED, Cells, Original, Originals
from relplan._tables.naming.readings import Reading, by_name, headings_found


def passed_through(
    cells: Cells, readings: Sequence[Reading], columns: Collection[Column]
) -> tuple[dict[str, pl.Series], Originals]:
    """The labels by name, and those of a workbook's cells that their text does not describe."""
    labels: dict[str, pl.Series] = {}
    originals = {}
    for place, reading in enumerate(readings):
        if reading.column:
            continue
        name, values = _free_name(reading, readings, columns), cells.columns[place]
        if name in labels:
            raise InputError(
                f"The table has 2 columns named {name}. Remove one, or give it another heading. "
                + headings_found(cells.headings)
            )
        if cells.originals and cells.row_numbers is not None:
            values, originals[name] = _untyped(values, cells.originals[place], cells.row_numbers)
        labels[name] = values.alias(name)
    return labels, originals


def _free_name(reading: Reading, readings: Sequence[Reading], columns: Collection[Column]) -> str:
    """A label keeps its heading, unless the result has a column that it would be taken for."""
    namesake = by_name(reading.heading, columns).column
    if namesake is None or (
        namesake.only_with and all(namesake != each.column for each in readings)
    ):
        return reading.heading
    is_distinct = reading.heading != namesake.name and not any(r.by == "user" for r in readings)
    return reading.heading if is_distinct else f"{reading.heading} (unread)"


def _untyped(
    values: pl.Series, by_number: Mapping[int, Original], row_numbers: pl.Series
) -> tuple[pl.Series, dict[int, Original]]:
    """Numbers if a workbook's column holds nothing else, and otherwise text."""
    typed = values.str.starts_with(TYPED)
    originals = {row: by_number[n] for row, n in enumerate(row_numbers) if n in by_number}
    if not typed.any():
        return values, originals
    text, read = values.str.strip_prefix(TYPED), numbers.parsed(values, ".", ",")[0]
    if not typed.all():
        return text, {row: (read[row], None) for row in typed.arg_true()} | originals
    whole = text.cast(pl.Int64, strict=False)
    return whole if whole.count() == text.count() else read, originals
