"""Check a catalog: its files against their names and its grid, and its plans by a second route."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from relplan._catalog.arguments import SAMPLE
from relplan._catalog.folder import Location, survey
from relplan._catalog.grid import grid_block
from relplan._catalog.layout import Layout, is_unaltered
from relplan._engine.encoding import row_block
from relplan._engine.pieces import Progress
from relplan._engine.solving import broken_rules
from relplan._families.registry import family_named
from relplan._model.columns import settled
from relplan._model.family import Family, Row
from relplan._model.status import STATUSES
from relplan._recheck.plain import TooLarge
from relplan._tables.parquet import READ_ERRORS, read_rows
from relplan._tables.series import encoded_series

_LISTED = 30


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true if the catalog is sound."""

    problems: tuple[str, ...]
    parts: int
    """The parts that were read."""
    checked: int
    """The rows that were solved again."""
    unfinished: int
    """Of those, the ones too large for the slow route to finish."""

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = list(self.problems[:_LISTED])
        if len(self.problems) > _LISTED:
            lines.append(f"... and {len(self.problems) - _LISTED:,} more.")
        verdict = "The catalog is sound" if self.ok else "The catalog FAILED verification"
        lines.append(
            f"{verdict}. Parts read: {self.parts:,}. Plans checked again: {self.checked:,}."
        )
        if self.unfinished:
            lines.append(f"Of those, {self.unfinished:,} were too large to check in full.")
        return "\n".join(lines)


def verify(
    catalog: Location, *, sample: int | None = 200, progress: Progress | None = None
) -> Verification:
    """Find missing, truncated, altered and foreign parts, and wrong plans.

    Every file is read. The risks and the minimality of `sample` rows, or of all if it is None, are
    checked by code that shares nothing with the searches. The sample is the same on every run.
    """
    size = None if sample is None else int(SAMPLE.check(sample))
    found = survey(catalog)
    foreign = (
        entry.name
        for entry in found.strangers
        if entry.suffix != ".parquet" or entry.name[0] == "."
    )
    problems = [
        *found.problems,
        *(f"{name} is foreign: a catalog holds only its parts." for name in foreign),
    ]
    if not (layout := found.layout):
        return Verification(tuple(problems), 0, 0, 0)
    family, total = family_named(layout.grid.family), len(layout.grid)
    size = total if size is None else min(size, total)
    chosen = (
        None
        if size == total
        else np.sort(np.random.default_rng(0).choice(total, size, replace=False))
    )
    starts = np.cumsum([0, *map(layout.rows, range(1, layout.parts + 1))])
    checked = unfinished = 0
    for number, path in sorted(found.parts.items()):
        faults, rows = _read_part(family, layout, number, path)
        problems += [f"{path.name} is altered: {fault}." for fault in faults]
        if rows is None:
            continue
        places = np.arange(rows.height) if chosen is None else chosen - starts[number - 1]
        places = places[(places >= 0) & (places < rows.height)]
        for place in places.tolist():
            try:
                for fault in _row_faults(family, rows.row(place, named=True), layout.grid.axes):
                    problems.append(f"{path.name}, row {place}, is wrong: {fault}.")
            except TooLarge:
                unfinished += 1
            checked += 1
            if progress:
                progress(checked, size)
    return Verification(tuple(problems), len(found.parts), checked, unfinished)


def _read_part(
    family: Family, layout: Layout, number: int, path: Path
) -> tuple[list[str], pl.DataFrame | None]:
    """What is wrong with a part as a file, and its rows if they are the grid's."""
    faults = [] if is_unaltered(path) else ["its bytes do not match the checksum in its name"]
    try:
        rows = read_rows([path], {})
    except READ_ERRORS:
        return [*faults, "its rows cannot be read"], None
    block = grid_block(layout.grid, layout.window(number))
    if rows.height != layout.rows(number):
        return [*faults, f"it has {rows.height:,} rows in place of {layout.rows(number):,}"], None
    given = settled(family.inputs.values(), layout.grid.axes)
    for column in family.table_columns(layout.grid.axes):
        try:
            stored = encoded_series(column, rows[column.name])
        except READ_ERRORS:
            return [
                *faults,
                f"its column {column.name} is missing or holds the wrong kind of value",
            ], None
        if column.name in given or not column.computed:
            expected = block.columns[column.name]
            stored = stored.reshape(block.dims) if stored.ndim else stored
            if not np.allclose(
                stored,
                expected,
                rtol=0 if column.name in layout.grid.axes else 1e-12,
                atol=0,
                equal_nan=True,
            ):
                return [*faults, f"its column {column.name} is not the grid's"], None
    return faults, rows


def _row_faults(family: Family, row: Row, given: Collection[str]) -> Iterator[str]:
    inputs = row_block(family, {name: row[name] for name in given})
    invalid = any(broken_rules(family.rules, inputs))
    if row["status"] not in STATUSES or invalid != (row["status"] == "invalid"):
        yield f"status is {row['status']}, but the inputs are {'not ' * invalid}valid together"
    elif not invalid:
        try:
            with np.errstate(all="ignore"):
                yield from family.recheck(row, settled(family.inputs.values(), given))
        except (TypeError, ValueError, IndexError, ArithmeticError) as error:
            yield f"its values do not form a plan ({error})"
