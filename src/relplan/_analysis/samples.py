"""Read the samples of a life test: lives, or summaries of samples whose lives are lost."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from relplan._analysis import weibull
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan._tables.intake import read_table, warn_of_unused
from relplan._tables.problems import refuse_rows

_YES, _NO = ("1", "yes", "y", "true"), ("0", "no", "n", "false")
_FAILED, _SUSPENDED = ("f", "failed", "failure"), ("s", "suspended", "suspension", "censored")
_STATES = (
    "status",
    "state",
    "event",
    "censored",
    "censor",
    "suspension",
    "failure",
    "result",
    "type",
)
_MOST_UNITS = 10**7

COLUMNS = (
    Column("sample", "The sample's name", kind=str, mistaken_as=("test", "batch", "group", "lot")),
    Column("life", "A unit's life", mistaken_as=("lives", "hours", "cycles", "age")),
    Column("time", "Another name for life"),
    Column(
        "failed",
        "Whether it failed",
        kind=str,
        choices=(*_YES, *_NO, *_FAILED, *_SUSPENDED),
        choices_text="1, 0, yes, no, true, false, f, s",
        mistaken_as=_STATES,
        set_by="suspended",
    ),
    Column("suspended", "Whether it was suspended", kind=str, choices=(*_YES, *_NO)),
    Column("count", "Units with this life", "[1, 1e6]", kind=int, mistaken_as=("quantity", "qty")),
    Column("n", "For a summary: the size of the complete sample", "[2, 1e7]", kind=int),
    Column("shape", "For a summary: the Weibull slope", mistaken_as=("slope",)),
    Column("b_life", "For a summary: the B-life", mistaken_as=("b10",)),
)
_SUMMARY = ("n", "shape", "b_life")


@dataclass(frozen=True)
class Fit:
    name: str
    n: int
    failures: int
    shape: float
    b_life: float
    points: tuple[tuple[float, float], ...] = ()
    """Each failure's life and median rank."""


def read_samples(data: Any, fraction: float) -> list[Fit]:
    """The samples, in the order in which they first appear."""
    table = read_table(_as_rows(data), COLUMNS)
    given, says_state = table.inputs, "suspended" in table.inputs
    warn_of_unused(table)
    for pair in ({"life", "time"}, {"failed", "suspended"}):
        if pair <= given.keys():
            raise InputError(f"Give the column {' or '.join(sorted(pair))}, not both.")
    if not table.height or not ({"life", "time"} & given.keys() or {*_SUMMARY} <= given.keys()):
        raise InputError("The table needs rows with a column life, or with n, shape and b_life.")
    nothing = pl.Series([None] * table.height, dtype=pl.String)
    life = given.get("life", given.get("time", nothing)).cast(pl.Float64).to_numpy()
    summary = np.array([given.get(name, nothing).cast(pl.Float64).to_numpy() for name in _SUMMARY])
    names, is_life = given.get("sample", nothing), ~np.isnan(life)
    state = given.get("failed", given.get("suspended", nothing))
    refuse_rows(
        [
            (
                is_life & ~np.isnan(summary).all(axis=0),
                "give a life, or a summary (n, shape, b_life), not both.",
            ),
            (
                ~is_life & np.isnan(summary).any(axis=0),
                "there is no life, and no whole summary (n, shape, b_life).",
            ),
            (
                is_life & names.is_null().to_numpy() & (names.count() > 0),
                "sample is empty. Name the sample in every row.",
            ),
            (
                is_life & state.is_null().to_numpy() & ("failed" in given),
                "failed is empty. Write 1 for a failure and 0 for a suspension.",
            ),
        ],
        table.row_numbers,
    )
    failed = ~state.is_in(_YES if says_state else (*_NO, *_SUSPENDED)).fill_null(False).to_numpy()
    counts = given.get("count", nothing).cast(pl.Int64).fill_null(1).to_numpy()
    if counts.sum() > _MOST_UNITS:
        raise InputError(f"The samples hold {counts.sum():,} units. The limit is {_MOST_UNITS:,}.")
    members: dict[str | int | None, list[int]] = {}
    for row, name in enumerate(names):
        members.setdefault(row if name is None and not is_life[row] else name, []).append(row)
    fits = []
    for place, (key, rows) in enumerate(members.items(), 1):
        name = key if isinstance(key, str) else str(place)
        if is_life[rows].all():
            fits.append(
                _fitted(
                    name,
                    np.repeat(life[rows], counts[rows]),
                    np.repeat(failed[rows], counts[rows]),
                    fraction,
                )
            )
        elif len(rows) == 1:
            n, shape, b_life = summary[:, rows[0]].tolist()
            fits.append(Fit(name, int(n), int(n), shape, b_life))
        else:
            raise InputError(
                f"Sample {name} has a summary and other rows too. Give it one or the other."
            )
    return fits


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
            f"Sample {name} needs at least two failures at different times for a Weibull fit."
        )
    slope, log_life = weibull.fit(np.log(times), ranks, fraction)
    if abs(log_life) > 700:
        raise InputError(
            f"The lives of sample {name} are too far apart for a B-life to be computed."
        )
    points = tuple(zip(times.tolist(), ranks.tolist(), strict=True))
    return Fit(name, len(lives), len(times), float(slope), math.exp(log_life), points)
