"""Plots of plans and of evidence. Each returns a Matplotlib figure."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relplan._analysis.evidence import Evidence
from relplan._analysis.weibull import paper_height
from relplan._engine.encoding import row_block
from relplan._engine.pieces import solve_block
from relplan._engine.plan import Plan, printed_row
from relplan._engine.threads import thread_count
from relplan._families.sequential import SequentialPlan
from relplan._model.block import Floats
from relplan._model.columns import Role
from relplan._model.errors import InputError
from relplan._model.family import Curve
from relplan._model.status import OK
from relplan._reports.canvas import MOST_LINES, add_legend, axis_label, line_style, listed, new_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _several(
    plans: Plan | Sequence[Plan], labels: Sequence[str] | None
) -> tuple[list[Plan], list[str], str]:
    """The plans, a label for each, and what they have in common."""
    listing = list(plans) if isinstance(plans, Sequence) else [plans]
    if not 0 < len(listing) <= MOST_LINES or not all(isinstance(plan, Plan) for plan in listing):
        raise InputError(
            f"A plot takes from 1 to {MOST_LINES} plans, such as relplan.fixed returns."
        )
    if labels is not None and len(labels) != len(listing):
        raise InputError(f"There are {len(labels)} labels for {len(listing)} plans.")
    rows = [printed_row(plan) for plan in listing]
    common = {
        name: value
        for name, value in rows[0].items()
        if all(row.get(name) == value for row in rows)
    }
    own: list[str] = []
    asked: dict[str, Any] = {}
    for plan, row in zip(listing, rows, strict=True):
        family = plan._declared
        stated = [name for name in family.headline if family.columns[name].role is not Role.RESULT]
        given = [name for name in family.inputs if name in plan._given and name not in stated]
        asked |= {
            name: row[name]
            for name in given
            if name in common and row[name] != family.inputs[name].default
        }
        parts = (
            listed({name: row[name] for name in given if name not in common}),
            listed({name: row[name] for name in stated}),
        )
        own.append(": ".join(filter(None, parts)))
    return listing, list(labels or own), listed(asked)


def plot_oc(
    plans: Plan | Sequence[Plan], *, labels: Sequence[str] | None = None, title: str | None = None
) -> "Figure":
    """The OC curves of one plan or several, with their risk points."""
    listing, labels, common = _several(plans, labels)
    curves = [curve for plan in listing if (curve := plan._declared.curve)]
    if len(curves) < len(listing) or len({curve.quality for curve in curves}) > 1:
        raise InputError("The plans must have OC curves, all against the same measure of quality.")
    ends = [
        end
        for plan, curve in zip(listing, curves, strict=True)
        for end in _telling_range(plan, curve)
    ]
    quality = np.linspace(min(ends), max(ends), 400)
    figure, axes = new_plot(
        title or "Operating characteristic", common, curves[0].quality.help, "Chance of passing"
    )
    for place, (plan, label) in enumerate(zip(listing, labels, strict=True)):
        axes.plot(quality, plan.oc(quality), label=f" {label}", **line_style(place))
    points = sorted(
        {
            point
            for plan, curve in zip(listing, curves, strict=True)
            for point in curve.risk_points(plan.to_dict())
        }
    )
    axes.plot(*zip(*points, strict=True), "ko", markersize=5, label=" risk limits")
    axes.set_ylim(-0.02, 1.02)
    add_legend(axes)
    return figure


def _telling_range(plan: Plan, curve: Curve) -> tuple[float, float]:
    """The qualities between which the curve rises, widened to hold the risk points."""
    points = [quality for quality, _ in curve.risk_points(plan.to_dict())]
    ladder: Floats = min(points) * np.geomspace(0.05, 20, 200)
    if curve.quality.bounds[1] == 1:
        ladder = np.clip(1 - (1 - min(points)) * np.geomspace(4, 1e-3, 200), 0, 1)
    accept = plan.oc(ladder)
    rising = [*ladder[(accept > 0.005) & (accept < 0.98)], *points]
    margin = 0.05 * (max(rising) - min(rising))
    return max(min(rising) - margin, min(rising) / 2), min(
        max(rising) + margin, curve.quality.bounds[1]
    )


def plot_tradeoff(
    plans: Plan | Sequence[Plan], *, labels: Sequence[str] | None = None, title: str | None = None
) -> "Figure":
    """The smallest sample at each test time, from half a plan's own time to three times it."""
    listing, labels, common = _several(plans, labels)
    family = listing[0]._declared
    time = next((name for name in ("time_ratio", "time") if name in family.inputs), None)
    if (
        not (time and family.audit and "n" in family.columns)
        or len({plan.family for plan in listing}) > 1
    ):
        raise InputError("The plans must be of one family, with a sample size and a test time.")
    figure, axes = new_plot(
        title or "Sample size against test time",
        common,
        axis_label(family.inputs[time]),
        "Units on test (n)",
    )
    for place, (plan, label) in enumerate(zip(listing, labels, strict=True)):
        row = plan.to_dict()
        times = row[time] * np.geomspace(0.5, 3, 400)
        free = {*family.audit.chosen, "max_time", "tolerance", "time"} & {*family.inputs}
        unset: dict[str, Any] = dict.fromkeys(free, math.nan)
        solved = solve_block(
            family, row_block(family, row, **unset | {time: times}), thread_count(None)
        )
        sizes = np.where(solved["status"] == OK, solved["n"], np.nan)
        axes.plot(times, sizes, drawstyle="steps-post", label=f" {label}", **line_style(place))
        axes.plot(row[time], row["n"], "o", color=line_style(place)["color"])
    axes.set_ylim(0, min(axes.get_ylim()[1], 6 * max(plan.to_dict()["n"] for plan in listing)))
    add_legend(axes)
    return figure


def plot_sequential(plan: SequentialPlan, *, title: str | None = None) -> "Figure":
    """The chart on which a sequential test is run, with its present state if the plan has one."""
    if not isinstance(plan, SequentialPlan):
        raise InputError("The chart needs a plan from relplan.sequential.")
    asked = {name: getattr(plan, name) for name in ("min_mtbf", "discrimination", "alpha", "beta")}
    figure, axes = new_plot(
        title or "Sequential MTBF test", listed(asked), "Total test time", "Failures"
    )
    top, end = plan.k + 1, plan.max_time
    corners = [plan.slope * top - plan.reject_intercept, plan.accept_intercept]
    times = np.unique(np.clip([0, *corners, end], 0, end))
    reject = np.minimum((times + plan.reject_intercept) / plan.slope, top)
    accept = np.clip((times - plan.accept_intercept) / plan.slope, 0, top)
    right, ceiling = 1.12 * max(end, plan.elapsed or 0), 1.12 * max(top, plan.failures or 0)
    for place, x, y, closing, label in (
        (1, times, reject, ([right, right, 0], [top, ceiling, ceiling]), "reject"),
        (2, [*times, end], [*accept, top], ([right, right], [top, 0]), "accept"),
    ):
        colour = line_style(place)["color"]
        axes.fill(
            [*x, *closing[0]], [*y, *closing[1]], color=colour, alpha=0.15, linewidth=0, label=label
        )
        axes.plot(x, y, color=colour)
    if plan.elapsed is not None and plan.failures is not None:
        axes.plot(plan.elapsed, plan.failures, "ko", label=f"now: {plan.decision}", clip_on=False)
    axes.set(xlim=(0, right), ylim=(0, ceiling))
    axes.locator_params(axis="y", integer=True)
    add_legend(axes)
    return figure


def plot_weibull(evidence: Evidence, *, title: str | None = None) -> "Figure":
    """Each sample and its fit on Weibull paper, with the goal."""
    if not isinstance(evidence, Evidence) or len(evidence.samples) > MOST_LINES:
        raise InputError(
            f"The plot needs the result of relplan.evidence, with at most {MOST_LINES} samples."
        )
    from matplotlib import ticker

    figure, axes = new_plot(
        title or "Weibull plot",
        "Median ranks, and the regression of rank on time",
        "Life",
        "Failed, %",
    )
    ranks = [rank for sample in evidence.samples for _, rank in sample.points]
    ends = paper_height(
        np.array([min(evidence.fraction, *ranks, 0.1) / 2, max([*ranks, evidence.fraction, 0.95])])
    )
    b_life = f"B{evidence.fraction * 100:.12g}"
    for place, sample in enumerate(evidence.samples):
        label = f" {sample.name}: slope {sample.shape:.3g}, {b_life} {sample.b_life:.4g}"
        axes.plot(
            sample.scale * np.exp(ends / sample.shape), ends, label=label, **line_style(place)
        )
        lives, shares = np.reshape(sample.points, (-1, 2)).T
        axes.plot(lives, paper_height(shares), "o", markersize=4, color=line_style(place)["color"])
    axes.plot(
        evidence.goal, paper_height(evidence.fraction), "k*", markersize=11, label=f" {b_life} goal"
    )
    percents = np.array([0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])
    axes.set_yticks(paper_height(percents / 100), [f"{each:g}" for each in percents])
    axes.set(xscale="log", ylim=(ends[0] - 0.1, ends[1] + 0.1))
    narrow = math.log10(axes.get_xlim()[1] / axes.get_xlim()[0]) < 2.5
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5, 7) if narrow else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    add_legend(axes)
    return figure
