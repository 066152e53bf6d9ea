"""The plot of a test in two stages. It returns a Matplotlib figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan
from relplan._families.double import FAMILY, DoublePlan, expected_units
from relplan._model.block import Floats
from relplan._model.errors import InputError
from relplan._reports.canvas import add_legend, line_style, new_plot
from relplan._reports.plan_plots import several

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _units(plan: DoublePlan, reliability: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return expected_units(row_block(FAMILY, plan.to_dict()), reliability)


def _least_reliability(plan: DoublePlan) -> float:
    """Where the curve has come most of the way down again, or three times as bad as r1."""
    ladder = np.clip(1 - (1 - plan.r1) * np.linspace(1.25, 3, 50), 0, 1)
    extra = _units(plan, ladder) - plan.n1
    return float(ladder[extra >= 0.02 * (plan.n - plan.n1)].min(initial=ladder[0]))


def plot_expected_units(
    plans: Plan | Sequence[Plan], *, labels: Sequence[str] | None = None, title: str | None = None
) -> "Figure":
    """The units that two-stage plans take on average, against the lot's true reliability.

    A dotted line shows the fixed plan with the same risks.
    """
    listing, labels, common = several(plans, labels)
    staged = [plan for plan in listing if isinstance(plan, DoublePlan)]
    if len(staged) < len(listing):
        raise InputError("The expected units are plotted for plans of the double family.")
    reliability = np.linspace(min(map(_least_reliability, staged)), 1, 400)
    figure, axes = new_plot(
        title or "Expected units", common, "True reliability", "Units tested, on average"
    )
    for place, (plan, label) in enumerate(zip(staged, labels, strict=True)):
        style = line_style(place)
        axes.plot(reliability, _units(plan, reliability), label=f" {label}", **style)
        points = np.array([each for each in (plan.r0, plan.r1) if each is not None])
        axes.plot(points, _units(plan, points), "o", markersize=5, color=style["color"])
        if plan.fixed_n is not None:
            axes.axhline(plan.fixed_n, color=style["color"], linestyle=":")
    if any(plan.fixed_n is not None for plan in staged):
        axes.plot([], [], "k:", label=" the fixed plan with the same risks")
    axes.plot([], [], "ko", markersize=5, label=" at the reliabilities of the requirement")
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    add_legend(axes)
    return figure
