"""What a chapter's tables show, and which axes go across so that they fill the page's width."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence

from relplan._families import sequential
from relplan._model.columns import Role, Value, settled
from relplan._model.errors import InputError
from relplan._model.spelling import unknown_name
from relplan._reports.book.outline import ChapterOutline
from relplan._reports.book.plans import Plans
from relplan._reports.book.table import PAGE_EMS, entry_ems, figures_ems, label_ems
from relplan._reports.book.wording import Wording
from relplan._reports.tables import Axes, any_way, choose_axes, refuse_misplaced

_WELL_FILLED = 0.8  # of the width; the rest is spread between the columns
_LIFETIME = {"time_ratio", "dist", "shape"}  # which play no part in a test that has no time
_MOST_LEVELS = 3
_ONE_TABLE = 40  # rows; a grid that needs no more is not cut into tables


def choose_fields(
    plans: Plans, wording: Wording, chosen: Sequence[str] | None
) -> tuple[list[str], dict[str, Value]]:
    """What an entry shows: by default, the part of the plan that was solved for.

    A count that is at its least throughout, such as no failure allowed, is returned apart.
    """
    family, (grid, rows, _) = plans.family, plans.selection
    computed = [
        name
        for name in rows.columns
        if family.columns[name].computed and name not in grid.axes and name != "status"
    ]
    for name in chosen or ():
        if name not in computed:
            raise unknown_name(name, computed, "A cell cannot show")
    if chosen is not None and not chosen:
        raise InputError("cells is empty. Name at least one result to show.")
    chosen = chosen or family.finding(grid.axes)
    given = settled(family.inputs.values(), grid.axes)
    planned = plans.printed.filter(plans.planned)
    known = [name for name in computed if planned[name].count() or planned.is_empty()]
    solved = [
        name
        for name in family.headline
        if name in known and name not in given and wording.suits(family.columns[name])
    ]
    solved = [name for name in solved if family.columns[name].stands_for not in solved]
    least: dict[str, Value] = {
        name: planned[name][0]
        for name in solved
        if family.columns[name].kind is int
        and planned.height > 1
        and planned[name].max() == family.columns[name].bounds[0]
        and name not in (chosen or ())
    }
    if not chosen and not 1 <= len(solved) - len(least) <= 2:  # a plan of many parts stays whole
        least = {}
    varied = [name for name in solved if name not in least]
    risks = [name for name in known if name.endswith("_risk")]
    return list(dict.fromkeys(chosen or varied or risks or known)), least


def parts_left_out(plans: Plans, stated: Collection[str]) -> list[str]:
    """The counts and the test time that were solved for, but are not on the page."""
    family = plans.family
    if family is sequential.FAMILY:  # its bench tables are the whole plan
        return []
    return [
        name
        for name in family.headline
        if (family.columns[name].kind is int or name in ("time", "time_ratio"))
        and name not in stated
        and plans.printed[name].count()
    ]


def constants(plans: Plans, wording: Wording, placed: Sequence[str]) -> dict[str, Value]:
    """The inputs that are the same in every table: as given, or else by default."""
    family, given = plans.family, plans.selection.grid.axes
    implied = settled(family.inputs.values(), given)
    first = plans.row(0)
    about_time = (family.columns[name] for name in (*given, *family.headline))
    if not any(each.timed or each.unit or each.name == "acceleration" for each in about_time):
        implied |= _LIFETIME
    if family.finding(given):  # there is no requirement, so no default is part of one
        implied |= family.inputs.keys() - {"beta"}
    return {
        name: first[name]
        for name, column in family.inputs.items()
        if name not in placed
        and column is not wording.base
        and (
            name in given
            or (
                column.role is Role.OPTIONAL
                and first[name] is not None
                and name not in implied
                and not (column.only_with or name.startswith("max_"))
                and plans.printed[name].n_unique() == 1
            )
        )
    }


def arrange(
    wording: Wording,
    labels: Mapping[str, Sequence[str]],
    figures: Mapping[str, Sequence[str]],
    asked: ChapterOutline,
) -> Axes:
    """`labels` has each axis's values, and `figures` each field's, as text."""
    family, sizes = wording.family, {name: len(each) for name, each in labels.items()}
    chosen = {"rows": asked.rows, "columns": asked.columns, "pages": asked.pages}
    refuse_misplaced(sizes, chosen)
    if asked.columns is None and (asked.rows is None or asked.pages is None):
        chosen["columns"] = _across(wording, labels, figures, asked)
    axes = choose_axes(family, sizes, len(figures), chosen)
    lines = math.prod(sizes[name] for name in (*axes.pages, *axes.rows))
    if asked.rows is None and asked.pages is None and lines <= _ONE_TABLE:
        return Axes((*axes.pages, *axes.rows), axes.columns, ())
    return axes


def _across(
    wording: Wording,
    labels: Mapping[str, Sequence[str]],
    figures: Mapping[str, Sequence[str]],
    asked: ChapterOutline,
) -> list[str]:
    """The axes that fill the width best, with a leaning to where the family's paper has them."""
    family = wording.family
    taken = [*(asked.rows or ()), *(asked.pages or ())]
    free = [name for name, values in labels.items() if len(values) > 1 and name not in taken]
    usual = [name for name in any_way(family, family.across) if name in free]
    down = [name for name in any_way(family, family.rows) if name in free and name not in usual]
    free = [name for name in free if name not in usual] + usual
    stubs = {name: label_ems(wording.heading(name), labels[name]) for name in labels}
    fields = tuple(map(wording.heading, figures))
    widths = list(map(figures_ems, figures.values()))

    def merit(across: tuple[str, ...]) -> float:
        rest = [name for name in free if name not in across]
        rows = asked.rows or [name for name in rest if name in down] or rest[:1]
        stub = sum(stubs.get(name, 0) for name in rows)
        entry = sum(entry_ems(fields, widths, labels[across[-1]] if across else (), bool(across)))
        columns = math.prod(len(labels[name]) for name in across)
        parts = math.ceil(columns / max(1, (PAGE_EMS - stub) // entry))
        filled = (stub + entry * columns / parts) / PAGE_EMS
        lines = math.prod(len(labels[name]) for name in (*rest, *(asked.rows or ())))
        return (
            min(filled / _WELL_FILLED, 1)
            + 0.4 * bool(across)
            + 0.15 * sum(name in usual for name in across)
            - 0.1 * sum(name in down for name in across)
            - 0.08 * len(across)
            - 0.5 * math.log2(parts)
            - 0.3 * (lines < min(columns, 4))
        )

    most = min(_MOST_LEVELS, len(free) - (not asked.rows))
    choices = (each for size in range(most + 1) for each in itertools.combinations(free, size))
    return list(max(choices, key=merit, default=()))
