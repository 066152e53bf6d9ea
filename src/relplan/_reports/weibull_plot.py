"""Lives on Weibull paper."""

import math
from typing import TYPE_CHECKING

import numpy as np

from relplan._analysis.evidence import Evidence
from relplan._analysis.weibull import paper_height
from relplan._model.errors import InputError
from relplan._reports.canvas import MOST_LINES, add_legend, line_style, new_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
