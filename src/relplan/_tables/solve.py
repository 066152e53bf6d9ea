"""A plan for each row of a user's table."""

import logging
from typing import Any

import numpy as np
import polars as pl

from relplan._engine.pieces import Progress, solve_block
from relplan._engine.solving import broken_rules
from relplan._engine.threads import for_columns, thread_count
from relplan._families.registry import family_named
from relplan._model.block import Block
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._model.status import STATUSES
from relplan._tables.intake import Table, read_table, series_block
from relplan._tables.problems import RowNumbers, refuse_rows
from relplan._tables.series import frame_of, series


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
    declared, threads = family_named(family), thread_count(threads)
    table = read_table(rows, declared.columns.values(), threads)
    return solve_table(declared, table, threads, progress)


def solve_table(
    family: Family, table: Table, threads: int, progress: Progress | None = None
) -> pl.DataFrame:
    given = table.inputs
    _warn_of_replaced(family, table)
    block = series_block(family, given, table.height)
    _refuse_broken_rows(family, block, table.row_numbers)
    values = block.columns | solve_block(family, block, threads, progress=progress)

    def output(column: Column) -> tuple[str, pl.Series]:
        if column.name in given and not given[column.name].has_nulls():
            return column.name, given[column.name]
        return column.name, series(column, values[column.name], block.dims)

    columns = family.table_columns(given)
    built = dict(for_columns(output, columns, table.height, threads))
    passed = [each for name, each in table.others.items() if name not in family.columns]
    return frame_of([*passed, *(built[column.name] for column in columns)], table.height)


def _warn_of_replaced(family: Family, table: Table) -> None:
    results = [name for name in table.others if name in family.columns]
    was_solved = "status" in results and set(map(str, table.others["status"].head(100))) <= {
        *STATUSES
    }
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
