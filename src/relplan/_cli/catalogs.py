"""`relplan sweep`, `lookup`, `info` and `verify`."""

import argparse
import os
import sys
import time
from typing import TYPE_CHECKING, Any

from relplan._catalog.arguments import SAMPLE
from relplan._cli.console import note, print_json, progress_bar
from relplan._cli.flags import add_command, add_filters, filters
from relplan._cli.tables import ROWS_SHOWN, print_table
from relplan._engine.threads import THREADS
from relplan._model.figures import shown

if TYPE_CHECKING:
    from relplan._cli.flags import Commands


def register(commands: "Commands") -> None:
    parser = add_command(
        commands,
        "sweep",
        _sweep,
        "solve every combination of a grid into a Parquet catalog",
        "relplan sweep grid.toml -o catalog",
        "The folder appears only when it is whole. Run the same command again to resume.",
    )
    parser.add_argument("grid", metavar="GRID.toml", help="see `relplan grid`")
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the catalog folder")
    parser.add_argument(
        "--threads", metavar="N", help="all cores by default, or 1 for each task on a cluster"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the catalog in DIR")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
    )

    parser = add_command(
        commands,
        "lookup",
        _lookup,
        "find plans in a catalog",
        "relplan lookup catalog r0=0.98 r1=0.9 shape=2",
    )
    parser.add_argument("catalog", metavar="DIR")
    add_filters(parser)
    parser.add_argument("--json", action="store_true", help="print a list of rows, unrounded")

    parser = add_command(
        commands,
        "tables",
        _tables,
        "list the published catalogs, which come with relplan",
        "relplan tables",
        "A name from the list works wherever a catalog does, unless a path has that name.",
    )
    parser.add_argument("--json", action="store_true", help="print the list, with each one's path")

    parser = add_command(commands, "info", _info, "describe a catalog", "relplan info catalog")
    parser.add_argument("catalog", metavar="DIR")
    parser.add_argument("--json", action="store_true", help="print the same as JSON")

    parser = add_command(
        commands,
        "verify",
        _verify,
        "check a catalog's files, and prove its plans",
        "relplan verify catalog",
        "Plans are proved by a second program, which shares no code with the searches.",
    )
    parser.add_argument("catalog", metavar="DIR")
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument(
        "--sample",
        metavar="N",
        default=str(SAMPLE.default),
        help="rows to prove (default %(default)s)",
    )
    how_many.add_argument("--all", action="store_true", help="prove every row")
    parser.add_argument("--threads", metavar="N", help=THREADS.help)


def _sweep(options: argparse.Namespace) -> int:
    threads = None if options.threads is None else int(THREADS.parse(options.threads))
    if threads and "polars" not in sys.modules:
        os.environ.setdefault("POLARS_MAX_THREADS", str(threads))
    from relplan._catalog.grid import Grid
    from relplan._catalog.sweep import sweep

    grid, start, worked = Grid.from_file(options.grid), time.perf_counter(), False
    with progress_bar() as show:

        def progress(done: int, total: int) -> None:
            nonlocal worked
            worked = True
            show(done, total)

        sweep(
            grid,
            options.output,
            threads=threads,
            overwrite=options.overwrite,
            client=options.scheduler,
            progress=progress,
        )
    if worked:
        note(
            f"Wrote {len(grid):,} plans to {options.output} in {time.perf_counter() - start:.1f} s."
        )
    return 0


def _lookup(options: argparse.Namespace) -> int:
    from relplan._catalog.read import select
    from relplan._families.registry import family_named

    layout, rows = select(options.catalog, filters(options))
    if options.json:
        print_json(rows.to_dicts())
    elif rows.height:
        print_table(family_named(layout.grid.family), rows, [layout.grid.axes] * ROWS_SHOWN)
    if not rows.height:
        note("No row matches.")
    return 0 if rows.height else 1


def _tables(options: argparse.Namespace) -> int:
    from relplan._catalog import published
    from relplan._catalog.folder import open_whole

    listed: list[dict[str, Any]] = []
    for name in published.names():
        path = published.FOLDER / name
        grid = open_whole(path)[0].grid
        about = {"summary": published.summary(name), "path": str(path)}
        listed.append({"name": name, "family": grid.family, "rows": len(grid), **about})
    if options.json:
        print_json(listed)
        return 0
    for each in listed:
        print(f"{each['name']:20}{each['rows']:7,}  {each['summary']}")
    note(
        "`relplan info NAME` shows a table's axes, and `relplan lookup NAME name=value` its plans."
        f"\n`relplan handbook {published.HANDBOOK} -o handbook.pdf` makes the standard handbook."
    )
    return 0


def _info(options: argparse.Namespace) -> int:
    from relplan._catalog.folder import open_whole
    from relplan._catalog.layout import FORMAT
    from relplan._catalog.read import status_counts

    layout, parts = open_whole(options.catalog)
    grid, size = layout.grid, sum(path.stat().st_size for path in parts.values())
    counts = status_counts(options.catalog)
    if options.json:
        facts = {"family": grid.family, "rows": len(grid), "parts": len(parts), "bytes": size}
        print_json(
            facts
            | {
                "format": FORMAT,
                "version": layout.version,
                "axes": dict(grid.axes),
                "status": counts,
            }
        )
        return 0
    print(f"family   {grid.family}")
    print(
        f"rows     {len(grid):,} in {len(parts):,} "
        f"{'part' if len(parts) == 1 else 'parts'}, {size / 1e6:,.2f} MB"
    )
    print(f"version  relplan {layout.version}, format {FORMAT}")
    print("status   " + ", ".join(f"{rows:,} {status}" for status, rows in counts.items()))
    print("axes")
    width = max(map(len, grid.axes))
    for name, axis in grid.axes.items():
        ends = axis if len(axis) <= 8 else (*axis[:3], "...", axis[-1])
        values = ", ".join(map(shown, ends))
        print(f"  {name:{width}}  {values}" + (f" ({len(axis):,} values)" if len(axis) > 8 else ""))
    return 0


def _verify(options: argparse.Namespace) -> int:
    from relplan._catalog.verify import verify

    sample = None if options.all else int(SAMPLE.parse(options.sample))
    threads = None if options.threads is None else int(THREADS.parse(options.threads))
    with progress_bar() as progress:
        verification = verify(options.catalog, sample=sample, threads=threads, progress=progress)
    print(verification)
    return 0 if verification.ok else 1
