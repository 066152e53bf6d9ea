"""Find the rows that sum up the others, such as `Total` or `Average`.

A label alone decides nothing, since a part may be called Max. The row must also be unusable as
data, or hold the very figures that its label names. Where each row gets an answer of its own, a
usable row is a summary only at the foot of the table.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from relplan._model.block import Floats, Mask
from relplan._tables import statistics
from relplan._tables.cells import TYPED, Cells
from relplan._tables.footers import fitted_rows
from relplan._tables.naming.readings import Reading
from relplan._tables.problems import Fault, fault, refuse_rows
from relplan._tables.statistics import Statistic, statistic_named

_MOST_SUMMARIES = 1000  # more rows than this with such labels are data
_MOST_NAMED = 10


def summary_rows(
    cells: Cells,
    readings: Sequence[Reading],
    inputs: Mapping[str, pl.Series],
    faults: Sequence[Fault],
    pooled: bool,
) -> tuple[Mask, list[str]]:
    """Which rows to keep, and a warning that names the others."""
    height = len(cells.columns[0]) if cells.columns else 0
    numbers = np.arange(height) if cells.row_numbers is None else cells.row_numbers.to_numpy()
    labelled = _labelled(cells, readings, faults)
    marked = np.isin(numbers, [*cells.summaries])
    figures = [each.to_numpy() for each in inputs.values() if each.dtype == pl.Float64]
    if pooled and (label := _unlabelled_last(cells, readings, figures)):
        labelled[height - 1] = label
    fitted = fitted_rows(cells, readings, {*labelled, *np.flatnonzero(marked)}) if pooled else {}
    labelled |= fitted
    marked[[*fitted]] = True
    if not (labelled or marked.any()):
        return ~marked, []

    is_data = ~marked
    is_data[[*labelled]] = False
    at_foot = np.cumsum(is_data[::-1])[::-1] == 0
    dropped = marked | (~is_data & _unusable(inputs, faults, is_data, pooled))
    for row, label in labelled.items():
        if statistic := statistic_named(label):
            spans = _spans(is_data, row) if pooled or at_foot[row] else []
            dropped[row] |= any(_sums_up(statistic, figures, row, span) for span in spans)
        else:
            dropped[row] |= pooled and at_foot[row] and statistics.is_fitted_label(label)
    if dropped.all():
        return np.ones(height, bool), []
    if pooled and is_data.any():
        _refuse_unproved(labelled, at_foot & ~dropped, cells)
    return ~dropped, list(_warnings(labelled, dropped, numbers, pooled))


def _warnings(
    labelled: Mapping[int, str], dropped: Mask, numbers: np.ndarray, pooled: bool
) -> Iterator[str]:
    rows = np.flatnonzero(dropped).tolist()
    if not rows:
        return
    named = [f"{numbers[row]}" + (f" ({labelled[row]})" if row in labelled else "") for row in rows]
    named[_MOST_NAMED:] = ["and more"] * (len(rows) > _MOST_NAMED)
    subject = f"Row {named[0]} is" if len(rows) == 1 else f"Rows {', '.join(named)} are"
    yield f"{subject} left out, as a summary or a title."
    if pooled and rows[-1] in labelled and rows[-1] + 1 < dropped.size:
        yield (
            f"From row {numbers[rows[-1] + 1]} on, what stands below the last summary was read as "
            "data. Remove it if it is not."
        )


def _labelled(cells: Cells, readings: Sequence[Reading], faults: Sequence[Fault]) -> dict[int, str]:
    """The rows with a cell that names a statistic. A name that runs on is a sample's."""
    labelled: dict[int, str] = {}
    for reading, values in zip(readings, cells.columns, strict=True):
        holds_words = not reading.column or reading.column.kind is str or faults
        if holds_words and values.dtype == pl.String:
            rows = values.str.contains(statistics.LABEL).arg_true()
            found = (
                dict(zip(rows, values.gather(rows), strict=True))
                if len(rows) <= _MOST_SUMMARIES
                else {}
            )
            alone = (r for r in found if found[r] not in (found.get(r - 1), found.get(r + 1)))
            labelled = {row: found[row].removeprefix(TYPED) for row in alone} | labelled
    return {
        row: label
        for row, label in labelled.items()
        if statistics.is_firm_label(label)
        or not {row - 1, row + 1}.isdisjoint(labelled)
        or any(each.lower() in label.lower().split() for each in cells.headings)  # Max life
    }


def _unlabelled_last(
    cells: Cells, readings: Sequence[Reading], figures: list[Floats]
) -> str | None:
    """A last row that alone has no label, and holds the totals or the means of the others."""
    labels = (each for r, each in zip(readings, cells.columns, strict=True) if not r.column)
    if not any(len(each) > 3 and each.null_count() == 1 and each[-1] is None for each in labels):
        return None
    last = len(cells.columns[0]) - 1
    found = (
        label
        for label, each in (("total", np.sum), ("average", np.mean))
        if _sums_up(each, figures, last, np.arange(last))
    )
    return next(found, None)


def _unusable(
    inputs: Mapping[str, pl.Series], faults: Sequence[Fault], is_data: Mask, pooled: bool
) -> Mask:
    """The rows with a bad value, or with gaps in the columns that every other row fills.

    In a list of requirements a gap means a default, so it takes gaps in half of those columns.
    """
    gaps = [each.is_null().to_numpy() for each in inputs.values()] * bool(is_data.any())
    telling = [each for each in gaps if not each[is_data].any()]
    least = 1 if pooled else max(1, len(telling) / 2)
    unusable: Mask = sum(telling, np.zeros(is_data.size)) >= least
    for each in faults:
        unusable[each.rows] = True
    return unusable


def _spans(is_data: Mask, row: int) -> list[np.ndarray]:
    """The rows that a summary might cover: all above it, those since the last one, or all."""
    above = np.flatnonzero(is_data[:row])
    breaks = np.flatnonzero(np.diff(above) > 1)
    return [above, above[breaks[-1] + 1 :] if breaks.size else above, np.flatnonzero(is_data)]


def _sums_up(statistic: Statistic, figures: list[Floats], row: int, span: np.ndarray) -> bool:
    """Whether every number in the row is that statistic of its column, to its own last digit."""
    telling = False
    for values in figures:
        covered = values[span][~np.isnan(values[span])]
        if np.isnan(values[row]) or covered.size < 2:
            continue
        decimals = len(np.format_float_positional(values[row], 12, trim="-").partition(".")[2])
        exact = float(statistic(covered))
        rounding = min(0.51 * 10.0**-decimals, 0.02 * abs(exact)) + 1e-12 * abs(exact)
        if abs(values[row] - exact) > rounding:
            return False
        telling |= bool((covered != values[row]).any())
    return telling


def _refuse_unproved(labelled: Mapping[int, str], kept_at_foot: Mask, cells: Cells) -> None:
    """A `Total` under the last unit is hardly one more unit, even if it does not add up."""
    names, doubtful = [*labelled.values()], np.zeros(kept_at_foot.size, bool)
    for row, label in labelled.items():
        is_sum = statistics.is_bare_label(label) and statistic_named(label) in (np.sum, np.mean)
        doubtful[row] = kept_at_foot[row] and is_sum and names.count(label) == 1
    cause = (
        "it is labelled as a summary, but its figures are not those of the rows above. "
        "If it is one, remove it. If it is data, change its label."
    )
    refuse_rows([fault(doubtful, cause)], cells.row_numbers)
