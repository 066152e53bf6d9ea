"""A grid's plans as a cross table, for a terminal."""

import itertools
import math
import shutil
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from relplan._cli.cells import cell_text, heading
from relplan._engine.encoding import row_block
from relplan._model.columns import Value, settled
from relplan._model.family import Family
from relplan._model.status import STATUS_MEANINGS

_MARKS = {"risk_exceeded": "*", "infeasible": "-", "over_limit": ">", "invalid": "n/a"}
_GAP = "  "


def cross_table(
    family: Family, axes: Mapping[str, Sequence[Value]], rows: list[dict[str, Any]]
) -> Iterator[str]:
    """The last axis goes across, if it fits. `rows` are in the grid's order, and rounded."""
    varying = [name for name, values in axes.items() if len(values) > 1]
    asked = row_block(family, {name: values[0] for name, values in axes.items()})
    constants = {
        name: value
        for name, value in rows[0].items()
        if not asked.lacks(name) and all(row[name] == value for row in rows)
    }
    fields = [*family.finding(axes)] or _fields(family, {*axes, *constants}, rows)
    cells = [_cell(family, row, fields) for row in rows]
    yield from heading(family, constants, axes)
    for across in (varying[-1:] * (len(varying) > 1), []):
        lines = list(
            _lines(family, axes, varying[: len(varying) - len(across)], across, fields, cells)
        )
        if max(map(len, lines)) <= shutil.get_terminal_size((100, 24)).columns:
            break
    yield from lines
    for status, mark in _MARKS.items():
        if any(row["status"] == status for row in rows):
            yield f"{mark}  {STATUS_MEANINGS[status]}"


def _fields(family: Family, given: set[str], rows: list[dict[str, Any]]) -> list[str]:
    """What was solved for, or if the whole plan was given, its risks."""
    planned = [row for row in rows if row["status"] in ("ok", "risk_exceeded")] or rows
    known = settled(family.inputs.values(), given)
    solved = [
        name
        for name in family.headline
        if name not in known and any(row.get(name) is not None for row in planned)
    ]
    risks = [
        name for name, value in planned[0].items() if name.endswith("_risk") and value is not None
    ]
    return solved or risks or ["status"]


def _cell(family: Family, row: dict[str, Any], fields: list[str]) -> list[str]:
    mark = _MARKS.get(row["status"], "")
    if row["status"] not in ("ok", "risk_exceeded"):
        return [mark] + [""] * (len(fields) - 1)
    first, *rest = (cell_text(family.columns[name], row[name]) for name in fields)
    return [mark + first, *rest]


def _lines(
    family: Family,
    axes: Mapping[str, Sequence[Value]],
    down: list[str],
    across: list[str],
    fields: list[str],
    cells: list[list[str]],
) -> Iterator[str]:
    def labels(name: str) -> list[str]:
        return [cell_text(family.columns[name], value) for value in axes[name]]

    width = math.prod(len(axes[name]) for name in across)
    table = [[*down, *fields * width]]
    above: tuple[str, ...] = ()
    for place, key in enumerate(itertools.product(*map(labels, down))):
        repeats = [key[: level + 1] == above[: level + 1] for level in range(len(key))]
        stub = ["" if repeated else label for label, repeated in zip(key, repeats, strict=True)]
        table.append([*stub, *itertools.chain(*cells[place * width : (place + 1) * width])])
        above = key
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name in across:
        heads = [" " * len(_GAP.join(" " * each for each in widths[: len(down)]))]
        for place, label in enumerate(labels(name)):
            first, head = len(down) + place * len(fields), f"{name}={label}"
            room = sum(widths[first : first + len(fields)]) + len(_GAP) * (len(fields) - 1)
            widths[first] += max(len(head) - room, 0) + (len(fields) > 1)
            heads.append(head.rjust(max(room, len(head)) + (len(fields) > 1)))
        yield _GAP.join(heads)
    for line in table:
        yield _GAP.join(map(str.rjust, line, widths)).rstrip()
