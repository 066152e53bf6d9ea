"""Plots of a catalog's results against its axes. Each returns a Matplotlib figure."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import polars as pl

from relplan._catalog.folder import Location
from relplan._catalog.read import select
from relplan._families.registry import family_named
from relplan._model.errors import InputError, NoPlanError
from relplan._model.family import Family
from relplan._model.figures import figure as few_digits, shown
from relplan._model.spelling import unknown_name
from relplan._reports.book.wording import lowered
from relplan._reports.canvas import (
    MOST_LINES,
    add_legend,
    axis_label,
    line_style,
    listed,
    new_plot,
    whole_ticks,
)
from relplan._tables.forks import require_engine

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 2_000_000
_MOST_TICKS = 14


class _Slice(NamedTuple):
    family: Family
    rows: pl.DataFrame
    varying: list[str]
    """The axes, other than those plotted, that still have several values."""
    constants: str


def _slice(
    catalog: Location, where: Mapping[str, Any] | None, plotted: list[str], value: str
) -> _Slice:
    require_engine("A plot of a catalog")
    layout, rows = select(catalog, where or {}, _MOST_ROWS + 1)
    axes, family = layout.grid.axes, family_named(layout.grid.family)
    for name in plotted:
        if name not in axes:
            raise unknown_name(name, axes, "The catalog has no axis")
    results = [name for name in rows.columns if name not in axes and rows[name].dtype.is_numeric()]
    if value not in results:
        raise unknown_name(value, results, "The catalog has no numeric result")
    if len(set(plotted)) < len(plotted):
        raise InputError(f"x and y are both {plotted[0]}.")
    if rows.height > _MOST_ROWS:
        raise InputError(
            f"A plot takes at most {_MOST_ROWS:,} rows. Filter first, such as by shape=2."
        )
    if not rows[value].count():
        raise NoPlanError(f"No matching row has a value of {value}.", "off_grid")
    others = [name for name in axes if name not in plotted]
    varying = [name for name in others if rows[name].n_unique() > 1]
    return _Slice(
        family,
        rows,
        varying,
        listed({name: rows[name][0] for name in others if name not in varying}),
    )


def _too_many(view: _Slice, what: str) -> InputError:
    name = view.varying[0]
    return InputError(
        f"{what}, but these axes still vary: {', '.join(view.varying)}. "
        f"Filter by some, such as {name}={shown(view.rows[name][0])}."
    )


def plot_lines(
    catalog: Location,
    *,
    x: str,
    y: str,
    where: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> "Figure":
    """The result `y` against the axis `x`, with a line for each combination of the other axes.

    `where` selects plans, as in `lookup`. A row with no plan leaves a gap.
    """
    view = _slice(catalog, where, [x], y)
    if view.varying and view.rows.n_unique(view.varying) > MOST_LINES:
        raise _too_many(view, f"A plot takes at most {MOST_LINES} lines")
    columns = view.family.columns
    figure, axes = new_plot(
        title or f"{columns[y].title} against {lowered(columns[x].title)}",
        view.constants,
        axis_label(columns[x]),
        axis_label(columns[y]),
    )
    for place, rows in enumerate(
        view.rows.partition_by(view.varying) if view.varying else [view.rows]
    ):
        rows = rows if columns[x].kind is str else rows.sort(x)
        label = listed({name: rows[name][0] for name in view.varying})
        marker = "o" if rows.height <= 40 else None
        axes.plot(
            rows[x].to_list(),
            rows[y].to_numpy(),
            marker=marker,
            markersize=3.5,
            label=label,
            **line_style(place),
        )
    for axis, name in ((axes.xaxis, x), (axes.yaxis, y)):
        if columns[name].kind is int:
            whole_ticks(axis)
    if view.varying:
        add_legend(axes)
    return figure


def plot_heatmap(
    catalog: Location,
    *,
    x: str,
    y: str,
    value: str,
    where: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> "Figure":
    """The result `value` over the axes `x` and `y`. `where` must pin the other axes.

    A cell with no plan is grey.
    """
    view = _slice(catalog, where, [x, y], value)
    if view.varying:
        raise _too_many(view, "A heat map shows two axes")
    columns = view.family.columns
    (xs, across), (ys, up) = (
        np.unique(view.rows[name].to_numpy(), return_inverse=True) for name in (x, y)
    )
    values = np.full((len(ys), len(xs)), np.nan)
    values[up, across] = view.rows[value].to_numpy()
    figure, axes = new_plot(
        title
        or f"{columns[value].title} by {lowered(columns[x].title)} and {lowered(columns[y].title)}",
        view.constants,
        axis_label(columns[x]),
        axis_label(columns[y]),
    )
    wide = np.nanmax(values) > 30 * np.nanmin(values) > 0
    image = axes.imshow(
        values, origin="lower", aspect="auto", norm="log" if wide else None, interpolation="nearest"
    )
    axes.set_facecolor("0.85")
    axes.grid(visible=False)
    scale = figure.colorbar(image, label=axis_label(columns[value])).ax.yaxis
    if wide:
        scale.set_major_formatter("{x:,.10g}")
    elif columns[value].kind is int:
        whole_ticks(scale)
    for axis, labels in ((axes.xaxis, xs.tolist()), (axes.yaxis, ys.tolist())):
        places = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
        axis.set_ticks(places, [shown(labels[place]) for place in places], fontsize=8.5)
    if max(values.shape) <= _MOST_TICKS:
        for row, column in np.argwhere(~np.isnan(values)):
            colour = "black" if np.asarray(image.norm(values[row, column])) > 0.55 else "white"
            axes.text(
                column,
                row,
                few_digits(values[row, column], 3),
                ha="center",
                va="center",
                fontsize=7.5,
                color=colour,
            )
    return figure
