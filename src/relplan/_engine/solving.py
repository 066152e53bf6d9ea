"""Solve a block on this thread: apply its family's rules, and blank the rows with no plan."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from relplan._engine.encoding import decoded, row_at, row_block
from relplan._model.block import ABSENT, Block, Floats, Mask, Results
from relplan._model.columns import Role, Value
from relplan._model.errors import InputError
from relplan._model.family import Family, Row, Rule
from relplan._model.status import INFEASIBLE, INVALID, OVER_LIMIT
from relplan_kernels.rows import every, some


@np.errstate(all="ignore")
def broken_rules(rules: Iterable[Rule], block: Block) -> list[tuple[Rule, Mask]]:
    broken = []
    for rule in rules:
        if rule.about and block.lacks(rule.about):
            continue
        if some(mask := rule.broken(block)):
            broken.append((rule, mask))
    return broken


def refuse_broken(family: Family, block: Block, rules: Iterable[Rule]) -> None:
    """Raise InputError if the block's one row breaks any of the rules."""
    for rule, _ in broken_rules(rules, block):
        raise InputError(rule.message.format(**row_at(family, block, {}, 0)))


def why_invalid(family: Family, row: Row) -> str:
    """The first rule that a row of a table breaks."""
    block = row_block(family, row)
    for rule, _ in broken_rules(family.rules, block):
        return rule.message.format(**row_at(family, block, {}, 0))
    return "Its values do not go together."


def solve_here(family: Family, block: Block) -> Results:
    """The computed columns of a block, on this thread. Where there is no plan they are NaN."""
    invalid, skipped = invalid_rows(family, block)
    with np.errstate(all="ignore"):
        results = block.cases((~skipped & (not every(invalid)), family.solve))
        status = _status_within_floats(family, results)
    if some(invalid):
        status = np.where(invalid, INVALID, status)
    return _completed(family, block, results, status >= INFEASIBLE) | {"status": status}


def invalid_rows(family: Family, block: Block) -> tuple[Mask, Mask]:
    """The rows that break a rule, and those of them that the solver must not see."""
    invalid: Mask = np.asarray(False)
    skipped: Mask = np.asarray(False)
    for rule, mask in broken_rules(family.rules, block):
        invalid = invalid | mask
        skipped = skipped if rule.in_tables == "blank" else skipped | mask
    return invalid, skipped


@np.errstate(all="ignore")
def solve_valid_row(family: Family, block: Block, given: Mapping[str, Value]) -> dict[str, Any]:
    """The row of a block with no dimensions, which breaks no rule: `solve_here` without masks."""
    results = family.solve(block)
    status = _status_within_floats(family, results)
    solved = results if status < INFEASIBLE else {}
    values = (
        solved
        | {n: each for n, each in block.columns.items() if each is not ABSENT and each == each}
        | {"status": status}
    )
    row: dict[str, Any] = dict.fromkeys(family.columns) | dict(given)
    for name in values.keys() - given.keys():
        row[name] = decoded(family.columns[name], values[name].item())
    return row


def _status_within_floats(family: Family, results: Results) -> Floats:
    """The solver's status, or `over_limit` where a result is too large or small for a float."""
    status = results["status"] if results else np.asarray(INVALID)
    for name, values in results.items():
        column = family.columns[name]
        if column.kind is float and not name.endswith("_risk"):
            low, high = column.bounds
            if some(beyond := (values < low) | (values > high)):
                status = np.where(beyond & (status < INFEASIBLE), OVER_LIMIT, status)
    return status


def _completed(family: Family, block: Block, results: Results, planless: Mask) -> Results:
    """Every computed column: as given if it was, else as solved, and NaN if there is no plan."""
    completed, some_planless = {}, some(planless)
    blank = np.where(planless, math.nan, 1.0)  # multiplying is quicker than choosing
    for name, column in family.columns.items():
        if column.computed and name != "status":
            values = results.get(name, np.asarray(math.nan))
            values = values * blank if some_planless else values
            if column.role is Role.SOLVABLE:
                values = block.filled(**{name: values}).columns[name]
            completed[name] = values
    return completed
