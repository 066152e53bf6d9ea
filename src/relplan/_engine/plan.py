"""One plan: what every family's function returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from relplan._engine.encoding import encoded, make_block, row_at, row_block
from relplan._engine.rounding import as_printed
from relplan._engine.slips import warn_of_slips
from relplan._engine.solving import refuse_broken, solve_valid_row
from relplan._engine.threads import in_threads
from relplan._model.arrays import checked_array
from relplan._model.block import Floats
from relplan._model.columns import missing, ways_to_give
from relplan._model.errors import InputError, NoPlanError
from relplan._model.family import Family
from relplan._model.wording import InWords


@dataclass(frozen=True)
class Plan(InWords):
    """A solved test plan. Its attributes are its family's columns; `str()` gives the procedure."""

    family: ClassVar[str]
    _declared: ClassVar[Family]
    _given: frozenset[str] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The plan as the row that `relplan.solve` would give."""
        columns = self._declared.table_columns(self._given)
        return {column.name: getattr(self, column.name) for column in columns}

    @overload
    def oc(self, quality: float) -> float: ...

    @overload
    def oc(self, quality: ArrayLike) -> Floats: ...

    def oc(self, quality: ArrayLike) -> float | Floats:
        """The OC curve: the chance that a lot of the true `quality` passes this test.

        Quality is the MTBF for `rate`, `mtbf` and `sequential`, the B-life for `blife`, the mean
        life over the specified one for `group`, and otherwise the reliability.
        """
        family = self._declared
        if family.curve is None:
            raise InputError(f"A plan of the {family.name} family has no OC curve.")
        values = checked_array(family.curve.quality, quality)
        with np.errstate(all="ignore"):
            accept = family.curve.accept(row_block(family, self.to_dict()), values.ravel())
        return accept.reshape(values.shape) if values.ndim else float(accept[0])

    def __str__(self) -> str:
        return self._declared.describe(printed_row(self) | {"given": self._given})


AnyPlan = TypeVar("AnyPlan", bound=Plan)


def printed_row(plan: Plan) -> dict[str, Any]:
    """The plan with what was solved for rounded safely, and the results of that rounded plan."""
    family = plan._declared
    block = row_block(family, plan.to_dict())
    return row_at(family, block, as_printed(family, block, plan._given), 0)


def solve_one(kind: type[AnyPlan], arguments: Mapping[str, Any]) -> AnyPlan:
    """The plan for one requirement. An argument that is None counts as left out."""
    family = kind._declared
    given = {
        key: family.input(key).check(value) for key, value in arguments.items() if value is not None
    }
    for column in missing(family.inputs.values(), given):
        ways = " or ".join(ways_to_give(column, family.inputs.values()))
        raise InputError(f"The plan needs {ways}: {column.help}.")
    values = {name: encoded(family.inputs[name], each) for name, each in given.items()}
    block = make_block(family, values, (), whole=given)
    refuse_broken(family, block, family.rules)
    warn_of_slips(family, block, given)
    solve = partial(solve_valid_row, family, given=given)
    (row,) = in_threads(solve, [block], 1) if family.can_be_slow else [solve(block)]
    if row["status"] in ("infeasible", "over_limit"):
        raise NoPlanError(family.explain(row), row["status"])
    return kind(frozenset(given), **row)


def plan_of(kind: type[AnyPlan], row: Mapping[str, Any], given: set[str]) -> AnyPlan:
    columns = kind._declared.columns.values()
    return kind(frozenset(given), **{c.name: row.get(c.name, c.default) for c in columns})
