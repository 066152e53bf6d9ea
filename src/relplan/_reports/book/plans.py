"""A chapter's plans: read or solved, proved by the second opinion, and rounded safely for print."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relplan._catalog.folder import Location
from relplan._catalog.grid import Grid
from relplan._catalog.proving import findings_on
from relplan._catalog.read import narrowed, select
from relplan._catalog.sweep import sweep
from relplan._catalog.table import table
from relplan._engine.rounding import as_printed
from relplan._engine.threads import in_threads, thread_count
from relplan._families.registry import family_named
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.columns import Role
from relplan._model.errors import InputError, NoPlanError
from relplan._model.family import Family
from relplan._model.status import INFEASIBLE
from relplan._reports.book.outline import Filter
from relplan._tables.intake import series_block
from relplan._tables.series import encoded_series, frame_of, series
from relplan._version import __version__

MOST_ROWS = 100_000
_MOST_SIFTED = 10**7  # rows of a grid that are solved only to be filtered by a result
_BATCHES, _BATCH_ROWS = 32, (256, 2048)

Report = Callable[[str, int, int], None]
"""Hears of the work in hand, how much is done, and how much there is, or 0 if that is unknown."""


class Selection(NamedTuple):
    grid: Grid
    rows: pl.DataFrame
    version: str
    """Of the relplan that solved them."""


@dataclass(frozen=True)
class Plans:
    family: Family
    selection: Selection
    printed: pl.DataFrame
    """Every column of the family, with what was solved for rounded safely."""
    unproved: Mask
    refuted: Mask

    @property
    def planned(self) -> Mask:
        """The rows that have a plan to print."""
        has_plan: Mask = self.printed["status"].is_in(["ok", "risk_exceeded"]).to_numpy()
        return has_plan & ~self.refuted

    def row(self, index: int) -> dict[str, Any]:
        return self.printed.row(index, named=True)


def selected(source: Grid | Location, where: Filter, room: int, report: Report) -> Selection:
    """The rows that match, if there are no more than `room`."""
    if isinstance(source, Grid):
        selection = _solved(narrowed(source, where), where, room, report)
    else:
        layout, rows = select(source, where, room + 1)
        selection = Selection(layout.grid, rows, layout.version)
    if selection.rows.height > room:
        raise _too_many(selection.grid, room)
    if selection.rows.is_empty():
        raise NoPlanError("No row matches.", "off_grid")
    return selection


def _solved(grid: Grid, where: Filter, room: int, report: Report) -> Selection:
    sifted, progress = where.keys() - grid.axes.keys(), partial(report, "Solving")
    if len(grid) > (_MOST_SIFTED if sifted else room):
        raise _too_many(grid, room)
    if not sifted:
        return Selection(grid, table(grid, progress=progress), __version__)
    with tempfile.TemporaryDirectory() as folder:
        catalog = sweep(grid, Path(folder, "catalog"), progress=progress)
        return Selection(grid, select(catalog, where, room + 1)[1], __version__)


def _too_many(grid: Grid, room: int) -> InputError:
    name = max(grid.axes, key=lambda each: len(grid.axes[each]))
    earlier = f"earlier chapters have {MOST_ROWS - room:,}, " * (room < MOST_ROWS)
    return InputError(
        f"A handbook holds at most {MOST_ROWS:,} rows, {earlier}and more are selected from the "
        f"{len(grid):,} of the grid. Filter first, such as by {name}={grid.axes[name][0]}."
    )


def proved(selection: Selection, report: Report) -> Plans:
    """The inputs come from the axes, as in `verify`, so that what is proved is what is printed."""
    grid, rows, _ = selection
    family, size = family_named(grid.family), rows.height
    asked = series_block(family, rows.select(*grid.axes).to_dict(), size)
    stored = {
        column.name: np.broadcast_to(encoded_series(column, rows[column.name]), size)
        for column in family.columns.values()
        if column.computed and column.name in rows.columns
    }
    solvable = {name: stored[name] for name in stored if family.columns[name].role is Role.SOLVABLE}
    solved = asked.filled(**solvable)
    values = {
        name: np.array(np.broadcast_to(stored.get(name, asked.columns.get(name, np.nan)), size))
        for name in family.columns
    }
    unproved, refuted = np.zeros(size, bool), np.zeros(size, bool)

    def examine(places: NDArray[np.intp]) -> int:
        findings = findings_on(family, asked, stored, places)
        unproved[list(findings.unproved - findings.wrong)] = True
        refuted[list(findings.wrong)] = True
        chosen = np.zeros(size, bool)
        chosen[places] = (stored["status"][places] < INFEASIBLE) & ~refuted[places]
        for name, each in _rounded(family, solved, chosen, grid).items():
            values[name][chosen] = each
        return places.size

    stride, done = int(np.clip(size // _BATCHES, *_BATCH_ROWS)), 0
    batches = (np.arange(first, min(first + stride, size)) for first in range(0, size, stride))
    for examined in in_threads(examine, batches, thread_count(None)):
        report("Verifying", done := done + examined, size)
    return Plans(family, selection, _frame(family, values, size), unproved, refuted)


def _rounded(family: Family, solved: Block, chosen: Mask, grid: Grid) -> Results:
    return as_printed(family, solved.take(chosen), grid.axes) if chosen.any() else {}


def _frame(family: Family, values: dict[str, Floats], size: int) -> pl.DataFrame:
    return frame_of([series(family.columns[n], each, (size,)) for n, each in values.items()], size)
