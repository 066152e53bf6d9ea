"""Judge plans that somebody else chose."""

import math
from typing import Any

import numpy as np
import polars as pl

from relplan._analysis.arguments import SLACK
from relplan._engine.encoding import row_at
from relplan._engine.pieces import Progress, solve_block
from relplan._engine.solving import broken_rules
from relplan._engine.threads import thread_count
from relplan._families.registry import family_named
from relplan._model.block import Block, Floats, Mask
from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.family import Family
from relplan._model.status import INFEASIBLE, OK
from relplan._tables.intake import read_table, series_block
from relplan._tables.problems import ROWS_LISTED, RowNumbers, bad_rows_error
from relplan._tables.series import encoded_series, frame_of, series
from relplan._tables.solve import solve_table

VERDICT = Column(
    "verdict", "", role=Role.RESULT, kind=str, choices=("optimal", "wasteful", "unsafe")
)


def audit(
    family: str, rows: Any, *, slack: float = 0.005, progress: Progress | None = None
) -> pl.DataFrame:
    """Given plans, with their true risks, the best plan in `best_` columns, and a `verdict`.

    `rows` is a table, as for `solve`, or a file. A plan is `unsafe` if it breaks a risk,
    `wasteful` if a smaller or cheaper one keeps both, and otherwise `optimal`. `slack` forgives
    the rounding of a printed time: the plan is judged at the kindest time within that share of it.
    A row with no plan at all gets no verdict.
    """
    declared, slack = family_named(family), float(SLACK.check(slack))
    if not (terms := declared.audit):
        raise InputError(f"The {declared.name} family has no plan to audit.")
    table = read_table(rows, declared.columns.values())
    needed = list(dict.fromkeys([*terms.chosen, *filter(None, [terms.time])]))
    if missing := [name for name in needed if name not in table.inputs]:
        raise InputError(
            f"An audit of {declared.name} plans needs the columns {', '.join(missing)}."
        )
    solved = solve_table(declared, table, thread_count(None), progress)
    block = series_block(declared, solved.to_dict(), solved.height)
    absent = np.array([table.inputs[name].is_null().to_numpy() for name in needed])
    blank = np.asarray(absent[: len(terms.chosen)].all(axis=0))
    _refuse_unjudgeable(declared, block, needed, absent & ~blank, blank, table.row_numbers)

    restated = {
        name: np.where(block.has(by), math.nan, block.columns[name]) for name, by in terms.restated
    }
    best = _solved(declared, block.replace(**restated, **dict.fromkeys(terms.chosen, math.nan)))
    effort = encoded_series(declared.columns[terms.effort], solved[terms.effort])
    safe = (solved["status"] == "ok").to_numpy()
    if terms.time:
        stated = {name for name, by in terms.restated if name != by and name in table.inputs}
        block = block.replace(
            **{name: each for name, each in restated.items() if name not in stated}
        )
        printed = block.columns[terms.time]
        shortest = _solved(declared, block.replace(**{terms.time: math.nan}))
        shorter = _solved(declared, block.replace(**{terms.time: printed * (1 - slack)}))
        near = (shortest["status"] == OK) & (np.abs(printed / shortest[terms.time] - 1) <= slack)
        safe = safe | near | (shorter["status"] == OK)
        effort = np.where(shorter["status"] < INFEASIBLE, shorter[terms.effort], effort)
    wasteful = (best["status"] == OK) & (effort > best[terms.effort] * (1 + 1e-9))
    verdict = np.where(blank, np.nan, np.where(safe, wasteful, 2.0))
    added = [
        series(declared.columns[name], best[name], block.dims).alias(f"best_{name}")
        for name in dict.fromkeys([*terms.chosen, terms.effort])
    ] + [series(VERDICT, verdict, block.dims)]
    kept = [each for each in solved if each.name not in {each.name for each in added}]
    return frame_of([*kept, *added], solved.height)


def _solved(family: Family, block: Block) -> dict[str, Floats]:
    return solve_block(family, block, thread_count(None))


def _refuse_unjudgeable(
    family: Family,
    block: Block,
    needed: list[str],
    absent: Mask,
    blank: Mask,
    row_numbers: RowNumbers | None,
) -> None:
    causes = [
        (mask, f"{name} is empty, so there is no plan to audit.")
        for name, mask in zip(needed, absent, strict=True)
    ]
    causes += [(mask & ~blank, rule.message) for rule, mask in broken_rules(family.rules, block)]
    problems = [
        (row, message.format(**row_at(family, block, {}, row)))
        for mask, message in causes
        for row in np.flatnonzero(mask)[:ROWS_LISTED].tolist()
    ]
    if problems:
        raise bad_rows_error(problems, sum(int(mask.sum()) for mask, _ in causes), row_numbers)
