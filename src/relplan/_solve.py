"""Many plans in memory: a list of requirements, or every combination of a grid."""

import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from relplan._block import Block
from relplan._columns import Column
from relplan._engine import Progress, broken_rules, make_block, solve_block
from relplan._errors import InputError
from relplan._families import family_named
from relplan._family import STATUSES, Family
from relplan._files.read import user_table
from relplan._frames import RowNumbers, checked_series, refuse_rows
from relplan._grid import Grid, GridSource, as_grid, grid_block
from relplan._series import encoded_series, frame_of, series
from relplan._threads import for_columns, thread_count

_BYTES_PER_VALUE = 16  # a table's own 8 or 16, and the room to build it


def solve(
    family: str, rows: Any, *, threads: int | None = None, progress: Progress | None = None
) -> pl.DataFrame:
    """One plan for each row, in order.

    `rows` is a Polars, Arrow or pandas table, a mapping of arrays and scalars that broadcast, or
    the path of a CSV, TSV, XLSX or Parquet file. A null means the default, or the quantity to solve
    for. The result holds the columns that relplan does not know, then the inputs with their
    defaults filled in, then the results. A row with no plan has a `status` that says why.
    `progress(done, total)` is called as rows finish.
    """
    declared = family_named(family)
    frame, row_numbers = user_table(rows, declared.columns.values())
    return solve_frame(declared, frame, threads, progress, row_numbers)


def solve_frame(
    family: Family,
    frame: pl.DataFrame,
    threads: int | None = None,
    progress: Progress | None = None,
    row_numbers: RowNumbers | None = None,
) -> pl.DataFrame:
    threads = thread_count(threads)
    given = checked_series(frame, family.columns.values(), row_numbers, threads)
    _warn_of_replaced(family, frame)
    block = series_block(family, given, frame.height)
    _refuse_broken_rows(family, block, row_numbers)
    values = block.columns | solve_block(family, block, threads, progress=progress)

    def output(column: Column) -> tuple[str, pl.Series]:
        if column.name in given and not given[column.name].has_nulls():
            return column.name, given[column.name]
        return column.name, series(column, values[column.name], block.dims)

    columns = family.table_columns(given)
    built = dict(for_columns(output, columns, frame.height, threads))
    passed = [frame[name] for name in frame.columns if name not in family.columns]
    return frame_of([*passed, *(built[column.name] for column in columns)], frame.height)


def series_block(family: Family, given: Mapping[str, pl.Series], rows: int) -> Block:
    """A block from checked series."""
    inputs = (column for column in family.inputs.values() if column.name in given)
    columns = {column.name: encoded_series(column, given[column.name]) for column in inputs}
    whole = [name for name in columns if not given[name].has_nulls()]
    return make_block(family, columns, (rows,), whole)


def _warn_of_replaced(family: Family, frame: pl.DataFrame) -> None:
    results = [
        name for name in frame.columns if name in family.columns.keys() - family.inputs.keys()
    ]
    was_solved = "status" in results and set(map(str, frame["status"].head(100))) <= {*STATUSES}
    if results and not was_solved:
        logging.getLogger("relplan").warning(
            "These columns are replaced by results of the same name: %s.", ", ".join(results)
        )


def _refuse_broken_rows(family: Family, block: Block, row_numbers: RowNumbers | None) -> None:
    broken = [
        (np.broadcast_to(mask, block.dims), rule.message)
        for rule, mask in broken_rules(family.refusals, block)
    ]
    for mask, message in broken:
        if mask.size > 1 and mask.all():
            raise InputError(message)
    refuse_rows(broken, row_numbers)


def table(
    grid: GridSource, *, threads: int | None = None, progress: Progress | None = None
) -> pl.DataFrame:
    """A plan for every combination of a grid, in memory, with the last axis varying fastest.

    `grid` is a `Grid` or the path of a grid file. One that would not fit is refused: use `sweep`.
    """
    grid = as_grid(grid)
    family = family_named(grid.family)
    columns = family.table_columns(grid.axes)
    _refuse_too_large(grid, len(columns))
    block = grid_block(grid)
    values = block.columns | solve_block(
        family, block, thread_count(threads), list(grid.axes), progress
    )
    return frame_of([series(c, values[c.name], block.dims) for c in columns], len(grid))


def _refuse_too_large(grid: Grid, columns: int) -> None:
    needed, available = len(grid) * columns * _BYTES_PER_VALUE, _memory()
    if needed > available:
        raise InputError(
            f"A table of {len(grid):,} rows needs about {needed / 2**30:,.1f} GiB of memory, and "
            f"there is {available / 2**30:,.1f} GiB. Use `sweep`, which streams to disk."
        )


def _memory() -> float:
    """The machine's memory in bytes, or the container's limit if that is less."""
    limits = [8.0 * 2**30]
    if hasattr(os, "sysconf"):
        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)
