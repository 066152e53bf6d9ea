"""Prove stored rows: what every family's must satisfy, and then the family's own check."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from relplan._engine.solving import invalid_rows
from relplan._model.block import Block, Floats
from relplan._model.claims import Claims, Findings
from relplan._model.columns import Role
from relplan._model.family import Family
from relplan._model.status import INVALID


def findings_on(
    family: Family, asked: Block, stored: Mapping[str, Floats], places: NDArray[np.intp]
) -> Findings:
    """`asked` is a part's box of the grid, and `stored` its computed columns, as lists."""
    at, dims, findings = np.unravel_index(places, asked.dims), places.shape, Findings()

    def chosen(values: Floats) -> Floats:
        return values.reshape(()) if values.size == 1 else np.broadcast_to(values, asked.dims)[at]

    inputs = Block({name: chosen(values) for name, values in asked.columns.items()}, dims)
    results = {name: each[places] if each.ndim else each for name, each in stored.items()}
    with np.errstate(all="ignore"):
        invalid = np.broadcast_to(invalid_rows(family, inputs)[0], dims)
        for claims in _by_given(inputs, Claims(inputs.replace(**results), (), places, findings)):
            _check_form(family, claims, invalid[np.searchsorted(places, claims.places)])
            sound = ~np.isin(claims.places, list(findings.wrong))
            if (valid := claims.where(sound & (claims.rows.status != INVALID))).places.size:
                family.recheck(valid)
    return findings


def _by_given(inputs: Block, claims: Claims) -> Iterator[Claims]:
    """Rows with the same inputs given. They can differ where one input implies others."""
    names = list(inputs.columns)
    patterns = np.asarray(sum(inputs.has(name) * 2**bit for bit, name in enumerate(names)))
    for pattern in [patterns.flat[0]] if patterns.min() == patterns.max() else np.unique(patterns):
        given = {name for bit, name in enumerate(names) if pattern >> bit & 1}
        yield replace(claims.where(patterns == pattern), given=given)


def _check_form(family: Family, claims: Claims, invalid: NDArray[np.bool_]) -> None:
    """The status fits the inputs, and a plan is whole and legal, or empty."""
    status = claims.rows.status
    claims.refute(np.isnan(status), "status is empty")
    claims.refute(invalid & (status < INVALID), "status is {status}, but the inputs are not valid")
    claims.refute(~invalid & (status == INVALID), "status is invalid, but the inputs are valid")
    planned, planless = claims.planned, claims.planless
    for name, column in family.columns.items():
        computed = column.computed and name != "status" and name not in claims.given
        if computed and name in claims.rows.columns:
            planless.expect_empty(name)
            if column.kind is not str:
                illegal = ~column.accepts(planned.rows.columns[name])
                illegal &= planned.rows.has(name) | (column.role is Role.SOLVABLE)
                planned.refute(illegal, f"{name} is {{{name}}}, which is not part of a plan")
