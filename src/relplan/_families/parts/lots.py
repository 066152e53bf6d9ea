"""Lots of one quality as a counting test sees them, at their worst over a range of guesses.

The failure probability is monotone in the shape for all three laws, and each risk is monotone in
the failure probability, so the worst shape is an end of its range. The worst dispersion need not
be: a risk can rise with d and then fall again. It is searched for.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from relplan._families.parts import pooling
from relplan._families.parts.peaks import highest
from relplan._model.block import Block, Floats
from relplan._model.status import TIE
from relplan_kernels import laws


class Lots(NamedTuple):
    """An urn (see `relplan_kernels.laws.urn`) whose d may be anything up to d_max."""

    p: Floats
    q: Floats
    d: Floats
    d_max: Floats
    good: bool
    """Whether the risk is that these lots fail the test, or that they pass it."""
    lot_count: Floats | None = None
    """For bad lots: from how many of them the sample comes in equal parts, if more than one."""

    @property
    def ranged(self) -> bool:
        return self.d_max is not self.d

    def urn(self, d: Floats) -> tuple[Floats, Floats, Floats]:
        return self.p, self.q, d

    def tails(self, k: Floats, n: Floats, d: Floats) -> Sequence[Floats]:
        """The chances of passing and of failing."""
        if self.lot_count is None:
            return laws.tails(k, n, self.p, self.q, d)
        return pooling.tails(k, n, self.lot_count, self.urn(d))

    def worst(self, k: Floats, n: Floats) -> tuple[Floats, Floats]:
        """The plan's highest risk, and the dispersion at which it has it."""
        if not self.ranged:
            return self.tails(k, n, self.d)[self.good], self.d
        if self.lot_count is None:
            risk, d = laws.worst_risk(k, n, self.p, self.q, (self.d, self.d_max), self.good)
            return risk, d
        offset = 0.05 / np.fmax(n, 1)
        return highest(lambda d: self.tails(k, n, d)[self.good], self.d, self.d_max, offset)

    def risk(self, k: Floats, n: Floats) -> Floats:
        return self.worst(k, n)[0]

    def least_n(self, k: Floats, limit: Floats, most: Floats) -> list[Floats]:
        """For bad lots: the least n that keeps the risk, and that risk; NaN if above `most`."""
        if not self.ranged and self.lot_count is None:
            return laws.least_n(k, self.p, self.q, self.d, limit, most)

        def solve(d: Floats) -> Floats:
            if self.lot_count is None:
                return laws.least_n(k, self.p, self.q, d, limit, most)[0]
            return pooling.least_n(k, self.lot_count, self.urn(d), limit, most)

        n = self._against_worst(solve, lambda n: self.worst(k, n), limit)
        return [n, self.risk(k, n)]

    def tightest_k(self, n: Floats, limit: Floats) -> Floats:
        """The least k that good lots allow (n if none), or the most that bad ones do (or -1)."""

        def solve(d: Floats) -> Floats:
            if self.lot_count is not None:
                return pooling.most_k(n, self.lot_count, self.urn(d), limit)
            if self.good:
                return laws.least_k(n, self.p, self.q, d, limit)
            return n - 1 - laws.least_k(n, self.q, self.p, d, limit)

        return self._against_worst(solve, lambda k: self.worst(k, n), limit)

    def _against_worst(
        self,
        solve: Callable[[Floats], Floats],
        worst: Callable[[Floats], tuple[Floats, Floats]],
        limit: Floats,
    ) -> Floats:
        """Solve at one dispersion, find the worst for that answer, and repeat until it holds."""
        answer = solve(self.d_max)
        while self.ranged:
            risk, d = worst(answer)
            if not (risk > limit * TIE).any():
                break
            before, answer = answer, np.where(risk > limit * TIE, solve(d), answer)
            if np.array_equal(before, answer, equal_nan=True):
                break
        return answer


def most_dispersion(block: Block) -> Floats:
    if not block.lacks("dispersion_max"):
        return np.fmax(block.dispersion, block.dispersion_max)
    return block.dispersion


def lots_at(block: Block, p: Floats, q: Floats, ratio: Floats, good: bool) -> Lots:
    """The lots of which a share p fails by the stated life, tested for `ratio` times that life."""
    failed, left = laws.aged(block.dist, block.shape, p, q, ratio)
    if not block.lacks("shape_max"):
        other = laws.aged(block.dist, np.fmax(block.shape, block.shape_max), p, q, ratio)
        more, fewer = (np.maximum, np.minimum) if good else (np.minimum, np.maximum)
        failed, left = more(failed, other.p), fewer(left, other.q)
    return lots_failing(block, failed, left, good)


def lots_failing(block: Block, p: Floats, q: Floats, good: bool) -> Lots:
    """The lots of which a share p fails in the test."""
    count = pooling.lot_count(block)
    lots = Lots(p, q, block.dispersion, most_dispersion(block), good, count)
    if not block.lacks("lot_size"):
        return _in_finite_lot(lots, block.lot_size)
    return lots


def _in_finite_lot(lots: Lots, size: Floats) -> Lots:
    """An acceptable lot holds at most p * size bad units, and a rejectable one at least that."""
    units = lots.p * size
    slip = 1e-12 * units + 4e-16 * size  # 1 - 0.98 is not 0.02, but 2% of 200 is 4
    bad = np.floor(units + slip) if lots.good else np.ceil(units - slip) + 0.0
    finite = ~np.isnan(size)
    d = np.where(finite, -1.0, lots.d)
    d_max = np.where(finite, -1.0, lots.d_max) if lots.ranged else d
    p, q = np.where(finite, bad, lots.p), np.where(finite, size - bad, lots.q)
    return lots._replace(p=p, q=q, d=d, d_max=d_max)
