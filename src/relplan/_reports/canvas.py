"""What all plots share. Figures are made without pyplot, so they need no display and no closing."""

import io
import textwrap
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from relplan._model.columns import Column
from relplan._model.errors import optional_module
from relplan._model.figures import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

MOST_LINES = 12
_LEGEND_CHARACTERS = 108
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito


def blank_plot(x: str, y: str, inches: tuple[float, float]) -> tuple["Figure", "Axes"]:
    figure: Figure = optional_module("matplotlib.figure", "plot", "Plotting").Figure(
        inches, layout="constrained"
    )
    # A notebook draws a figure by itself only once pyplot has been used.
    vars(figure)["_repr_png_"] = partial(picture, figure, "png", figure.dpi)
    axes = figure.subplots()
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(textwrap.fill(y, 50), parse_math=False)
    axes.set_axisbelow(True)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)
    return figure, axes


def picture(figure: "Figure", format: str, dpi: float = 150) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=format, dpi=dpi)
    return image.getvalue()


def new_plot(title: str, subtitle: str, x: str, y: str) -> tuple["Figure", "Axes"]:
    figure, axes = blank_plot(x, y, (7.5, 4.8))
    heading = textwrap.fill(title, 68, max_lines=4, placeholder=" ...")
    figure.suptitle(heading, fontweight="bold", parse_math=False)
    axes.set_title(textwrap.fill(subtitle, 110), fontsize=8.5, color="0.35", parse_math=False)
    return figure, axes


def line_style(place: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[place % len(_COLOURS)],
        "linestyle": "-" if place < len(_COLOURS) else "--",
    }


def add_legend(axes: "Axes") -> None:
    """Below the plot, where it hides nothing. The figure grows to make room."""
    from matplotlib.transforms import offset_copy

    figure = cast("Figure", axes.figure)
    handles, labels = axes.get_legend_handles_labels()
    labels = [textwrap.fill(label, _LEGEND_CHARACTERS - 10) for label in labels]
    widest = max((len(line) for label in labels for line in label.splitlines()), default=0)
    columns = max(1, min(len(labels), _LEGEND_CHARACTERS // (widest + 8)))
    below = offset_copy(axes.transAxes, figure, y=-32, units="points")
    legend = axes.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        fontsize=8.5,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    lines = sum(label.count("\n") + 1 for label in labels) / columns
    figure.set_figheight(figure.get_figheight() + 0.18 * lines)


def whole_ticks(axis: "Axis") -> None:
    """For a count. Matplotlib's own switch gives up where only one whole number is in view."""
    from matplotlib import ticker

    axis.set_major_locator(
        ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )
    axis.set_major_formatter("{x:,.0f}")


def axis_label(column: Column) -> str:
    meaning = column.help.replace(";", ",").replace(":", ",").partition(",")[0]
    return meaning if column.name in meaning.lower().split() else f"{meaning} ({column.name})"


def listed(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={shown(value)}" for name, value in values.items() if value is not None
    )
