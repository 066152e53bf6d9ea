"""Show a table of plans: aligned on a terminal, and as CSV in a pipe."""

import sys
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from relplan._cli.cells import cell_text, heading, safely_rounded
from relplan._cli.console import note
from relplan._model.family import Family

if TYPE_CHECKING:
    import polars as pl

ROWS_SHOWN = 40


def print_csv(rows: "pl.DataFrame", raw_text: bool = False) -> None:
    from relplan._tables.write import csv_bytes

    sys.stdout.buffer.writelines(csv_bytes(rows, raw_text=raw_text))


def print_table(
    family: Family, rows: "pl.DataFrame", given: Sequence[Collection[str]], raw_text: bool = False
) -> None:
    """`given` names the inputs that the user gave, for each of the first `ROWS_SHOWN` rows."""
    if not sys.stdout.isatty():
        return print_csv(rows, raw_text)
    head = rows.head(ROWS_SHOWN).to_dicts()
    printed = _with_best_rounded(family, safely_rounded(family, head, given[: len(head)]))
    inputs = (
        name for name in rows.columns if name in family.inputs and name not in family.headline
    )
    constant = [name for name in inputs if rows[name].n_unique() == 1 and rows.height]
    for line in heading(family, {name: head[0][name] for name in constant}, set().union(*given)):
        print(line)
    table = [
        [
            name,
            *(
                cell_text(family.columns.get(name.removeprefix("best_")), row[name])
                for row in printed
            ),
        ]
        for name in rows.columns
        if name not in constant and rows[name].count()
    ]
    widths = [max(map(len, column)) for column in table]
    for cells in zip(*table, strict=True):
        print("  ".join(map(str.rjust, cells, widths)))
    if rows.height > ROWS_SHOWN:
        note(
            f"... and {rows.height - ROWS_SHOWN:,} more rows. Pipe or redirect "
            "the output to get them all."
        )
    return None


def _with_best_rounded(family: Family, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An audit's best plans are solved ones too."""
    terms = family.audit
    if not (terms and rows and "verdict" in rows[0] and f"best_{terms.effort}" in rows[0]):
        return rows
    names = {*terms.chosen, terms.effort}
    best = [
        row
        | {name: None for name, by in terms.restated if row.get(by) is not None}
        | {name: row[f"best_{name}"] for name in names}
        | {"status": "ok" if row[f"best_{terms.effort}"] is not None else None}
        for row in rows
    ]
    best = safely_rounded(family, best, [family.inputs.keys() - names] * len(rows))
    return [
        row | {f"best_{name}": plan[name] for name in names}
        for row, plan in zip(rows, best, strict=True)
    ]
