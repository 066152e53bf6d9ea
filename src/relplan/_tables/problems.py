"""One error for all the bad rows of a table."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relplan._model.block import Mask
from relplan._model.errors import InputError

_ROWS_LISTED = 20

RowNumbers = pl.Series | None
"""What to call each row in a message: its line in a file, or else its index."""


class Fault(NamedTuple):
    """One kind of problem: the indices of the rows that have it, and its words for one of them."""

    rows: NDArray[np.integer]
    cause: Callable[[int], str]


def fault(mask: Mask, cause: str) -> Fault:
    return Fault(np.flatnonzero(mask), lambda row: cause)


def refuse_rows(faults: Iterable[Fault], row_numbers: RowNumbers) -> None:
    """Raise one InputError for all the faults, if any has a row."""
    faults = list(faults)
    problems = sorted(
        (row, each.cause(row)) for each in faults for row in each.rows[:_ROWS_LISTED].tolist()
    )
    lines = [
        f"row {row if row_numbers is None else row_numbers[row]}: {cause}"
        for row, cause in problems[:_ROWS_LISTED]
    ]
    count = sum(each.rows.size for each in faults)
    if count == 1:
        raise InputError(f"In {lines[0]}")
    if count > len(lines):
        lines.append(f"and {count - len(lines):,} more.")
    if count:
        raise InputError("\n  ".join([f"The table has {count:,} problems:", *lines]))
