"""One error for all the bad rows of a table."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from relplan._model.block import Mask
from relplan._model.errors import InputError

ROWS_LISTED = 20

RowNumbers = Sequence[int] | pl.Series
"""What to call each row in a message: its line in a file, or its index."""


def refuse_rows(causes: Iterable[tuple[Mask, str]], row_numbers: RowNumbers | None) -> None:
    """Raise one InputError for the rows under any of the masks, each with its cause."""
    found = [(np.flatnonzero(mask).tolist(), cause) for mask, cause in causes]
    if count := sum(len(rows) for rows, _ in found):
        problems = [(row, cause) for rows, cause in found for row in rows[:ROWS_LISTED]]
        raise bad_rows_error(problems, count, row_numbers)


def bad_rows_error(
    problems: list[tuple[int, str]], count: int, row_numbers: RowNumbers | None = None
) -> InputError:
    """One error for `count` problems, of which `problems` holds the first (row index, cause)."""
    lines = [
        f"row {row if row_numbers is None else row_numbers[row]}: {cause}"
        for row, cause in sorted(problems)[:ROWS_LISTED]
    ]
    if count == 1:
        return InputError(f"In {lines[0]}")
    if count > len(lines):
        lines.append(f"and {count - len(lines):,} more.")
    return InputError("\n  ".join([f"The table has {count:,} problems:", *lines]))
