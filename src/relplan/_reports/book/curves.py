"""The OC curves of some of a chapter's plans, as they are printed."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relplan._catalog.read import narrowed
from relplan._engine.plan import plan_of
from relplan._model.errors import InputError, NoPlanError
from relplan._model.spelling import unknown_name
from relplan._reports.book.entries import Entries
from relplan._reports.book.outline import Filter
from relplan._reports.book.wording import capitalised
from relplan._reports.canvas import MOST_LINES, add_legend, blank_plot
from relplan._reports.plan_plots import draw_oc, quality_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEIGHBOURS = 5
_BEYOND_FONT = "\u0500"  # Matplotlib draws Latin, Greek and Cyrillic; a caption can have any script


class Drawing(NamedTuple):
    caption: str
    figure: "Figure"


def drawings(
    entries: Entries, example: int | None, asked: bool | Sequence[Filter], number: str
) -> Iterator[Drawing]:
    """`True` draws the example among its neighbours in the table, if the family has curves."""
    family = entries.plans.family
    if isinstance(asked, bool):
        groups = (
            [_neighbours(entries, example)]
            if asked and family.curve and example is not None
            else []
        )
    elif asked and not family.curve:
        raise InputError(f"A plan of the {family.name} family has no OC curve.")
    else:
        groups = [_matching(entries, example, each) for each in asked]
    for place, indices in enumerate(groups, 1):
        yield _drawing(entries, indices, f"Figure {number}{place}")


def _with_ranks(entries: Entries, ranks: dict[str, list[int]]) -> list[int]:
    chosen = entries.plans.planned
    for name, wanted in ranks.items():
        chosen = chosen & np.isin(entries.ranks[name], wanted)
    return [int(index) for index in np.flatnonzero(chosen)]


def _neighbours(entries: Entries, example: int) -> list[int]:
    """Along the axis of its table that has the most plans."""
    own = {name: [ranks[example]] for name, ranks in entries.ranks.items()}
    lines = (
        _with_ranks(entries, {other: own[other] for other in own if other != name})
        for name in (*entries.axes.rows, *entries.axes.columns)
    )
    line = max(lines, key=len, default=[example])
    return sorted(sorted(line, key=lambda index: abs(index - example))[:_NEIGHBOURS])


def _matching(entries: Entries, example: int | None, where: Filter) -> list[int]:
    """An axis that `where` does not name has the example's value."""
    for name in where.keys() - entries.values.keys():
        raise unknown_name(name, entries.values, "For curves, the grid has no axis")
    axes = narrowed(entries.plans.selection.grid, where).axes
    ranks = {
        name: [rank for rank, value in enumerate(values) if value in axes[name]]
        if name in where
        else [entries.ranks[name][example or 0]]
        for name, values in entries.values.items()
    }
    indices = _with_ranks(entries, ranks)
    if not indices:
        raise NoPlanError("No plan of the chapter matches curves.", "off_grid")
    if len(indices) > MOST_LINES:
        raise InputError(f"curves selects {len(indices):,} plans. A figure takes {MOST_LINES}.")
    return indices


def _drawing(entries: Entries, indices: list[int], name: str) -> Drawing:
    from matplotlib import ticker

    family, wording = entries.plans.family, entries.wording
    assert family.curve
    unit_note = ""
    if max(wording.time_unit, default="") >= _BEYOND_FONT and not wording.base:
        unit_note, wording = f". Times are in {wording.time_unit}", replace(wording, time_unit="")
    varying = [n for n in entries.placed if len({entries.ranks[n][at] for at in indices}) > 1]
    labels = []
    for index in indices:
        figures = zip(entries.fields[:3], entries.texts[index], strict=False)
        plan = ", ".join(wording.setting(*each) for each in figures) * (len(entries.fields) < 5)
        own = wording.settings(entries.values_of(index, varying))
        label = ": ".join(filter(None, (own, plan)))
        labels.append(textwrap.fill(capitalised(label) or "This plan", 120))
    given = set(entries.plans.selection.grid.axes)
    plans = [plan_of(family.plan, entries.plans.row(at), given) for at in indices]
    quality = replace(family.curve.quality, label=quality_name(plans).replace(" over ", " / "))
    unit = wording.unit(quality)
    figure, axes = blank_plot(
        f"{quality.label} ({unit})" if unit else quality.label, "Chance of passing", (7, 2.7)
    )
    draw_oc(axes, plans, labels)
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    if quality.bounds[1] <= 1:
        axes.xaxis.set_major_formatter(lambda share, _: f"{share * 100:.10g}%")
    add_legend(axes)
    common = entries.settings_of(indices[0], [n for n in entries.placed if n not in varying])
    caption = f"{name}. OC curve{'s' * (len(indices) > 1)}{f' for {common}' * bool(common)}"
    return Drawing(caption + unit_note, figure)
