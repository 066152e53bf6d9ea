"""`relplan FAMILY`: one plan, or a table if a flag has a list or a range."""

import argparse
import sys
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import relplan
from relplan._cli import lists
from relplan._cli.advice import better_family
from relplan._cli.cells import safely_rounded
from relplan._cli.console import note, print_json, print_result, progress_bar
from relplan._cli.flags import add_command, add_flags, flag, flag_values, refuse_missing
from relplan._cli.handbooks import issue
from relplan._cli.pivot import cross_table
from relplan._cli.tables import ROWS_SHOWN, print_csv, print_table
from relplan._engine.encoding import row_at
from relplan._engine.plan import solve_one
from relplan._engine.solving import invalid_rows, why_invalid
from relplan._families.parts.phrases import count
from relplan._families.registry import NAMES, family_named
from relplan._model.errors import InputError
from relplan._model.family import Family

if TYPE_CHECKING:
    from relplan._catalog.grid import Grid
    from relplan._cli.flags import Commands

_BOOK_FORMATS = (".pdf", ".html")
_MOST_SHOWN = 2000  # plans


class _InOrder(argparse.Action):
    """Keeps the flags in the order in which they were typed, which is that of a table's axes."""

    def __call__(self, parser: Any, options: Any, text: Any, option_string: Any = None) -> None:
        setattr(options, self.dest, text)
        options.typed = options.typed | {self.dest: text}


def register(commands: "Commands") -> None:
    for family in map(family_named, NAMES):
        flags = " ".join(f"{flag(name)} {value}" for name, value in family.example.items())
        details = "\n".join(f"- {assumption}" for assumption in family.assumptions)
        parser = add_command(
            commands,
            family.name,
            partial(_run, family),
            family.summary,
            f"relplan {family.name} {flags}",
            f"{details}\n\n{lists.HOW}",
        )
        parser.set_defaults(typed={}, family=family, time_unit=None)
        add_flags(parser, family.inputs.values(), _InOrder)
        output = parser.add_mutually_exclusive_group()
        output.add_argument("--json", action="store_true", help="print every column, unrounded")
        output.add_argument(
            "-o",
            "--output",
            metavar="OUT",
            help="write a table (.csv, .tsv, .xlsx, .parquet, .json) or a handbook (.pdf, .html)",
        )
        if any(column.timed for column in family.columns.values()):
            parser.add_argument("--time-unit", metavar="TEXT", help="for a handbook: such as hours")


def _run(family: Family, options: argparse.Namespace) -> int:
    if options.time_unit and not str(options.output).lower().endswith(_BOOK_FORMATS):
        raise InputError(
            "--time-unit labels a handbook, such as -o plans.pdf. relplan converts no units: the "
            "times that you get are in the unit of those that you give."
        )
    try:
        if options.output is None and not any(map(lists.is_several, options.typed.values())):
            return print_result(solve_one(family.plan, flag_values(options)), options)
        grid = _grid(family, options)
    except InputError as error:
        raise InputError(f"{error}{better_family(family, options.typed)}") from None
    return _table(family, grid, options)


def _grid(family: Family, options: argparse.Namespace) -> "Grid":
    typed: dict[str, str] = options.typed
    refuse_missing(options.inputs, typed)
    uses_points = any("." in text.replace("..", "") for text in typed.values())
    axes = {
        name: lists.axis(family.inputs[name], text, flag(name), uses_points)
        for name, text in typed.items()
    }
    return relplan.Grid(family.name, axes)


def _table(family: Family, grid: "Grid", options: argparse.Namespace) -> int:
    from relplan._reports.destination import checked_output
    from relplan._tables.write import TABLE_FORMATS, write_table

    path = options.output and checked_output(options.output, (*TABLE_FORMATS, *_BOOK_FORMATS))
    if path and path.suffix.lower() in _BOOK_FORMATS:
        return _handbook(family, grid, options)
    with progress_bar() as progress:
        rows = relplan.table(grid, progress=progress)
    if path:
        write_table(rows, path)
        note(f"Wrote {count(rows.height, 'row')} to {path}.")
    elif options.json:
        print_json(rows.to_dicts())
    elif not sys.stdout.isatty():
        print_csv(rows)
    elif rows.height > _MOST_SHOWN:
        print_table(family, rows, [grid.axes] * ROWS_SHOWN)
    else:
        printed = safely_rounded(family, rows.to_dicts(), [grid.axes] * rows.height)
        print("\n".join(cross_table(family, grid.axes, printed)))
    _say_why_invalid(family, grid)
    return 0 if rows["status"].is_in(["ok", "risk_exceeded"]).any() else 1


def _handbook(family: Family, grid: "Grid", options: argparse.Namespace) -> int:
    from relplan._reports.book.plans import MOST_ROWS
    from relplan._reports.handbook import outline_of

    if len(grid) <= MOST_ROWS:
        _say_why_invalid(family, grid)
    return issue(outline_of(grid, time_unit=options.time_unit), options.output)


def _say_why_invalid(family: Family, grid: "Grid") -> None:
    from relplan._catalog.grid import grid_block

    block = grid_block(grid)
    invalid = np.broadcast_to(invalid_rows(family, block)[0], block.dims)
    if invalid.any():
        why = why_invalid(family, row_at(family, block.take(invalid), {}, 0))
        if invalid.all():
            raise InputError(why)
        note(f"Invalid: {invalid.sum():,} of {len(grid):,} combinations. The first: {why}")
