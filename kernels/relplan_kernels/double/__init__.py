"""Tests in two stages, as functions of arrays that broadcast. docs/double.md has the method.

Each function imports its kernel when it is called, so that this package does not load Numba.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relplan_kernels.rows import Floats, call, flattened, over_rows, unstacked

Urns = tuple[Floats, Floats, Floats]


class Plans(NamedTuple):
    n1: Floats
    accept1: Floats
    reject1: Floats
    n: Floats
    k: Floats


class Outcomes(NamedTuple):
    risk: Floats
    expected_n: Floats


def outcomes(plans: Plans, urns: Urns, of_failing: bool) -> Outcomes:
    """The chance that a lot fails the test, or else that it passes; and the units that it takes."""
    from relplan_kernels.double.risks import outcomes_rows

    return Outcomes(*unstacked(over_rows(outcomes_rows, 2, *plans, *urns, float(of_failing))))


def best_plans(
    good: Urns,
    bad: Urns,
    limits: tuple[Floats, Floats],
    reject1: Floats,
    most_n: Floats,
    single: tuple[ArrayLike, ArrayLike],
) -> Plans:
    """The plans that keep alpha and beta with the fewest units expected of a good lot, or NaN.

    The urns share their d. `reject1` is NaN where it is free. `single` is the (n, k) of a plan in
    one stage that keeps both limits and competes, or NaN.
    """
    from relplan_kernels.double.search import best_plan_rows
    from relplan_kernels.double.trials import new_tables

    shape, columns = flattened(*good[:2], *bad, *limits, reject1, most_n, *single)
    out = np.empty((len(Plans._fields), columns[0].size))
    call(best_plan_rows, out, new_tables(float(np.max(most_n))), *columns)
    return Plans(*unstacked(out.reshape(len(out), *shape)))
