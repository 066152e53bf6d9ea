"""The commands that read a user's table: `solve`, `audit`, `evidence` and `dispersion`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from relplan._analysis.arguments import CONFIDENCE, EVIDENCE, SLACK
from relplan._cli.console import note, print_result, progress_bar
from relplan._cli.flags import add_command, add_flags, flag_values
from relplan._cli.tables import print_table
from relplan._families.registry import NAMES, family_named
from relplan._model.family import Family

if TYPE_CHECKING:
    import polars as pl

    from relplan._cli.flags import Commands
    from relplan._tables.files.source import Source


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, XLSX or Parquet; - for standard input"
    )
    reading = parser.add_argument_group("if the file is ambiguous")
    reading.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    reading.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    reading.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )


def source(options: argparse.Namespace) -> "Source":
    from relplan._tables.files.source import Source

    return Source(options.file, options.sheet, options.encoding, options.decimal)


def register(commands: "Commands") -> None:
    solve = add_command(
        commands,
        "solve",
        _solve,
        "solve a list of requirements",
        "relplan solve fixed parts.csv -o plans.xlsx",
        "Headings are the family's input names. An empty cell means the default, or the quantity\n"
        "to solve for. Other columns pass through. In a pipe, the result is CSV.",
    )
    audit = add_command(
        commands,
        "audit",
        _audit,
        "judge somebody else's plans: optimal, wasteful or unsafe",
        "relplan audit fixed supplier.csv",
        "Each row holds a requirement and a whole plan. The exit status is 1 if any is unsafe.",
    )
    for parser in (solve, audit):
        parser.add_argument("family", metavar="FAMILY", help=", ".join(NAMES))
        add_file(parser)
        parser.add_argument(
            "-o", "--output", metavar="OUT", help="a .csv, .tsv, .xlsx, .parquet or .json file"
        )
    add_flags(audit, [SLACK])

    evidence = add_command(
        commands,
        "evidence",
        _evidence,
        "weigh life-test results against a B-life goal",
        "relplan evidence lives.csv --goal 1000 --gain 500000 --loss 6000000 --profit-ratio 2",
        "FILE has a column life, and optionally sample, failed (0 for a suspension) and count.\n"
        "A sample whose lives are lost is one row with n, shape and b_life.",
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
    from relplan._reports.destination import checked_output
    from relplan._tables.write import TABLE_FORMATS

    return (
        None
        if options.output is None
        else checked_output(options.output, TABLE_FORMATS, [options.file])
    )


def _deliver(family: Family, rows: "pl.DataFrame", path: Path | None, summary: str) -> None:
    from relplan._tables.write import write_table

    if path:
        write_table(rows, path)
    else:
        print_table(family, rows)
    counts = rows[summary].fill_null("with no plan").value_counts(sort=True).rows()
    note(
        (f"Wrote {path}: " if path else "")
        + ", ".join(f"{count:,} {word}" for word, count in counts)
        + "."
    )


def _solve(options: argparse.Namespace) -> int:
    from relplan._tables.solve import solve

    family, path = family_named(options.family), _output(options)
    with progress_bar() as progress:
        plans = solve(family.name, source(options), progress=progress)
    _deliver(family, plans, path, "status")
    return 0


def _audit(options: argparse.Namespace) -> int:
    from relplan._analysis.audit import audit

    family, path = family_named(options.family), _output(options)
    with progress_bar() as progress:
        judged = audit(
            family.name, source(options), progress=progress, **flag_values(options, [SLACK])
        )
    _deliver(family, judged, path, "verdict")
    return int((judged["verdict"] == "unsafe").any())


def _evidence(options: argparse.Namespace) -> int:
    from relplan._analysis.evidence import evidence

    return print_result(
        evidence(source(options), **flag_values(options, EVIDENCE.values())), options
    )


def _dispersion(options: argparse.Namespace) -> int:
    from relplan._analysis.dispersion import dispersion

    return print_result(dispersion(source(options), **flag_values(options, [CONFIDENCE])), options)
