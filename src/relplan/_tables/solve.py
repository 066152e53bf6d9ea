"""A plan for each row of a user's table."""

import itertools
import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from relplan._engine.encoding import row_at
from relplan._engine.pieces import Progress, solve_block
from relplan._engine.slips import warn_of_slips
from relplan._engine.solving import broken_rules
from relplan._engine.threads import for_columns, thread_count
from relplan._families.registry import family_named
from relplan._model.block import Block
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._model.family import Family, Rule
from relplan._tables.intake import Table, read_table, series_block
from relplan._tables.naming.readings import headings_found
from relplan._tables.problems import fault, refuse_rows
from relplan._tables.series import frame_of, series


def solve(
    family: str,
    rows: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """One plan for each row, in order.

    `rows` is a Polars, Arrow or pandas table, a mapping of arrays and scalars that broadcast, or
    the path of a CSV, TSV, XLSX or Parquet file. A null means the default, or the quantity to solve
    for. The result holds the columns that relplan does not know, then the inputs with their
    defaults filled in, then the results. A row with no plan has a `status` that says why.

    `columns` says what a heading means, as `{"Slope": "shape"}` does, or with None that it is only
    a label. `progress(done, total)` is called as rows finish.
    """
    declared, threads = family_named(family), thread_count(threads)
    table = read_requirements(declared, rows, columns, threads)
    return solve_table(declared, table, threads, progress)


def read_requirements(
    family: Family, rows: Any, choices: object, threads: int, results: Sequence[Column] = ()
) -> Table:
    """A table whose result has no place for warnings, which are therefore logged.

    `results` are any columns that will be written afresh, beyond the family's.
    """
    table = read_table(rows, [*family.columns.values(), *results], choices, threads)
    for warning in table.warnings:
        logging.getLogger("relplan").warning("Warning: %s", warning)
    return table


def solve_table(
    family: Family,
    table: Table,
    threads: int,
    progress: Progress | None = None,
    explained: Iterable[Rule] | None = None,
) -> pl.DataFrame:
    """The first row that breaks each `explained` rule is logged.

    By default those are the rules that one input, said in two ways, must agree.
    """
    given = table.inputs
    block = series_block(family, given, table.height)
    _refuse_broken_rows(family, block, table)
    if explained is None:
        restating = {name for name in given if family.inputs[name].restates}
        explained = (rule for rule in family.rules if rule.about in restating)
    _warn_of_invalid(family, explained, block, table)
    numbers = range(table.height) if table.row_numbers is None else table.row_numbers
    warn_of_slips(family, block, given, numbers)
    values = block.columns | solve_block(family, block, threads, progress=progress)

    def output(column: Column) -> tuple[str, pl.Series]:
        if column.name in given and not given[column.name].has_nulls():
            return column.name, given[column.name]
        return column.name, series(column, values[column.name], block.dims)

    columns = family.table_columns(given)
    built = dict(for_columns(output, columns, table.height, threads))
    return frame_of([*table.labels.values(), *(built[c.name] for c in columns)], table.height)


def _warn_of_invalid(family: Family, rules: Iterable[Rule], block: Block, table: Table) -> None:
    for rule, mask in broken_rules(rules, block):
        rows = np.flatnonzero(np.broadcast_to(mask, block.dims))
        if not rows.size:
            continue
        first = int(rows[0])
        logging.getLogger("relplan").warning(
            "Warning: Row %s is invalid%s: %s",
            first if table.row_numbers is None else table.row_numbers[first],
            f", and {rows.size - 1:,} more like it" * (rows.size > 1),
            rule.message.format(**row_at(family, block, {}, first)),
        )


def _refuse_broken_rows(family: Family, block: Block, table: Table) -> None:
    broken = [
        (np.broadcast_to(mask, block.dims), rule.message)
        for rule, mask in broken_rules(family.refusals, block)
    ]
    for mask, message in broken:
        if mask.size and mask.all():
            raise InputError(f"{message} {headings_found(table.headings)}")
    refuse_rows(itertools.starmap(fault, broken), table.row_numbers)
