"""Check a catalog: its files against their names and its grid, and its plans by a second route."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relplan._catalog.arguments import SAMPLE
from relplan._catalog.folder import Location, survey
from relplan._catalog.grid import grid_block
from relplan._catalog.layout import Layout, is_unaltered
from relplan._catalog.proving import findings_on
from relplan._engine.pieces import Progress
from relplan._engine.threads import in_threads, thread_count
from relplan._families.registry import family_named
from relplan._model.block import Block, Floats
from relplan._model.claims import Findings
from relplan._model.family import Family
from relplan._model.wording import InWords
from relplan._tables.parquet import READ_ERRORS, read_rows
from relplan._tables.series import encoded_series

_LISTED, _KEPT = 30, 10_000  # problems
_BATCHES, _BATCH_ROWS = 64, (32, 65_536)  # enough for even work and a lively progress bar


@dataclass(frozen=True)
class Verification(InWords):
    """What `verify` found. It is true if it found no fault."""

    problems: tuple[str, ...]
    parts: int
    """The parts that were read."""
    checked: int
    """The rows that were examined."""
    unfinished: int
    """Of those, the ones that could be neither proved nor shown to be wrong."""
    proved: int = 0
    """The rows whose every result, or claim that there is no plan, was proved."""
    rows: int = 0
    """The rows in the catalog."""

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = list(self.problems[:_LISTED])
        if len(self.problems) > _LISTED:
            lines.append("... and more.")
        verdict = "The catalog is sound" if self.proved == self.rows else "No fault was found"
        lines.append(
            f"{verdict if self.ok else 'The catalog FAILED verification'}. "
            f"Parts read: {self.parts:,}. Rows proved: {self.proved:,} of {self.rows:,}."
        )
        rest = {
            "wrong": self.checked - self.proved - self.unfinished,
            "beyond the checker's limits": self.unfinished,
            f"not examined{' (use --all)' * self.ok}": self.rows - self.checked,
        }
        if reasons := [f"{count:,} {reason}" for reason, count in rest.items() if count]:
            lines.append(f"Not proved: {', '.join(reasons)}.")
        return "\n".join(lines)


class _Batch(NamedTuple):
    path: Path
    asked: Block
    stored: Mapping[str, Floats]
    places: NDArray[np.intp]


def verify(
    catalog: Location,
    *,
    sample: int | None = 200,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Find missing, truncated, altered and foreign parts, and wrong plans.

    Every file is read. The results of `sample` rows, or of all if it is None, are proved by code
    that shares nothing with the searches. The sample is the same on every run.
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

    def examine(batch: _Batch) -> tuple[Path, int, Findings]:
        return batch.path, batch.places.size, findings_on(family, *batch[1:])

    texts: list[tuple[str, int, str]] = []
    checked = unfinished = wrong = 0
    batches = _batches(family, layout, found.parts, size, problems)
    for path, rows, findings in in_threads(examine, batches, thread_count(threads)):
        texts = sorted([*texts, *((path.name, *each) for each in findings.texts)])[:_KEPT]
        checked, wrong = checked + rows, wrong + len(findings.wrong)
        unfinished += len(findings.unproved - findings.wrong)
        if progress:
            progress(checked, size)
    problems += [f"{name}, row {place}, is wrong: {text}." for name, place, text in texts]
    proved = checked - wrong - unfinished
    return Verification(tuple(problems), len(found.parts), checked, unfinished, proved, total)


def _batches(
    family: Family, layout: Layout, parts: Mapping[int, Path], size: int, problems: list[str]
) -> Iterator[_Batch]:
    """Read each part, add what is wrong with it to `problems`, and yield its rows to prove."""
    total, random = len(layout.grid), np.random.default_rng(0)
    chosen = None if size == total else np.sort(random.choice(total, size, replace=False))
    starts = np.cumsum([0, *map(layout.rows, range(1, layout.parts + 1))])
    stride = int(np.clip(size // _BATCHES, *_BATCH_ROWS))
    for number, path in sorted(parts.items()):
        if not is_unaltered(path):
            problems.append(
                f"{path.name} is altered: its bytes do not match the checksum in its name."
            )
        asked = grid_block(layout.grid, layout.window(number))
        stored = _computed_columns(family, layout, asked, path)
        if isinstance(stored, str):
            problems.append(f"{path.name} is altered: {stored}.")
            continue
        rows = layout.rows(number)
        places = np.arange(rows) if chosen is None else chosen - starts[number - 1]
        places = places[(places >= 0) & (places < rows)]
        for first in range(0, places.size, stride):
            yield _Batch(path, asked, stored, places[first : first + stride])


def _computed_columns(
    family: Family, layout: Layout, asked: Block, path: Path
) -> dict[str, Floats] | str:
    """A part's results if its inputs are the grid's, or else what is wrong with it."""
    try:
        rows = read_rows([path], {})
    except READ_ERRORS:
        return "its rows cannot be read"
    if rows.height != (expected := np.prod(asked.dims)):
        return f"it has {rows.height:,} rows in place of {expected:,}"
    computed = {}
    for column in family.table_columns(layout.grid.axes):
        try:
            stored = encoded_series(column, rows[column.name])
        except READ_ERRORS:
            return f"its column {column.name} is missing or holds the wrong kind of value"
        if column.computed:
            computed[column.name] = stored
        if column.name in asked.columns:
            given = asked.columns[column.name]
            stored = stored.reshape(asked.dims) if stored.ndim else stored
            slack = 0.0 if column.name in layout.grid.axes else 1e-11 * np.abs(given)
            free = np.isnan(given) & (column.computed or np.isnan(stored))
            if not (free | (np.abs(stored - given) <= slack)).all():
                return f"its column {column.name} is not the grid's"
    return computed
