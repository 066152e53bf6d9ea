"""The smallest sample against the test time, around a plan or for a bare requirement."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.pieces import solve_block
from relplan._engine.plan import Plan, solve_one
from relplan._engine.threads import thread_count
from relplan._model.columns import missing
from relplan._model.errors import InputError, NoPlanError
from relplan._model.family import Family
from relplan._model.status import OK
from relplan._reports.book.wording import Wording
from relplan._reports.canvas import (
    add_legend,
    line_style,
    listed,
    new_plot,
    whole_ticks,
)
from relplan._reports.plan_plots import several

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HANDY_SAMPLE = 20


class _Trade(NamedTuple):
    plan: Plan
    label: str
    marked: bool
    """Whether the plan is the user's, and not just a place from which to draw the curve."""


def plot_tradeoff(
    plans: Plan | Sequence[Plan], *, labels: Sequence[str] | None = None, title: str | None = None
) -> "Figure":
    """The smallest sample at each test time, from half a plan's own time to three times it."""
    listing, labels, common = several(plans, labels)
    return _drawn(
        [_Trade(*each, True) for each in zip(listing, labels, strict=True)], common, title
    )


def tradeoff_of(family: Family, asked: Sequence[Mapping[str, Any]], title: str | None) -> "Figure":
    """The same for requirements, which need no test time, sample size or cost to have a curve."""
    names, time = list(asked[0]), _time_of(family, asked[0])
    costs = [c.name for c in missing(family.inputs.values(), names) if c.name.endswith("_cost")]
    priced = any(name.endswith("_cost") for name in names) and not costs
    if priced or time in names or ("n" in names and not costs):
        return plot_tradeoff([solve_one(family.plan, each) for each in asked], title=title)
    varying = [name for name in names if len({each[name] for each in asked}) > 1]
    trades = [
        _Trade(
            _some_plan(family, {**each, **dict.fromkeys(costs, 1)}, time),
            listed({name: each[name] for name in varying}),
            marked=False,
        )
        for each in asked
    ]
    return _drawn(trades, listed({n: asked[0][n] for n in names if n not in varying}), title)


def _time_of(family: Family, given: Mapping[str, Any]) -> str:
    names = ("time", "time_ratio") if given.get("time") else ("time_ratio", "time")
    time = next((name for name in names if name in family.inputs), None)
    if not (time and family.audit and "n" in family.columns):
        raise InputError("The plans must be of one family, with a sample size and a test time.")
    return time


def _some_plan(family: Family, asked: Mapping[str, Any], time: str) -> Plan:
    """A test as long as the life, or longer if lots vary too much for that."""
    kind: type[Plan] = family.plan
    life = 1.0 if time == "time_ratio" else asked.get("life", asked.get("mean_life"))
    if life is None and "life" not in family.inputs:
        return solve_one(kind, {**asked, "n": _HANDY_SAMPLE})
    start = (life or 1.0) / asked.get("acceleration", 1)
    for multiple in (1, 2, 4, 8, 16):
        with suppress(NoPlanError):
            return solve_one(kind, {**asked, time: start * multiple})
    return solve_one(kind, {**asked, time: start})


def _time_label(family: Family, time: str, rows: list[dict[str, Any]]) -> str:
    base = family.time_base
    in_multiples = base and all(row[base] == 1 for row in rows)
    return Wording(family, "", family.inputs[base] if base and in_multiples else None).heading(time)


def _drawn(trades: list[_Trade], common: str, title: str | None) -> "Figure":
    family, rows = trades[0].plan._declared, [trade.plan.to_dict() for trade in trades]
    if len({trade.plan.family for trade in trades}) > 1:
        raise InputError("The plans must be of one family, with a sample size and a test time.")
    time = _time_of(family, {"time": all(row.get("time") for row in rows)})
    assert family.audit
    free = {*family.audit.chosen, "n", "max_time", "tolerance", "time", "time_ratio"} & {
        *family.inputs
    }
    figure, axes = new_plot(
        title or "Sample size against test time",
        common,
        _time_label(family, time, rows),
        "Units on test (n)",
    )
    for place, (trade, row) in enumerate(zip(trades, rows, strict=True)):
        times = row[time] * np.geomspace(0.5, 3, 400)
        unset: dict[str, Any] = dict.fromkeys(free, math.nan)
        solved = solve_block(
            family, row_block(family, row, **unset | {time: times}), thread_count(None)
        )
        sizes = np.where(solved["status"] == OK, solved["n"], np.nan)
        axes.plot(
            times, sizes, drawstyle="steps-post", label=f" {trade.label}", **line_style(place)
        )
        if trade.marked:
            axes.plot(row[time], row["n"], "o", color=line_style(place)["color"])
    axes.set_ylim(0, min(axes.get_ylim()[1], 6 * max(row["n"] for row in rows)))
    whole_ticks(axes.yaxis)
    if any(trade.label for trade in trades):
        add_legend(axes)
    return figure
