"""Show a table of plans: aligned on a terminal, and as CSV in a pipe."""

import sys
from typing import TYPE_CHECKING

from relplan._cli.console import note
from relplan._model.columns import Role
from relplan._model.family import Family
from relplan._model.figures import figure, number

if TYPE_CHECKING:
    import polars as pl

ROWS_SHOWN = 40


def print_table(family: Family, rows: "pl.DataFrame", raw_text: bool = False) -> None:
    if not sys.stdout.isatty():
        from relplan._tables.write import csv_bytes

        sys.stdout.buffer.writelines(csv_bytes(rows, raw_text=raw_text))
        return

    def text(name: str, value: object) -> str:
        if not isinstance(value, float):
            return (
                "-" if value is None else "".join(c if c.isprintable() else " " for c in str(value))
            )
        column = family.columns.get(name.removeprefix("best_"))
        # Plan quantities are shown in full: rounding one could break a risk.
        return (
            figure(value)
            if column and column.role is Role.RESULT and not column.rounds
            else number(value)
        )

    shown = {
        name: [text(name, value) for value in rows[name].head(ROWS_SHOWN)] for name in rows.columns
    }
    inputs = (name for name in shown if name in family.inputs and name not in family.headline)
    constant = [name for name in inputs if rows[name].n_unique() == 1 and rows.height]
    print(", ".join(f"{name}={shown[name][0]}" for name in constant if rows[name][0] is not None))
    table = [
        [name, *cells]
        for name, cells in shown.items()
        if name not in constant and rows[name].count()
    ]
    widths = [max(map(len, column)) for column in table]
    for line in zip(*table, strict=True):
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))
    if rows.height > ROWS_SHOWN:
        note(
            f"... and {rows.height - ROWS_SHOWN:,} more rows. Pipe or redirect "
            "the output to get them all."
        )
