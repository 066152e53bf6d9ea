"""What all plots share. Figures are made without pyplot, so they need no display and no closing."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from relplan._model.columns import Column
from relplan._model.errors import optional_module
from relplan._model.figures import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LINES = 12
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito


def new_plot(title: str, subtitle: str, x: str, y: str) -> tuple["Figure", "Axes"]:
    figure: Figure = optional_module("matplotlib.figure", "plot", "Plotting").Figure(
        (7.5, 4.8), layout="constrained"
    )
    axes = figure.subplots()
    figure.suptitle(title, fontweight="bold", parse_math=False, wrap=False)
    axes.set_title(textwrap.fill(subtitle, 110), fontsize=8.5, color="0.35", parse_math=False)
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)
    return figure, axes


def line_style(place: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "linestyle": "-" if place < len(_COLOURS) else "--",
    }


def add_legend(axes: "Axes") -> None:
    for text in axes.legend(fontsize=8.5, framealpha=0.9, edgecolor="0.9").get_texts():
        text.set_parse_math(False)


def axis_label(column: Column) -> str:
    meaning = column.help.replace(";", ",").replace(":", ",").partition(",")[0]
    return meaning if column.name in meaning.lower().split() else f"{meaning} ({column.name})"


def listed(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={shown(value)}" for name, value in values.items() if value is not None
    )
