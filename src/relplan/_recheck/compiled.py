"""The checker's kernels, as functions of arrays. NaN is a result that took too long."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.block import Floats, Mask
from relplan_kernels.rows import call, one_result, over_rows, unstacked


class Lots(NamedTuple):
    """`checker.sums.Lots`, for many rows."""

    p: Floats
    q: Floats
    d: Floats
    most_d: Floats

    @property
    def mirrored(self) -> "Lots":
        return self._replace(p=self.q, q=self.p)

    def passing(self, k: ArrayLike, n: ArrayLike, limit: ArrayLike) -> Floats:
        """The chance of at most k failures. Over a range, it is above `limit` if any is."""
        from relplan_kernels.checker.sums import passing_rows

        return one_result(passing_rows, k, n, *self, limit)

    def failing(self, k: Floats, n: Floats, limit: ArrayLike) -> Floats:
        return self.mirrored.passing(n - k - 1, n, limit)

    def worst(self, k: Floats, n: Floats, stated: Floats, slack: Floats) -> Floats:
        """The highest chance of passing if within `slack` of `stated`; else one that is not."""
        return _worst(partial(self.passing, k, n), self, stated, slack)


@dataclass(frozen=True)
class SeveralLots:
    """As `Lots`, for a sample that comes in equal parts from `count` of them."""

    each: Lots
    count: Floats

    def passing(self, k: ArrayLike, n: ArrayLike, limit: ArrayLike) -> Floats:
        from relplan_kernels.checker.several import several_rows

        return one_result(several_rows, k, n, self.count, *self.each, limit)

    def worst(self, k: Floats, n: Floats, stated: Floats, slack: Floats) -> Floats:
        return _worst(partial(self.passing, k, n), self.each, stated, slack)


def _worst(
    passing: Callable[[Floats], Floats], lots: Lots, stated: Floats, slack: Floats
) -> Floats:
    risk = passing(stated * (1 + slack) + 1e-290)
    if (lots.d < lots.most_d).any():  # that was only an upper bound
        risk = np.maximum(risk, passing(stated * (1 - 0.9 * slack) - 1e-290))
    return risk


class Box(NamedTuple):
    least_n: ArrayLike
    most_n: ArrayLike
    least_k: ArrayLike = 0.0
    most_k: ArrayLike = np.inf


def shares(dist: Floats, shape: Floats, age: Floats) -> list[Floats]:
    """The shares failed and surviving at a log time, at unit scale."""
    from relplan_kernels.checker.lives import shares_rows

    return unstacked(over_rows(shares_rows, 2, dist, shape, age))


def poisson(k: ArrayLike, mean: ArrayLike) -> list[Floats]:
    """The chances of at most k events, and of more."""
    from relplan_kernels.checker.sums import poisson_rows

    return unstacked(over_rows(poisson_rows, 2, k, mean))


def beta_tails(a: Floats, b: Floats, x: Floats) -> list[Floats]:
    """The chances that a beta variable is below x, and above it."""
    from relplan_kernels.checker.beliefs import beta_rows

    return unstacked(over_rows(beta_rows, 2, a, b, x))


def overlap(good: Lots, bad: Lots, alpha: Floats, beta: Floats) -> Mask:
    """Whether it is proved that no sample keeps both risks."""
    from relplan_kernels.checker.overlap import overlap_rows

    return one_result(overlap_rows, good.p, good.q, bad.p, bad.q, good.most_d, alpha, beta) > 0


def largest_plan(good: Lots, bad: Lots, alpha: Floats, beta: Floats, box: Box) -> list[Floats]:
    """The n and k of a plan in the box that keeps both risks; n is 0 if there is none."""
    from relplan_kernels.checker.descent import largest_plan_rows

    return _plans(largest_plan_rows, *good, *bad, alpha, beta, *box)


def plan_within(search: tuple[Floats, ...], start: Floats, end: Floats, box: Box) -> list[Floats]:
    """The same for a `checker.budgets.Search`, between two log times."""
    from relplan_kernels.checker.budgets import plan_within_rows

    return _plans(plan_within_rows, *search, start, end, *box)


def outcomes(*lines: Floats) -> list[Floats]:
    """P(accept), P(reject) and the mean time of sequential tests; see `checker.records`."""
    from relplan_kernels.checker.records import outcomes_rows

    return unstacked(over_rows(outcomes_rows, 3, *lines))


def _plans(kernel: Callable[..., None], *columns: ArrayLike) -> list[Floats]:
    rows = np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, columns))).astype(np.float64)
    out = np.empty((2, len(rows)))
    call(kernel, out, np.ascontiguousarray(rows))
    return unstacked(out)
