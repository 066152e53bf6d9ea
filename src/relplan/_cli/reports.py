"""`relplan handbook` and `relplan plot`."""

import argparse
import itertools
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import relplan
from relplan._analysis.arguments import EVIDENCE
from relplan._catalog.published import catalog_path
from relplan._cli import handbooks
from relplan._cli.console import note
from relplan._cli.files import add_file, weighed
from relplan._cli.flags import add_command, add_filters, add_flags, filters
from relplan._engine.plan import Plan, plan_of, solve_one
from relplan._families.registry import NAMES, family_named
from relplan._model.errors import InputError, NoPlanError
from relplan._reports.canvas import MOST_LINES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from relplan._cli.flags import Commands

_DRAWN_FROM = ("goal", "fraction", "shape", "confidence")


def register(commands: "Commands") -> None:
    handbooks.register(commands)
    plot = commands.add_parser(
        "plot",
        help="draw a PNG, SVG or PDF",
        description="Draw a PNG, SVG or PDF.",
        allow_abbrev=False,
    )
    kinds = plot.add_subparsers(title="plots", metavar="KIND", required=True)

    def add_kind(
        name: str, draw: Callable[[argparse.Namespace], "Figure"], summary: str, example: str
    ) -> argparse.ArgumentParser:
        parser = add_command(
            kinds,
            name,
            partial(_plot, draw),
            summary,
            f"relplan plot {name} {example} -o {name}.png",
        )
        parser.add_argument(
            "-o", "--output", metavar="OUT", required=True, help="a .png, .svg or .pdf file"
        )
        parser.add_argument("--title", metavar="TEXT")
        return parser

    for name, summary, family in (
        ("oc", "OC curves, with the risk points", "fixed"),
        ("tradeoff", "sample size against test time", "fixed"),
        ("expected-units", "the units that a two-stage plan takes on average", "double"),
    ):
        example = f"{family} r0=0.98 r1=0.9 dispersion=0,0.006"
        parser = add_kind(name, partial(_of_plans, name.replace("-", "_")), summary, example)
        parser.add_argument(
            "catalog",
            metavar="FAMILY|DIR",
            help="solve plans of this family, or take them from a catalog",
        )
        add_filters(parser, "an input's value; a=1,2 overlays two plans")
    parser = add_kind(
        "sequential", _sequential, "the chart of a sequential test", "min_mtbf=100 discrimination=2"
    )
    add_filters(parser, "an input of `relplan sequential`")
    lines = add_kind(
        "lines",
        _lines,
        "a catalog's result against one axis",
        "catalog r0=0.99 r1=0.9 --x dispersion --y n",
    )
    heatmap = add_kind(
        "heatmap",
        _heatmap,
        "a catalog's result over two axes",
        "catalog shape=2 --x r0 --y r1 --value n",
    )
    for parser, y in ((lines, "the result to show"), (heatmap, "the axis upward")):
        parser.add_argument("catalog", metavar="DIR")
        add_filters(parser)
        parser.add_argument("--x", metavar="NAME", required=True, help="the axis across")
        parser.add_argument("--y", metavar="NAME", required=True, help=y)
    heatmap.add_argument("--value", metavar="NAME", required=True, help="the result to show")
    parser = add_kind(
        "weibull",
        _weibull,
        "the lives of `relplan evidence` on Weibull paper",
        "lives.csv --goal 1000",
    )
    add_file(parser)
    add_flags(parser, [EVIDENCE[name] for name in _DRAWN_FROM])


def _plot(draw: Callable[[argparse.Namespace], "Figure"], options: argparse.Namespace) -> int:
    from relplan._reports.destination import checked_output
    from relplan._tables.write import replacing

    inputs = [getattr(options, name) for name in ("catalog", "file") if hasattr(options, name)]
    path = checked_output(options.output, (".png", ".svg", ".pdf"), inputs)
    figure = draw(options)
    with replacing(path) as temporary, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(temporary, dpi=150)
    said = dict.fromkeys(str(each.message) for each in caught)
    glyphs = [chr(int(found[1])) for text in said if (found := re.match(r"Glyph (\d+)", text))]
    for text in said:
        if not text.startswith("Glyph"):
            note(f"Warning: {text}")
    if glyphs:
        note(f"Warning: the plot's font lacks {', '.join(glyphs)}, and shows boxes instead.")
    note(f"Wrote {path}.")
    return 0


def _asked(name: str, typed: dict[str, list[str]], most: int) -> list[dict[str, Any]]:
    family = family_named(name)
    values = [[family.input(key).parse(text) for text in texts] for key, texts in typed.items()]
    combinations = list(itertools.islice(itertools.product(*values), most + 1))
    if len(combinations) > most:
        raise InputError(f"The values make too many plans: this plot takes {most} at most.")
    return [dict(zip(typed, each, strict=True)) for each in combinations]


def _solved(name: str, typed: dict[str, list[str]], most: int) -> list[Plan]:
    return [solve_one(family_named(name).plan, each) for each in _asked(name, typed, most)]


def _of_plans(kind: str, options: argparse.Namespace) -> "Figure":
    draw: Callable[..., Any] = getattr(relplan, f"plot_{kind}")
    if options.catalog in NAMES or not (
        catalog_path(options.catalog).exists() or "/" in options.catalog
    ):
        if kind == "tradeoff":
            from relplan._reports.tradeoff_plot import tradeoff_of

            asked = _asked(options.catalog, filters(options), MOST_LINES)
            return tradeoff_of(family_named(options.catalog), asked, options.title)
        plans = _solved(options.catalog, filters(options), MOST_LINES)
    else:
        from relplan._catalog.read import select

        layout, rows = select(
            options.catalog, {"status": ["ok", "risk_exceeded"]} | filters(options), MOST_LINES + 1
        )
        if rows.is_empty():
            raise NoPlanError("No matching row of the catalog has a plan.", "off_grid")
        if rows.height > MOST_LINES:
            raise InputError(
                f"Select from 1 to {MOST_LINES} plans of the catalog, with name=value."
            )
        family = family_named(layout.grid.family)
        plans = [plan_of(family.plan, row, set(layout.grid.axes)) for row in rows.to_dicts()]
    figure: Figure = draw(plans, title=options.title)
    return figure


def _sequential(options: argparse.Namespace) -> "Figure":
    plan: Any = _solved("sequential", filters(options), 1)[0]
    return relplan.plot_sequential(plan, title=options.title)


def _lines(options: argparse.Namespace) -> "Figure":
    return relplan.plot_lines(
        options.catalog, x=options.x, y=options.y, where=filters(options), title=options.title
    )


def _heatmap(options: argparse.Namespace) -> "Figure":
    names = {name: getattr(options, name) for name in ("x", "y", "value", "title")}
    return relplan.plot_heatmap(options.catalog, where=filters(options), **names)


def _weibull(options: argparse.Namespace) -> "Figure":
    evidence = weighed(options)
    for warning in evidence.warnings:
        note(f"Warning: {warning}")
    return relplan.plot_weibull(evidence, title=options.title)
