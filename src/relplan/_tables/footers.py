"""Find the figures of a fit under a list of lives, whose labels could also name units."""

import re
from collections.abc import Collection, Sequence

import polars as pl

from relplan._tables.cells import Cells
from relplan._tables.naming.readings import Reading

_FIGURE = re.compile(
    r"(?i)\W*([bl][ _-]?(?:0?[.,]1|1|2|5|10|20|50)|beta|eta|shape|scale|[βη]|r\^?[2²])"
    r"(?:[ _-]life)?\s*(?:[(\[].*)?\W*"
)
_NUMBERED = re.compile(r"(?i)([a-z])[ _-]?\d+")
_MOST_ROWS = 20


def fitted_rows(
    cells: Cells, readings: Sequence[Reading], summaries: Collection[int]
) -> dict[int, str]:
    """The rows labelled `B10` or `Eta` that have only such rows, or `summaries`, below them."""
    found: dict[int, str] = {}
    if not any(each.column and each.column.timed for each in readings):
        return found
    for reading, values in zip(readings, cells.columns, strict=True):
        if reading.column or values.dtype != pl.String:
            continue
        foot = {}
        for row in range(len(values))[: -_MOST_ROWS - 1 : -1]:
            if _FIGURE.fullmatch(values[row] or ""):
                foot[row] = values[row]
            elif row not in summaries:
                break
        if foot and len({*foot.values()}) == len(foot):
            names = {each.lower() for each in values[: min(foot)].to_list() if each}
            if not any(_is_one_of(label.lower(), names) for label in foot.values()):
                found |= foot
    return found


def _is_one_of(label: str, names: Collection[str]) -> bool:
    """Whether it goes on from the names above it, as B10 does from B9, or Beta from Alpha."""
    if label in names or (label in ("beta", "eta") and "alpha" in names):
        return True
    if not (own := _NUMBERED.fullmatch(label)):
        return False
    letters = {match[1] for match in map(_NUMBERED.fullmatch, names) if match}
    return own[1] in letters or len(letters) > 1 or (letters == {"a"} and label == "b1")
