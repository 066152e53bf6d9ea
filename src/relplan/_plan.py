"""One plan: what every family's function returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import ArrayLike

from relplan._arrays import checked_array
from relplan._block import Floats
from relplan._columns import Role
from relplan._engine import refuse_broken, row_at, row_block, solve_block
from relplan._errors import InputError, NoPlanError
from relplan._families import family_named
from relplan._family import Family
from relplan._rounding import as_printed


@dataclass(frozen=True)
class Plan:
    """A solved test plan. Its attributes are its family's columns; `str()` gives the procedure."""

    family: ClassVar[str]
    _given: frozenset[str] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The plan as the row that `relplan.solve` would give."""
        columns = family_named(self.family).table_columns(self._given)
        return {column.name: getattr(self, column.name) for column in columns}

    @overload
    def oc(self, quality: float) -> float: ...

    @overload
    def oc(self, quality: ArrayLike) -> Floats: ...

    def oc(self, quality: ArrayLike) -> float | Floats:
        """The OC curve: the chance that a lot of the true `quality` passes this test.

        Quality is the reliability for `fixed` and `optimal`, the B-life for `blife`, the mean life
        over the specified one for `group`, and the MTBF for `mtbf` and `sequential`.
        """
        family = family_named(self.family)
        if family.curve is None:
            raise InputError(f"A plan of the {family.name} family has no OC curve.")
        values = checked_array(family.curve.quality, quality)
        with np.errstate(all="ignore"):
            accept = family.curve.accept(row_block(family, self.to_dict()), values.ravel())
        return accept.reshape(values.shape) if values.ndim else float(accept[0])

    def __str__(self) -> str:
        return family_named(self.family).describe(printed_row(self))


def printed_row(plan: Plan) -> dict[str, Any]:
    """The plan with what was solved for rounded safely, and the results of that rounded plan."""
    family = family_named(plan.family)
    block = row_block(family, plan.to_dict())
    return row_at(family, block, as_printed(family, block, plan._given), 0)


def solve_one(name: str, arguments: Mapping[str, Any]) -> Any:
    """The plan for one requirement. An argument that is None counts as left out."""
    family = family_named(name)
    given = {
        key: family.input(key).check(value) for key, value in arguments.items() if value is not None
    }
    for column in family.inputs.values():
        if column.role is Role.REQUIRED and column.name not in given:
            raise InputError(column.complaint(None))
    block = row_block(family, given)
    refuse_broken(family, block, family.rules)
    row = row_at(family, block, solve_block(family, block, threads=1), 0)
    if row["status"] in ("infeasible", "over_limit"):
        raise NoPlanError(family.explain(row), row["status"])
    return plan_of(family, row, set(given))


def plan_of(family: Family, row: Mapping[str, Any], given: set[str]) -> Plan:
    values = {name: row.get(name, column.default) for name, column in family.columns.items()}
    return family.plan(frozenset(given), **values)
