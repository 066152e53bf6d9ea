"""Plots of plans. Each returns a Matplotlib figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relplan._engine.plan import Plan, printed_row
from relplan._families.sequential import SequentialPlan
from relplan._model.block import Floats
from relplan._model.columns import Role, settled
from relplan._model.errors import InputError
from relplan._model.family import Curve
from relplan._model.figures import number
from relplan._reports.canvas import (
    MOST_LINES,
    add_legend,
    line_style,
    listed,
    new_plot,
    whole_ticks,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INDISTINCT = 0.004  # a difference between two chances that is thinner than a line


def several(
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
        required = {name for name in plan._given if family.inputs[name].rounds and name != "time"}
        implied = settled(family.inputs.values(), plan._given) - plan._given
        stated = [
            name
            for name in family.headline
            if name not in required | implied
            and (family.columns[name].role is not Role.RESULT or family.columns[name].kind is int)
        ]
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
    listing, labels, common = several(plans, labels)
    curves = [curve for plan in listing if (curve := plan._declared.curve)]
    if len(curves) < len(listing) or len({curve.quality for curve in curves}) > 1:
        raise InputError("The plans must have OC curves, all against the same measure of quality.")
    figure, axes = new_plot(
        title or "Operating characteristic", common, quality_name(listing), "Chance of passing"
    )
    draw_oc(axes, listing, labels)
    add_legend(axes)
    return figure


def quality_name(listing: Sequence[Plan]) -> str:
    curve = listing[0]._declared.curve
    assert curve
    names = {curve.named(plan.to_dict()) for plan in listing} if curve.named else set()
    return names.pop() if len(names) == 1 else curve.quality.help


def draw_oc(axes: "Axes", listing: Sequence[Plan], labels: Sequence[str]) -> None:
    curves = [curve for plan in listing if (curve := plan._declared.curve)]
    ends = [
        end
        for plan, curve in zip(listing, curves, strict=True)
        for end in _telling_range(plan, curve)
    ]
    quality = np.linspace(min(ends), max(ends), 400)
    chances = [plan.oc(quality) for plan in listing]
    for place, (own, label) in enumerate(zip(chances, labels, strict=True)):
        style = line_style(place)
        if below := sum(np.abs(own - other).max() < _INDISTINCT for other in chances[:place]):
            style["linestyle"] = 0, (4, 4 * below)  # dashes, which let the others show
        axes.plot(quality, own, label=f" {label}", **style)
    points = sorted(
        {
            point
            for plan, curve in zip(listing, curves, strict=True)
            for point in curve.risk_points(plan.to_dict())
        }
    )
    has_prior = any(name.startswith("prior_") for plan in listing for name in plan._given)
    limits = " risk limits" + ", with the prior; a curve is of the test alone" * has_prior
    axes.plot(*zip(*points, strict=True), "ko", markersize=5, label=limits)
    axes.set_ylim(-0.02, 1.02)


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


def plot_sequential(plan: SequentialPlan, *, title: str | None = None) -> "Figure":
    """The chart on which a sequential test is run, with its present state if the plan has one."""
    if not isinstance(plan, SequentialPlan):
        raise InputError("The chart needs a plan from relplan.sequential.")
    asked = {name: getattr(plan, name) for name in ("min_mtbf", "discrimination", "alpha", "beta")}
    time = "Total test time"
    if plan.min_mtbf == 1:
        del asked["min_mtbf"]
        time += ", in multiples of the rejectable MTBF"
    if plan.acceleration != 1:
        asked["acceleration"] = plan.acceleration
        time = time.replace("test time", f"test time at acceleration {number(plan.acceleration)}")
    figure, axes = new_plot(title or "Sequential MTBF test", listed(asked), time, "Failures")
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
    whole_ticks(axes.yaxis)
    add_legend(axes)
    return figure
