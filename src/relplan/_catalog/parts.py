"""Compute parts and write them, each whole or not at all."""

import math
import os
import threading
import uuid
from collections.abc import Generator, Iterable
from pathlib import Path

import polars as pl

from relplan._catalog.grid import grid_block
from relplan._catalog.layout import Layout, PartName, checksum
from relplan._engine.pieces import empty_results, pieces, pieces_wanted, solve_into
from relplan._engine.threads import in_threads
from relplan._families.registry import family_named
from relplan._tables.parquet import to_bytes
from relplan._tables.series import frame_of, series

TEMPORARY = ".writing"


class _Part:
    """A part whose pieces are being solved, perhaps by several threads."""

    def __init__(self, layout: Layout, number: int, threads: int) -> None:
        self.layout, self.number = layout, number
        self.family = family_named(layout.grid.family)
        self.block = grid_block(layout.grid, layout.window(number))
        self.stored = empty_results(self.family, self.block.dims)
        share = math.ceil(len(layout.grid) / pieces_wanted(threads))
        self.windows = list(pieces(self.family, self.block, list(layout.grid.axes), share))
        self._unsolved, self._lock = len(self.windows), threading.Lock()

    def solve(self, window: tuple[slice, ...]) -> tuple[int, bool]:
        """The rows solved, and whether they were the last."""
        rows = solve_into(self.stored, self.family, self.block, window)
        with self._lock:
            self._unsolved -= 1
            return rows, not self._unsolved

    def write(self, folder: Path, axes: dict[str, tuple[object, pl.Series]]) -> None:
        """`axes` remembers the last part's input columns, most of which are this part's too."""
        columns = []
        for column in self.family.table_columns(self.layout.grid.axes):
            if column.name in self.stored:
                columns.append(
                    series(column, self.stored[column.name], self.block.dims, enums=True)
                )
                continue
            values = self.block.columns[column.name]
            key = self.block.dims, values.shape, values.tobytes()
            known = axes.get(column.name)
            if known is None or known[0] != key:
                known = axes[column.name] = key, series(column, values, self.block.dims, enums=True)
            columns.append(known[1])
        data = to_bytes(
            frame_of(columns, self.layout.rows(self.number)), self.layout.footer(self.number)
        )
        self.stored.clear()
        name = PartName(self.number, self.layout.parts, checksum(data))
        temporary = folder / f"{uuid.uuid4().hex}{TEMPORARY}"
        try:
            with temporary.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(folder / str(name))
        finally:
            temporary.unlink(missing_ok=True)


def write_parts(
    layout: Layout, numbers: Iterable[int], folder: Path, threads: int
) -> Generator[int, None, None]:
    """Write the parts, yielding counts of rows as they are solved.

    The thread that solves a part's last piece writes it, while the others start on the next.
    """
    axes: dict[str, tuple[object, pl.Series]] = {}

    def work(task: tuple[_Part, tuple[slice, ...]]) -> int:
        part, window = task
        rows, last = part.solve(window)
        if last:
            part.write(folder, axes)
        return rows

    parts = (_Part(layout, number, threads) for number in numbers)
    return in_threads(work, ((part, window) for part in parts for window in part.windows), threads)
