"""Work that differs from the yardstick's, beside the workload that it is most like."""

import numpy as np
import polars as pl

import relplan
from families import span
from yardstick import GRIDS, fastest, scatter

HEADINGS = (
    "Workload, in memory",
    "Plans a second",
    "Share of its base's speed",
    "Rows with no plan",
)


def variants():
    """(label, family, rows or grid). A label that starts with a backtick is a new base."""
    rng = np.random.default_rng(0)
    for family in ("fixed", "optimal"):
        rows = scatter(f"{family}-scatter", rng).head(500_000)
        yield f"`{family}-scatter`", family, rows
        for dist in ("gamma", "lognormal"):
            yield f"{dist} lives", family, rows.with_columns(dist=pl.lit(dist))
        if family == "fixed":
            third = pl.int_range(pl.len()) % 3 == 0
            wide = pl.when(third).then(0.2).otherwise("dispersion")
            yield "a third infeasible", family, rows.with_columns(dispersion=wide)
            yield (
                "k from 20 to 80",
                family,
                rows.head(100_000).with_columns(r0=1 - 0.65 * (1 - pl.col("r1")), dispersion=0.0),
            )
        axes = dict(relplan.Grid.from_file(GRIDS / f"{family}-grid.toml").axes)
        axes |= {"shape": [1.0, 2.0]} if family == "fixed" else {}
        yield f"`{family}-grid`", family, relplan.Grid(family, axes)
        yield "axes reversed", family, relplan.Grid(family, dict(reversed(axes.items())))
        one = {"r0": 0.98, "r1": 0.9} | (
            {"unit_cost": 1, "time_cost": 50} if family == "optimal" else {}
        )
        size = 10**6 if family == "fixed" else 50_000
        yield (
            "one long axis, r0",
            family,
            relplan.Grid(family, one | {"r0": span(0.98, 0.995, size)}),
        )
        yield (
            "one long axis, dispersion",
            family,
            relplan.Grid(family, one, dispersion=span(0, 0.003, size)),
        )
        yield (
            "a third invalid",
            family,
            relplan.Grid(family, axes | {"r1": [*span(0.88, 0.92, 14), *span(0.996, 0.999, 7)]}),
        )
        if family == "fixed":
            yield (
                "a third infeasible",
                family,
                relplan.Grid(
                    family, axes | {"dispersion": [*span(0, 0.003, 8), *span(0.2, 0.5, 4)]}
                ),
            )
            # At r0 = 0.98 and r1 = 0.9, plans end at a dispersion of 0.016.
            near = {
                "r0": span(0.98, 0.9802, 40),
                "r1": span(0.899, 0.9, 40),
                "alpha": span(0.05, 0.0505, 5),
                "beta": span(0.1, 0.101, 5),
            }
            yield (
                "a third near the edge (n from 1,000 to 40,000)",
                family,
                relplan.Grid(
                    family, near, dispersion=[*span(0, 0.003, 8), *span(0.0157, 0.016, 4)]
                ),
            )
        else:
            hard = {
                "dist": "weibull",
                "shape": 2,
                "life": 10,
                "unit_cost": 1,
                "time_cost": [1, 5],
                "r0": span(0.98, 0.981, 6),
                "r1": span(0.899, 0.9, 6),
            }
            yield (
                "a third near the edge or past it",
                family,
                relplan.Grid(
                    family, hard, dispersion=[*span(0, 0.003, 8), 0.1, 0.2, 0.4, 0.8], max_time=20
                ),
            )


def rows():
    for label, family, work in variants():

        def solve(family=family, work=work):
            return (
                relplan.table(work)
                if isinstance(work, relplan.Grid)
                else relplan.solve(family, work)
            )

        seconds, plans = fastest(solve, repeats=2)
        rate = plans.height / seconds
        if label.startswith("`"):
            base = rate
        planless = plans["n"].null_count() / plans.height
        yield (
            label if label[0] == "`" else f"- {label}",
            f"{rate:,.0f}",
            f"{rate / base:.2g}",
            f"{planless:.0%}",
        )
