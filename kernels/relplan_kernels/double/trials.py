"""Whether a plan keeps a risk: from tables if it is small and the call is clear, else by `risks`.

Any one sequence of n units with t failures has the chance

    R(p, t) R(q, n - t) / R(1, n),   where R(x, j) = x (x + d) ... (x + (j - 1) d)

With these three and Pascal's triangle in tables, a risk takes no division and no exponential.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from relplan_kernels.double.risks import Stages, risk, second_stage
from relplan_kernels.jit import fused, inlined, scalar
from relplan_kernels.laws.urn import Urn
from relplan_kernels.rows import TIE, Floats

_ROWS, _WIDTH = 1024, 48  # of the triangle, whose entries stay below 1e84
_PASCAL, _PER_LOT = 6 * _ROWS, 3 * _ROWS
_FAILED, _LEFT, _OVER_ALL = 0, _ROWS, 2 * _ROWS
_LARGEST = 1e200  # of R(1, n), so that nothing overflows when multiplied by such an entry
_BLUR = 1e-11  # each term has under 10,000 roundings, so a sum is right to a tenth of this
_UNDERFLOW = 1e-200  # more than all the terms that are lost below the least float


class Question(NamedTuple):
    good: Urn
    bad: Urn
    alpha: float
    beta: float
    tables: Any
    """A pointer, since passing an array would count references to it at every call."""
    rows: int
    """The tables serve for every n below this."""


@intrinsic  # type: ignore[untyped-decorator]
def pointer_to(context: Any, array: Any) -> Any:
    """The first element of an array, which the caller must keep alive."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate


def new_tables(most_n: float) -> Floats:
    """Room for the products, and then Pascal's triangle as far as any row will need it."""
    return np.zeros((_PASCAL // _WIDTH + int(min(most_n + 1, _ROWS)), _WIDTH))


@scalar
def fill_triangle(tables: Any, size: int) -> None:
    tables[_PASCAL] = 1.0
    for row in range(_PASCAL + _WIDTH, size, _WIDTH):
        tables[row] = 1.0
        for at in range(row + 1, row + _WIDTH):
            tables[at] = tables[at - _WIDTH] + tables[at - _WIDTH - 1]


@scalar
def posed(good: Urn, bad: Urn, alpha: float, beta: float, most_n: int, tables: Any) -> Question:
    """The question, with the products of both lots written into the tables."""
    rows = min(most_n + 1, _ROWS)
    for lot, (p, q, d) in ((0, good), (_PER_LOT, bad)):
        failed = left = whole = 1.0
        for j in range(rows):
            if whole > _LARGEST:
                rows = j
                break
            tables[lot + _FAILED + j], tables[lot + _LEFT + j] = failed, left
            tables[lot + _OVER_ALL + j] = 1.0 / whole
            failed, left, whole = failed * (p + j * d), left * (q + j * d), whole * (1.0 + j * d)
    return Question(good, bad, alpha, beta, tables, rows)


@inlined
def _first_stage(tables: Any, lot: int, n1: int, low: int, high: int) -> float:
    """P(low < X1 <= high)."""
    total, x, ways = 0.0, min(high, n1), _PASCAL + n1 * _WIDTH
    while x > low:
        total += tables[ways + x] * (tables[lot + _FAILED + x] * tables[lot + _LEFT + n1 - x])
        x -= 1
    over_all: float = tables[lot + _OVER_ALL + n1]
    return total * over_all


@fused
def keeps(question: Question, plan: Stages, of_good: bool) -> bool:
    """Whether the plan keeps the producer's risk, or else the consumer's."""
    n1, low, high, n, k = plan
    limit = TIE * (question.alpha if of_good else question.beta)
    if n < question.rows and k < _WIDTH:
        tables, lot = question.tables, 0 if of_good else _PER_LOT
        first, second = _PASCAL + n1 * _WIDTH, _PASCAL + (n - n1) * _WIDTH
        passing, t = 0.0, min(k, n)
        while t > low:
            ways, x = 0.0, min(high, t)
            while x > low:
                ways += tables[first + x] * tables[second + t - x]
                x -= 1
            passing += ways * (tables[lot + _FAILED + t] * tables[lot + _LEFT + n - t])
            t -= 1
        passing = passing * tables[lot + _OVER_ALL + n] + _first_stage(tables, lot, n1, -1, low)
        found: float = 1.0 - passing if of_good else passing
        if abs(found - limit) > _BLUR * passing + 1e-15 * found + _UNDERFLOW:
            return found < limit
    return risk(plan, question.good if of_good else question.bad, of_good) <= limit


@fused
def going_on(question: Question, n1: int, low: int, high: int) -> float:
    """The chance that a good lot needs the second stage."""
    if n1 < question.rows and min(high, n1) < _WIDTH:
        return _first_stage(question.tables, 0, n1, low, high)
    return second_stage(n1, low, high, question.good)
