"""Lives on Weibull paper."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relplan._analysis.evidence import Evidence
from relplan._analysis.weibayes import Weibayes
from relplan._analysis.weibull import paper_height
from relplan._families.parts.phrases import at_least, count, stated_percent
from relplan._model.errors import InputError
from relplan._model.figures import figure as few_digits
from relplan._reports.canvas import MOST_LINES, add_legend, line_style, new_plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_PERCENTS = np.array([0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9])


class _Line(NamedTuple):
    label: str
    shape: float
    scale: float
    points: tuple[tuple[float, float], ...] = ()
    suspensions: tuple[float, ...] = ()


def plot_weibull(evidence: Evidence | Weibayes, *, title: str | None = None) -> "Figure":
    """Each sample and its fit, or the Weibayes bound, on Weibull paper, with the goal.

    A suspension has no rank, and is marked at its time along the foot of the plot.
    """
    if not isinstance(evidence, Weibayes) and (
        not isinstance(evidence, Evidence) or len(evidence.samples) > MOST_LINES
    ):
        raise InputError(
            f"The plot needs the result of relplan.evidence, with at most {MOST_LINES} samples."
        )
    b_life = f"B{evidence.fraction * 100:.12g}"
    method, lines = _lines(evidence, b_life)
    figure, axes = new_plot(title or "Weibull plot", method, "Life", "Failed, %")
    shares = [evidence.fraction, *(rank for line in lines for _, rank in line.points)]
    ends = paper_height(np.array([min(*shares, 0.1) / 2, max(*shares, 0.95)]))
    for place, line in enumerate(lines):
        style = line_style(place)
        axes.plot(line.scale * np.exp(ends / line.shape), ends, label=f" {line.label}", **style)
        lives, ranks = np.reshape(line.points, (-1, 2)).T
        axes.plot(lives, paper_height(ranks), "o", markersize=4, color=style["color"])
        if line.suspensions:
            times = np.unique(line.suspensions)
            axes.plot(
                times,
                np.full(times.size, 0.025 * (1 + place % 4)),
                ">",
                markerfacecolor="none",
                color=style["color"],
                transform=axes.get_xaxis_transform(),
                label=f" {count(len(line.suspensions), 'suspension')}",
            )
    if evidence.goal is not None:
        height = paper_height(evidence.fraction)
        axes.plot(evidence.goal, height, "k*", markersize=11, label=f" {b_life} goal")
    _rule_paper(axes, ends[0] - 0.1, ends[1] + 0.1)
    add_legend(axes)
    return figure


def _lines(evidence: Evidence | Weibayes, b_life: str) -> tuple[str, list[_Line]]:
    if isinstance(evidence, Evidence):
        return "Median ranks, and the regression of rank on time", [
            _Line(
                f"{each.name}: slope {each.shape:.3g}, {b_life} {few_digits(each.b_life)}",
                each.shape,
                each.scale,
                each.points,
                each.suspensions,
            )
            for each in evidence.samples
        ]
    bound = (
        f"{stated_percent(evidence.confidence)} lower bound: {b_life} {at_least(evidence.b_life)}"
    )
    lines = [_Line(bound, evidence.shape, evidence.scale, evidence.points, evidence.suspensions)]
    if evidence.estimate:
        scale = evidence.scale * evidence.estimate / evidence.b_life
        lines.append(
            _Line(f"most likely: {b_life} {few_digits(evidence.estimate)}", evidence.shape, scale)
        )
    return f"Weibayes, with the slope taken as {evidence.shape:.12g}", lines


def _rule_paper(axes: "Axes", low: float, high: float) -> None:
    from matplotlib import ticker

    axes.set_yticks(paper_height(_PERCENTS / 100), [f"{each:g}" for each in _PERCENTS])
    axes.set(xscale="log", ylim=(low, high))
    narrow = math.log10(axes.get_xlim()[1] / axes.get_xlim()[0]) < 2.5
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    axes.xaxis.set_major_formatter("{x:,.9g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
