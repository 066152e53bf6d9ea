"""Round solved values for print, so that the plan as printed still keeps its risks."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from relplan._engine.solving import solve_here
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.columns import Column, settled
from relplan._model.family import Family
from relplan._model.figures import LEAST_DIGITS, MOST_DIGITS, figure
from relplan._model.status import INFEASIBLE, OK

_Evaluate = Callable[[Family, Block, Results, Floats], tuple[Mask, Results]]


def nines(shares: Floats) -> Floats:
    """The digits that a share near 1 spends before it tells how far below 1 it is."""
    with np.errstate(all="ignore"):
        return np.clip(np.floor(-np.log10(1 - shares) - 1e-9), 0, 8)


def rounded(values: Floats, digits: Floats | int, up: bool) -> Floats:
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(values)) - (digits - 1)
        unit = 10.0 ** np.where(values < 1e12, np.minimum(exponent, 0), exponent)
        units = values / unit  # the slack keeps an exact 20000.000000001 from printing as 20001
        slack = np.minimum(units * 10.0 ** -(digits + 6), 1e-3)
        moved = (np.ceil(units - slack) if up else np.floor(units + slack)) * unit
    return np.array([float(f"{value:.15g}") for value in np.where(moved > 0, moved, values)])


def short_result(column: Column, value: float, digits: int = LEAST_DIGITS) -> float:
    """A result to a few digits: to the nearest, or outwards if it is a bound."""
    if column.bound is None:
        return float(figure(value, digits))
    values = np.array([value])
    more = nines(values) if column.share else 0
    return float(rounded(values, digits + more, up=column.bound == "upper")[0])


def as_printed(family: Family, solved: Block, given: Collection[str]) -> Results:
    """The computed columns of a list of solved rows, after what was solved for has been rounded.

    Each value is rounded in its safe direction, and the plan is evaluated again. A row that was
    `ok` and no longer is gets another digit. The results, risks too, are those of the rounded plan.
    """
    exact = solve_here(family, solved)
    printed = {name: np.array(np.broadcast_to(each, solved.dims)) for name, each in exact.items()}
    given = settled(family.inputs.values(), given)
    rounding = [c for c in family.columns.values() if c.rounds and c.name not in given]
    if of_plan := [c for c in rounding if not c.stands_for]:
        _round_into(printed, family, solved, of_plan, _evaluated_plan)
    if alternatives := [c for c in rounding if c.stands_for]:
        _round_into(printed, family, solved, alternatives, _evaluated_alternative)
    return printed


def _round_into(
    printed: Results, family: Family, solved: Block, columns: list[Column], evaluate: _Evaluate
) -> None:
    """Give each row of `printed` the fewest digits with which `evaluate` finds it still sound."""
    exact = printed | solved.columns
    pending = printed["status"] < INFEASIBLE
    for digits in _digits_to_try(family, columns):
        if not pending.any():
            break
        trial = {}
        for column in columns:
            values, up = (
                np.broadcast_to(exact[column.name], solved.dims)[pending],
                column.rounds == "up",
            )
            more = nines(values) if column.share and not up else 0
            trial[column.name] = rounded(values, digits[column.name] + more, up)
        rows = solved.take(pending)
        sound, results = evaluate(family, rows, trial, printed["status"][pending])
        for column in columns:
            low, high = column.bounds
            sound &= ~((trial[column.name] < low) | (trial[column.name] > high))
        where = np.flatnonzero(pending)[sound]
        for name, each in results.items():
            printed[name][where] = np.broadcast_to(each, rows.dims)[sound]
        pending[where] = False


def _digits_to_try(family: Family, columns: list[Column]) -> Iterator[dict[str, int]]:
    """If a time was solved for with something else, a finer time leaves that room to be rounded."""
    time = family.audit and family.audit.time
    for digits in range(LEAST_DIGITS, MOST_DIGITS + 1):
        for finer in (0, 2) if len(columns) > 1 else (0,):
            yield {column.name: digits + finer * (column.name == time) for column in columns}


def _evaluated_plan(
    family: Family, rows: Block, trial: Results, status: Floats
) -> tuple[Mask, Results]:
    """A rounded plan must keep its status, and brings results of its own."""
    again = solve_here(family, rows.replace(**trial))
    return again["status"] == status, again


def _evaluated_alternative(
    family: Family, rows: Block, trial: Results, status: Floats
) -> tuple[Mask, Results]:
    """Another time that the plan could be run for must do no worse, and changes no other result."""
    as_inputs = {str(family.columns[name].stands_for): each for name, each in trial.items()}
    again = solve_here(family, rows.replace(**as_inputs))["status"]
    return (again == status) | (again == OK), trial
