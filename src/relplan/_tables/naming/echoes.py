"""An unread column that repeats what the inputs say must agree with them, as Re2 does with Ac2."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import polars as pl

from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._model.senses import Echo, quantity
from relplan._tables.cells import TYPED, Cells
from relplan._tables.naming.contents import contents_of
from relplan._tables.naming.readings import Reading, column_flag

_GROUPED = re.compile(r"\d{1,3}([.,]\d{3})+")  # as in 1,250, which `quantity` takes for 1.25


def agreeing(
    cells: Cells,
    readings: Sequence[Reading],
    inputs: Mapping[str, pl.Series],
    columns: Collection[Column],
) -> Iterator[str]:
    """The headings of such columns. One that disagrees is refused."""
    echoes = [each for column in columns for each in column.echoes if inputs.keys() >= {*each.of}]
    for reading, values in zip(readings, cells.columns, strict=True):
        for echo in echoes if reading.is_unread else ():
            if echo.fits(contents_of(reading.heading, values)):
                _compare(echo, reading.heading, values, inputs, cells)
                yield reading.heading


def _compare(
    echo: Echo, heading: str, values: pl.Series, inputs: Mapping[str, pl.Series], cells: Cells
) -> None:
    rows = zip(values.to_list(), *(inputs[name].to_list() for name in echo.of), strict=True)
    for place, (cell, *given) in enumerate(rows):
        text = str(cell).removeprefix(TYPED).strip()
        if None in given or not (found := quantity(text)):
            continue
        expected = echo.expected(*given)
        count = int(re.sub(r"\D", "", text)) if _GROUPED.fullmatch(text) else found[0]
        if expected not in (found[0], count):
            row = place if cells.row_numbers is None else cells.row_numbers[place]
            stated = " and ".join(map("{}={}".format, echo.of, given))
            raise InputError(
                f"In row {row}, {heading!r} is {text:.20}, but with {stated} it would be "
                f"{expected}. {echo.advice} If it is something else, give {column_flag(heading)}."
            )
