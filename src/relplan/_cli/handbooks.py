"""`relplan handbook` and `relplan book`."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import resources
from typing import TYPE_CHECKING

from relplan._cli.console import note
from relplan._cli.flags import add_command, add_filters, filters

if TYPE_CHECKING:
    from relplan._cli.flags import Commands
    from relplan._reports.book.outline import Outline

_AXES = {"rows": "down a table", "columns": "across a table", "pages": "that get a table each"}


def register(commands: "Commands") -> None:
    parser = add_command(
        commands,
        "handbook",
        _handbook,
        "make a PDF, HTML or XLSX handbook of plans",
        "relplan handbook catalog shape=2 -o book.pdf --rows r0,r1 --columns dispersion",
        "Every plan is verified. If one is wrong, it is withheld and the exit status is 1.",
    )
    parser.add_argument(
        "catalog",
        metavar="DIR|GRID.toml|BOOK.toml",
        help="a catalog, a grid file, or a book file such as `relplan book` prints; "
        "or `standard`, for the standard handbook",
    )
    add_filters(parser)
    parser.add_argument(
        "-o", "--output", metavar="OUT", required=True, help="a .pdf, .html or .xlsx file"
    )
    parser.add_argument("--title", metavar="TEXT")
    parser.add_argument("--time-unit", metavar="TEXT", help="such as hours or cycles")
    parser.add_argument("--paper", metavar="NAME", help="A4, the default, or Letter")
    parser.add_argument("--curves", action="store_true", help="add OC curves")
    for name, meaning in _AXES.items():
        parser.add_argument(f"--{name}", metavar="A,B", help=f"the axes {meaning}, outermost first")
    parser.add_argument(
        "--cells", metavar="A,B", help="the results in each entry; by default, the plan"
    )
    add_command(
        commands, "book", _starter, "print a book file to start from", "relplan book > book.toml"
    )


def _handbook(options: argparse.Namespace) -> int:
    from relplan._reports.handbook import outline_of

    outline = outline_of(
        options.catalog,
        filters(options),
        {name: getattr(options, name) for name in (*_AXES, "cells")},
        options.title,
        options.time_unit,
        options.paper,
        options.curves,
    )
    return issue(outline, options.output)


def issue(outline: "Outline", out: str) -> int:
    from relplan._reports.handbook import write_handbook

    with _stages() as report:
        book = write_handbook(outline, out, report)
    note(f"Wrote {out}: {book.subtitle}")
    return 1 if book.tally.refuted else 0


@contextmanager
def _stages() -> Iterator[Callable[[str, int, int], None]]:
    """One line on a terminal: a bar for work of a known size, and otherwise a running clock."""
    from tqdm import tqdm

    with tqdm(delay=0.5, leave=False, disable=None, miniters=0, bar_format="{desc}") as bar:

        def report(stage: str, done: int, total: int) -> None:
            bar.desc, bar.total = stage, total or None
            bar.bar_format = "{l_bar}{bar}| {elapsed}" if total else "{desc} ... {elapsed}"
            bar.n = bar.last_print_n = done
            bar.update(0)

        yield report


def _starter(options: argparse.Namespace) -> int:
    print(
        resources.files("relplan._reports.book").joinpath("starter.toml").read_text("utf-8"), end=""
    )
    return 0
