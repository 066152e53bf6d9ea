"""The commands that read a user's table: `solve`, `audit`, `evidence` and `dispersion`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from relplan._analysis.arguments import CONFIDENCE, EVIDENCE, SLACK
from relplan._cli.console import note, print_result, progress_bar
from relplan._cli.flags import add_command, add_flags, flag_values
from relplan._cli.tables import ROWS_SHOWN, print_table
from relplan._engine.threads import thread_count
from relplan._families.registry import NAMES, family_named
from relplan._model.errors import InputError
from relplan._model.family import Family

if TYPE_CHECKING:
    import polars as pl

    from relplan._analysis.evidence import Evidence
    from relplan._cli.flags import Commands
    from relplan._tables.files.source import Source
    from relplan._tables.intake import Table


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, XLSX or Parquet; - for standard input"
    )
    reading = parser.add_argument_group("if the file is ambiguous")
    reading.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="HEADING=NAME",
        help="read a column as this input; with no NAME, leave it unread. May be repeated.",
    )
    reading.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    reading.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    reading.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )


def source(options: argparse.Namespace) -> "Source":
    from relplan._tables.files.source import Source

    return Source(options.file, options.sheet, options.encoding, options.decimal)


def column_choices(options: argparse.Namespace) -> dict[str, str]:
    choices: dict[str, str] = {}
    for word in options.column:
        heading, _, name = map(str.strip, word.rpartition("="))
        if not heading:
            raise InputError(f"--column takes HEADING=NAME, such as 'Slope=shape', not {word!r}.")
        if choices.setdefault(heading, name) != name:
            raise InputError(f"--column gives {heading!r} two meanings.")
    return choices


def register(commands: "Commands") -> None:
    solve = add_command(
        commands,
        "solve",
        _solve,
        "solve a list of requirements",
        "relplan solve fixed parts.csv -o plans.xlsx",
        "Headings are the family's input names, or the usual words for them. An empty cell means\n"
        "the default, or the quantity to solve for. Other columns pass through. In a pipe, the\n"
        "result is CSV.",
    )
    audit = add_command(
        commands,
        "audit",
        _audit,
        "judge somebody else's plans: optimal, wasteful or unsafe",
        "relplan audit fixed supplier.csv",
        "Each row holds a requirement and a whole plan. The exit status is 1 if any is unsafe.",
    )
    for parser, families in (
        (solve, ", ".join(NAMES)),
        (audit, "such as success or fixed"),
    ):
        parser.add_argument("family", metavar="FAMILY", help=families)
        add_file(parser)
        parser.add_argument(
            "-o", "--output", metavar="OUT", help="a .csv, .tsv, .xlsx, .parquet or .json file"
        )
        parser.add_argument(
            "--raw-text",
            action="store_true",
            help="in CSV, put no apostrophe before text that a spreadsheet would compute",
        )
    add_flags(audit, [SLACK])

    evidence = add_command(
        commands,
        "evidence",
        _evidence,
        "what a finished life test shows about the B-life",
        "relplan evidence lives.csv --goal 1000 --gain 500000 --loss 6000000 --profit-ratio 2",
        "FILE has a column life, and optionally sample, failed (0 for a suspension) and count.\n"
        "A sample whose lives are lost is one row with n, shape and b_life.\n"
        "With few failures or none, give the known slope as --shape, for the Weibayes bound.",
    )
    dispersion = add_command(
        commands,
        "dispersion",
        _dispersion,
        "estimate the dispersion between lots from their history",
        "relplan dispersion lots.csv",
        "FILE has the columns n and failures, and optionally lots: how many lots had that result.",
    )
    for parser, columns in ((evidence, list(EVIDENCE.values())), (dispersion, [CONFIDENCE])):
        add_file(parser)
        add_flags(parser, columns)
        parser.add_argument("--json", action="store_true", help="print every figure, unrounded")


def _output(options: argparse.Namespace) -> Path | None:
    """Asked once before the work too, so that an output that cannot be written wastes none."""
    from relplan._reports.destination import checked_output
    from relplan._tables.write import TABLE_FORMATS

    return (
        None
        if options.output is None
        else checked_output(options.output, TABLE_FORMATS, [options.file])
    )


def _deliver(
    family: Family, table: "Table", rows: "pl.DataFrame", options: argparse.Namespace
) -> None:
    from relplan._tables.write import write_table

    if path := _output(options):
        write_table(rows, path, table.originals, options.raw_text)
    else:
        first = range(min(table.height, ROWS_SHOWN))
        given = [
            [name for name, each in table.inputs.items() if each[row] is not None] for row in first
        ]
        print_table(family, rows, given, options.raw_text)
    summary = rows.columns[-1]  # the status, or the verdict
    counts = rows[summary].fill_null("with no plan").value_counts(sort=True).rows()
    note(
        (f"Wrote {path}: " if path else "")
        + ", ".join(f"{count:,} {word}" for word, count in counts)
        + "."
    )


def _solve(options: argparse.Namespace) -> int:
    from relplan._tables.solve import read_requirements, solve_table

    family, threads = family_named(options.family), thread_count(None)
    _output(options)
    table = read_requirements(family, source(options), column_choices(options), threads)
    with progress_bar() as progress:
        plans = solve_table(family, table, threads, progress, family.rules)
    _deliver(family, table, plans, options)
    return 0


def _audit(options: argparse.Namespace) -> int:
    from relplan._analysis.audit import audit_table, read_plans

    family, arguments = family_named(options.family), flag_values(options)
    _output(options)
    table = read_plans(family, source(options), column_choices(options))
    with progress_bar() as progress:
        judged = audit_table(family, table, progress=progress, **arguments)
    _deliver(family, table, judged, options)
    return int((judged["verdict"] == "unsafe").any())


def weighed(options: argparse.Namespace) -> "Evidence":
    from relplan._analysis.evidence import evidence

    return evidence(source(options), columns=column_choices(options), **flag_values(options))  # type: ignore[no-any-return]


def _evidence(options: argparse.Namespace) -> int:
    return print_result(weighed(options), options)


def _dispersion(options: argparse.Namespace) -> int:
    from relplan._analysis.dispersion import dispersion

    fit = dispersion(source(options), columns=column_choices(options), **flag_values(options))
    return print_result(fit, options)
