"""Every combination of a grid, in memory."""

import os
from contextlib import suppress
from pathlib import Path

import polars as pl

from relplan._catalog.grid import Grid, GridSource, as_grid, grid_block
from relplan._engine.pieces import Progress, solve_block
from relplan._engine.slips import warn_of_slips
from relplan._engine.threads import thread_count
from relplan._families.registry import family_named
from relplan._model.errors import InputError
from relplan._tables.series import frame_of, series

_BYTES_PER_VALUE = 16  # a table's own 8 or 16, and the room to build it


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
    warn_of_slips(family, block, grid.axes)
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
