"""Read the samples of a life test: lives, or summaries of samples whose lives are lost."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relplan._analysis import marks, weibull
from relplan._families.parts.phrases import count
from relplan._model.block import Floats, Mask
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._model.senses import Contents, called, perhaps
from relplan._model.vocabulary import parsed_heading
from relplan._tables.intake import Table, read_pooled
from relplan._tables.naming.doubts import needs
from relplan._tables.naming.readings import column_flag, headings_found
from relplan._tables.problems import fault, refuse_rows

_MOST_UNITS = 10**7
_SUMMARY = ("n", "shape", "b_life")
_INTERVAL_STARTS = {"last inspected", "last inspection", "start", "start time", "left", "lower"}


def _beside_summary(contents: Contents) -> bool:
    return not {"shape", "b_life"}.isdisjoint(contents.beside) or not contents.first


def _are_few(contents: Contents) -> bool:
    return contents.are_whole and max(contents.numbers, default=0) < 10


def _are_no_counts(contents: Contents) -> bool:
    return contents.are_serial or not contents.are_whole


_LIFE = Column(
    "life",
    "A unit's life",
    "[0, inf)",
    timed=True,
    senses=(
        called(
            "lives, lifetime, times, hours, age, duration, ttf, time to failure, times to failure, "
            "hours to failure, failure times, time to event, survival time, test time, test hours, "
            "operating time, operating hours, run time, runtime, running hours, service hours, "
            "time in service, fatigue life, end time, state end time, time to f or s, "
            "time to failure or suspension, age at failure, distance, time failed"
        ),
        perhaps("failures", unless=_are_few),
    ),
)
COLUMNS = (
    Column("sample", "The sample's name", kind=str, default="one"),
    _LIFE,
    Column("time", "A unit's life", _LIFE.within, timed=True, in_place_of=("life",)),
    marks.FAILED,
    marks.SUSPENDED,
    Column(
        "count",
        "Units with this life",
        "[0, 1e6]",
        kind=int,
        default=1,
        senses=(
            called("qty, frequency, freq, counts, number in state, number in group"),
            called("units, number of events", when=lambda contents: not contents.are_serial),
            perhaps("number, weight, weights", unless=_are_no_counts),
            perhaps("failures, no failed, failure count, qty failed"),
            perhaps("n", unless=_beside_summary),
        ),
    ),
    Column(
        "n",
        "For a summary: the size of the complete sample",
        "[2, 1e7]",
        kind=int,
        needs=("shape", "b_life"),
        senses=(called("n", when=_beside_summary), called("sample size")),
    ),
    Column(
        "shape",
        "For a summary: the Weibull slope",
        needs=("n", "b_life"),
        senses=(called("slope, beta, weibull slope, weibull shape, weibull beta"),),
    ),
    Column(
        "b_life",
        "For a summary: the B-life",
        needs=("n", "shape"),
        timed=True,
        senses=(perhaps("b10, b10 life"),),  # only if the goal is for that fraction too
    ),
)


@dataclass(frozen=True)
class Fit:
    name: str
    n: int
    failures: int
    shape: float
    b_life: float
    points: tuple[tuple[float, float], ...] = ()
    """Each failure's life and median rank."""
    suspensions: tuple[float, ...] = ()


class _Rows(NamedTuple):
    names: pl.Series
    life: Floats
    """NaN in a summary's row."""
    failed: Mask
    counts: NDArray[np.int64]
    summary: Floats
    """n, shape and b_life, stacked."""


def read_samples(data: Any, fraction: float, choices: object) -> tuple[list[Fit], list[str]]:
    """The samples, in the order in which they first appear, and any warnings about the table."""
    table = read_pooled(_as_rows(data), COLUMNS, choices)
    rows = _checked_rows(table)
    members, warnings = _members(rows)
    if len(members) == table.height > 2 and not np.isnan(rows.life).any():
        heading = next(each.heading for each in table.readings if each.column is COLUMNS[0])
        raise InputError(
            f"Each row has a sample of its own, but a fit needs several lives. If {heading!r} "
            f"names the units of one sample, give {column_flag(heading)}."
        )
    rows, untested = _without_untested(rows)
    fits = [_fit_of(name, rows, own, fraction) for name, own in members]
    return fits, [*table.warnings, *_interval_warnings(table), *warnings, *untested]


def read_lives(data: Any, choices: object) -> tuple[Floats, Mask, list[str]]:
    """Each unit's time and whether it failed then, whatever its sample; and any warnings."""
    table = read_pooled(_as_rows(data), COLUMNS, choices)
    rows, warnings = _without_untested(_checked_rows(table))
    summed_up = "a summary cannot be used with a known shape, which needs each unit's time."
    refuse_rows([fault(np.isnan(rows.life), summed_up)], table.row_numbers)
    if not rows.counts.any():
        raise InputError("No unit has had any time on test.")
    if table.inputs.keys().isdisjoint({"failed", "suspended"}):
        warnings.append(
            "Every unit was taken as failed. If some were still running, add a column failed, "
            "with 0 for those."
        )
    if 1 < (samples := len(_members(rows)[0])) < table.height:
        warnings.append(f"The {samples} samples were pooled, as units of one design.")
    lives, failed = np.repeat(rows.life, rows.counts), np.repeat(rows.failed, rows.counts)
    return lives, failed, [*table.warnings, *_interval_warnings(table), *warnings]


def _without_untested(rows: _Rows) -> tuple[_Rows, list[str]]:
    """Units suspended at time 0 would shift the ranks, though they show nothing."""
    untested = rows.life == 0
    units = rows.counts[untested].sum()
    warning = f"{count(units, 'unit')} suspended at time 0 had no test, and no part in the fit."
    return rows._replace(counts=np.where(untested, 0, rows.counts)), [warning] * bool(units)


def _interval_warnings(table: Table) -> list[str]:
    """Failures found at inspections came before the times given, so the fit would flatter them."""
    return [
        f"The column {heading!r} was not read. If it starts the interval in which a unit failed, "
        "the lives are overstated: relplan takes each failure to be at the very time given."
        for heading in (each.heading for each in table.readings if each.is_unread)
        if " ".join(parsed_heading(heading).words) in _INTERVAL_STARTS
    ]


def _checked_rows(table: Table) -> _Rows:
    given = table.inputs
    for pair in ({"life", "time"}, {"failed", "suspended"}):
        if pair <= given.keys():
            raise InputError(
                f"Give the column {' or '.join(sorted(pair))}, not both. Leave one unread, with "
                f"{column_flag('HEADING')}. {headings_found(table.headings)}"
            )
    if not table.height:
        raise InputError("The table needs rows with a column life, or with n, shape and b_life.")
    if not ({"life", "time"} & given.keys() or {*_SUMMARY} <= given.keys()):
        meaning = "each unit's life (or else n, shape and b_life, to sum up a sample)"
        raise InputError(f"{needs(['life'], meaning)}\n{headings_found(table.headings)}")
    nothing = pl.Series("failed", [None] * table.height, dtype=pl.String)
    state = given.get("failed", given.get("suspended", nothing))
    rows = _Rows(
        given.get("sample", nothing),
        given.get("life", given.get("time", nothing)).cast(pl.Float64).to_numpy(),
        marks.failures(state),
        given.get("count", nothing).cast(pl.Int64).fill_null(1).to_numpy(),
        np.array([given.get(name, nothing).cast(pl.Float64).to_numpy() for name in _SUMMARY]),
    )
    _refuse_bad_rows(rows, state.is_null().to_numpy() & ("failed" in given), table)
    is_translated = any(
        each.by == "vocabulary" and each.target == state.name for each in table.readings
    )
    if state.count() and (is_translated or not marks.are_plain(state)):
        logging.getLogger("relplan").warning("%s", marks.how_read(state))
    return rows


def _refuse_bad_rows(rows: _Rows, unmarked: Mask, table: Table) -> None:
    is_life, gaps = ~np.isnan(rows.life), np.isnan(rows.summary)
    unnamed = rows.names.is_null().to_numpy() & (rows.names.count() > 0)
    faults = [
        fault(
            is_life & ~gaps.all(axis=0), "give a life, or a summary (n, shape, b_life), not both."
        ),
        fault(
            ~is_life & gaps.any(axis=0),
            "there is no life, and no whole summary (n, shape, b_life).",
        ),
        fault(is_life & unnamed, "sample is empty. Name the sample in every row."),
        fault(is_life & unmarked, "failed is empty. Mark every unit as a failure or a suspension."),
        fault(
            (rows.life == 0) & rows.failed & (rows.counts > 0),
            "life must be above 0 for a failure. A Weibull fit cannot hold one at time 0.",
        ),
    ]
    refuse_rows(faults, table.row_numbers)
    if (units := rows.counts.sum()) > _MOST_UNITS:
        raise InputError(f"The samples hold {units:,} units. The limit is {_MOST_UNITS:,}.")


def _members(rows: _Rows) -> tuple[list[tuple[str, list[int]]], list[str]]:
    """Each sample's name and rows, and a warning for each name that is spelt in several ways."""
    members: dict[str | int | None, list[int]] = {}
    for row, name in enumerate(rows.names):
        unnamed = row if np.isnan(rows.life[row]) else None
        members.setdefault(
            unnamed if name is None else "".join(name.casefold().split()), []
        ).append(row)
    named, warnings = [], []
    for place, own in enumerate(members.values(), 1):
        spellings = rows.names.gather(own).unique(maintain_order=True).to_list()
        named.append((spellings[0] or str(place), own))
        if len(spellings) > 1:
            warnings.append(f"{' and '.join(map(repr, spellings))} were taken as one sample.")
    return named, warnings


def _fit_of(name: str, rows: _Rows, own: list[int], fraction: float) -> Fit:
    if not np.isnan(rows.life[own]).any():
        lives, failed = (
            np.repeat(each[own], rows.counts[own]) for each in (rows.life, rows.failed)
        )
        return _fitted(name, lives, failed, fraction)
    if len(own) > 1:
        raise InputError(
            f"Sample {name} has a summary and other rows too. Give it one or the other."
        )
    n, shape, b_life = rows.summary[:, own[0]].tolist()
    return Fit(name, int(n), int(n), shape, b_life)


def _as_rows(data: Any) -> Any:
    """A list of lives, or a list of samples that are each lives or a summary, as a table's rows."""
    data = data.tolist() if isinstance(data, np.ndarray) else data
    if isinstance(data, str) or not isinstance(data, Sequence):
        return data
    if all(isinstance(each, Real) for each in data):
        return {"life": list(data)}
    if all(isinstance(each, Mapping) for each in data):
        return list(data)
    rows: list[dict[str, Any]] = []
    for place, sample in enumerate(data, 1):
        own = (
            [sample]
            if isinstance(sample, Mapping)
            else [{"life": life} for life in np.ravel(sample).tolist()]
        )
        if not own:
            raise InputError(f"Sample {place} has no lives.")
        rows += [{"sample": str(place), **row} for row in own]
    return rows


def _fitted(name: str, lives: Any, failed: Any, fraction: float) -> Fit:
    times, ranks = weibull.median_ranks(lives, failed)
    if len(set(np.log(times))) < 2:
        raise InputError(
            f"Sample {name} needs at least two failures at different times for a Weibull fit. "
            "If the slope is known, give it as shape (--shape) for the Weibayes bound."
        )
    slope, log_life = weibull.fit(np.log(times), ranks, fraction)
    if abs(log_life) > 700:
        raise InputError(
            f"The lives of sample {name} are too far apart for a B-life to be computed."
        )
    points = tuple(zip(times.tolist(), ranks.tolist(), strict=True))
    return Fit(
        name,
        len(lives),
        len(times),
        float(slope),
        math.exp(log_life),
        points,
        tuple(np.sort(lives[~failed]).tolist()),
    )
