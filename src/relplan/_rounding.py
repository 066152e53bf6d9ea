"""Round solved values for print, so that the plan as printed still keeps its risks."""

import itertools
from collections.abc import Collection

import numpy as np

from relplan._block import Block, Floats, Results
from relplan._engine import solve_here
from relplan._family import INFEASIBLE, OK, Family

LEAST_DIGITS = 4
_MOST_DIGITS = 15


def number(value: float) -> str:
    """A value in full, without float noise: `0.3`, `20000`, `1e-07`."""
    short = f"{value:.12g}"
    return short if float(short) == value else repr(float(value))


def shown(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value)


def figure(value: float, digits: int = LEAST_DIGITS) -> str:
    """A result that promises nothing, to a few digits, and never rounded to a certainty."""
    if 0.9 < value < 1:
        digits = min(_MOST_DIGITS, max(digits, 2 - int(np.log10(1 - value))))
    return f"{value:.0f}" if 10**digits <= value < 1e12 else f"{value:.{digits}g}"


def _rounded(values: Floats, digits: int, up: bool) -> Floats:
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(values)) - (digits - 1)
        unit = 10.0 ** np.where(values < 1e12, np.minimum(exponent, 0), exponent)
        units = values / unit  # the slack keeps an exact 20000.000000001 from printing as 20001
        slack = units * 10.0 ** -(digits + 6)
        moved = (np.ceil(units - slack) if up else np.floor(units + slack)) * unit
    return np.array([float(f"{value:.15g}") for value in np.where(moved > 0, moved, values)])


def as_printed(family: Family, solved: Block, given: Collection[str]) -> Results:
    """The computed columns of a list of solved rows, after what was solved for has been rounded.

    Each value is rounded in its safe direction, and the plan is evaluated again. A row that was
    `ok` and no longer is gets another digit. The results, risks too, are those of the rounded plan.
    """
    exact = solve_here(family, solved)
    printed = {name: np.array(np.broadcast_to(each, solved.dims)) for name, each in exact.items()}
    values = printed | solved.columns
    # If a time was solved for with something else, a finer time leaves that room to be rounded.
    time = family.audit and family.audit.time
    rounding = [
        c
        for c in family.columns.values()
        if c.rounds and c.name not in given and c.set_by not in given
    ]
    for columns in (
        [c for c in rounding if not c.stands_for],
        [c for c in rounding if c.stands_for],
    ):
        pending = (printed["status"] < INFEASIBLE) & bool(columns)
        for digits, finer in itertools.product(
            range(LEAST_DIGITS, _MOST_DIGITS + 1), (0, 2)[: len(columns)]
        ):
            if not pending.any():
                break
            trial = {
                c.name: _rounded(
                    np.broadcast_to(values[c.name], solved.dims)[pending],
                    digits + finer * (c.name == time),
                    c.rounds == "up",
                )
                for c in columns
            }
            rows = solved.take(pending).replace(
                **{c.stands_for or c.name: trial[c.name] for c in columns}
            )
            again = solve_here(family, rows)
            status, before = np.broadcast_to(again["status"], rows.dims), printed["status"][pending]
            kept = (status == before) | ((status == OK) & bool(columns[0].stands_for))
            for c in columns:
                kept &= ~((trial[c.name] < c.bounds[0]) | (trial[c.name] > c.bounds[1]))
            where = np.flatnonzero(pending)[kept]
            for name, each in (trial if columns[0].stands_for else again).items():
                printed[name][where] = np.broadcast_to(each, rows.dims)[kept]
            pending[where] = False
    return printed
