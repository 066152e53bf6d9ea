"""Judge plans that somebody else chose."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from relplan._analysis.arguments import SLACK
from relplan._engine.encoding import row_at
from relplan._engine.pieces import Progress, solve_block
from relplan._engine.rounding import as_printed, rounded
from relplan._engine.solving import broken_rules
from relplan._engine.threads import thread_count
from relplan._families.parts.columns import MOST_N
from relplan._families.registry import family_named
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.family import Audit, Family
from relplan._model.figures import LEAST_DIGITS
from relplan._model.status import INFEASIBLE, OK
from relplan._tables.intake import Table, series_block
from relplan._tables.naming.doubts import needs
from relplan._tables.naming.readings import headings_found
from relplan._tables.problems import Fault, RowNumbers, refuse_rows
from relplan._tables.series import encoded_series, frame_of, series
from relplan._tables.solve import read_requirements, solve_table

VERDICT = Column(
    "verdict", "", role=Role.RESULT, kind=str, choices=("optimal", "wasteful", "unsafe", "safe")
)


def audit(
    family: str,
    rows: Any,
    *,
    slack: float = 0.005,
    columns: Mapping[str, str | None] | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """Given plans, with their true risks, the best plan in `best_` columns, and a `verdict`.

    `rows` and `columns` are as for `solve`. A plan is `unsafe` if it breaks a risk, `wasteful` if
    a smaller or cheaper one keeps both, and otherwise `optimal`. `slack` forgives the rounding of
    a printed time: the plan is judged at the kindest time within that share of it. A row with no
    plan at all gets no verdict. A `double` plan with no best to compare it with is only `safe`.
    """
    declared = family_named(family)
    return audit_table(declared, read_plans(declared, rows, columns), slack, progress)


def _terms(family: Family) -> Audit:
    if not family.audit:
        raise InputError(f"The {family.name} family has no plan to audit.")
    return family.audit


def read_plans(family: Family, rows: Any, choices: object) -> Table:
    """The `best_` columns and the verdict of an earlier audit are replaced, and need no warning."""
    terms = _terms(family)
    earlier = [
        replace(VERDICT, name=name, exact=True) for name in (*_best_names(terms), VERDICT.name)
    ]
    table = read_requirements(family, rows, choices, thread_count(None), earlier)
    if absent := [family.inputs[name] for name in _plan_names(terms) if name not in table.inputs]:
        lines = [needs([column.name], column.help) for column in absent]
        raise InputError("\n".join([*lines, headings_found(table.headings)]))
    return table._replace(inputs=table.inputs | _assumed(family, table))


def _assumed(family: Family, table: Table) -> dict[str, pl.Series]:
    """A plan that does not say how many failures it allows is judged as allowing none."""
    filled = {}
    for name, value in ((c.name, c.usual) for c in family.inputs.values() if c.usual is not None):
        stated = table.inputs.get(name, pl.Series(name, [None] * table.height, dtype=pl.Int64))
        if stated.has_nulls():
            filled[name] = stated.fill_null(value)
            logging.getLogger("relplan").warning("Where %s is not given, it is %s.", name, value)
    return filled


def _plan_names(terms: Audit) -> list[str]:
    return list(dict.fromkeys([*terms.chosen, *filter(None, [terms.time])]))


def _best_names(terms: Audit) -> dict[str, str]:
    return {f"best_{name}": name for name in (*terms.chosen, terms.effort)}


def audit_table(
    declared: Family, table: Table, slack: float = 0.005, progress: Progress | None = None
) -> pl.DataFrame:
    terms, slack = _terms(declared), float(SLACK.check(slack))
    needed = _plan_names(terms)
    solved = solve_table(declared, table, thread_count(None), progress, explained=())
    block = series_block(
        declared, {c: solved[c] for c in solved.columns if c not in table.labels}, solved.height
    )
    absent = np.array([table.inputs[name].is_null().to_numpy() for name in needed])
    blank = np.asarray(absent[: len(terms.chosen)].all(axis=0))
    _refuse_unjudgeable(declared, block, needed, absent & ~blank, blank, table.row_numbers)

    restated = {
        name: np.where(block.has(by), math.nan, block.columns[name]) for name, by in terms.restated
    }
    if "max_n" in declared.inputs:  # a plan that is itself above max_n is set against all below it
        units = encoded_series(declared.columns["n"], solved["n"])
        block = block.replace(max_n=np.fmax(block.max_n, np.minimum(units, MOST_N)))
    unplanned = restated | dict.fromkeys(terms.chosen, np.asarray(math.nan))
    best = _solved(declared, block.replace(**unplanned))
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
    wasteful = np.array(np.broadcast_to(safe & _beaten(terms, effort, best), block.dims))
    if slack and wasteful.any():
        plans = block.replace(effort=effort, least_effort=best[terms.effort])
        wasteful[wasteful.copy()] = ~_only_rounded(declared, plans.take(wasteful), slack)
    verdict = np.where(blank, np.nan, np.where(safe, wasteful, 2.0))
    if terms.may_lack_best:
        verdict = np.where(safe & ~blank & (best["status"] != OK), 3.0, verdict)
    added = [
        series(declared.columns[name], best[name], block.dims).alias(alias)
        for alias, name in _best_names(terms).items()
    ] + [series(VERDICT, verdict, block.dims)]
    kept = [each for each in solved if each.name not in {each.name for each in added}]
    return frame_of([*kept, *added], solved.height)


def _beaten(terms: Audit, effort: Floats, best: Results) -> Mask:
    return np.asarray((best["status"] == OK) & (effort > best[terms.effort] * (1 + 1e-9)))


def _only_rounded(family: Family, plans: Block, slack: float) -> Mask:
    """The plans that are beaten only because a solved value was rounded safely for print."""
    terms = _terms(family)
    unplanned = dict.fromkeys(terms.chosen, math.nan)
    asked = Block({name: plans.columns[name] for name in family.inputs}, plans.dims)
    forgiven = np.zeros(plans.dims, bool)
    if terms.time in terms.chosen:
        best = as_printed(family, asked.replace(**unplanned), family.inputs.keys() - unplanned)
        forgiven |= (best["status"] == OK) & ~_beaten(terms, plans.effort, best)
    for name, column in family.inputs.items():
        if not column.rounds or name in terms.chosen:
            continue
        given = np.broadcast_to(plans.columns[name], plans.dims)
        exact = np.broadcast_to(
            _solved(family, asked.replace(**{name: math.nan}))[name], plans.dims
        )
        printed = rounded(exact, LEAST_DIGITS, column.rounds == "up")
        near = (np.minimum(exact, printed) <= given) & (given <= np.maximum(exact, printed))
        near &= np.abs(given - exact) <= slack * exact
        if name != terms.time:  # a round figure is the requirement itself
            near &= given != [float(f"{each:.2g}") for each in given]
        if column.bounds[1] <= 1:  # the last digit of 0.9999 can be worth any number of units
            near &= plans.effort <= plans.least_effort * (1 + slack) + 1
        if near.any():
            unrounded = asked.replace(**unplanned, **{name: exact})
            best = _solved(family, unrounded)
            forgiven |= near & (best["status"] == OK) & ~_beaten(terms, plans.effort, best)
    return forgiven


def _solved(family: Family, block: Block) -> dict[str, Floats]:
    return solve_block(family, block, thread_count(None))


def _refuse_unjudgeable(
    family: Family,
    block: Block,
    needed: list[str],
    absent: Mask,
    blank: Mask,
    row_numbers: RowNumbers,
) -> None:
    causes = [
        (mask, f"{name} is empty, so there is no plan to audit.")
        for name, mask in zip(needed, absent, strict=True)
    ]
    causes += [(mask & ~blank, rule.message) for rule, mask in broken_rules(family.rules, block)]

    def fault(mask: Mask, message: str) -> Fault:
        return Fault(
            np.flatnonzero(mask), lambda row: message.format(**row_at(family, block, {}, row))
        )

    refuse_rows((fault(*each) for each in causes), row_numbers)
