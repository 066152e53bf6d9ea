"""Distributions from their definitions, and searches by bisection."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import scipy

from relplan._model.family import Row

SLACK = 1e-7
"""The relative error allowed to this module's own sums."""

_MOST_WORK = 3e8  # terms summed for one lot; some seconds
_WORK_PER_CALL = 2000


class TooLarge(Exception):
    """The rest of this row's check would take too long."""


def unit_quantile(dist: str, shape: float, p: float) -> float:
    if dist == "gamma":
        quantile = scipy.special.gammaincinv(shape, p)
    else:
        quantile = (
            np.exp(shape * scipy.special.ndtri(p))
            if dist == "lognormal"
            else (-np.log1p(-p)) ** (1 / shape)
        )
    if not 1e-300 < quantile < 1e300:
        raise TooLarge
    return float(quantile)


def unit_mean(dist: str, shape: float) -> float:
    means = {"gamma": shape, "lognormal": np.exp(shape**2 / 2)}
    return float(means.get(dist, scipy.special.gamma(1 + 1 / shape)))


def unit_shares(dist: str, shape: float, time: float) -> tuple[float, float]:
    """(failed, surviving)."""
    if dist == "gamma":
        return scipy.special.gammainc(shape, time), scipy.special.gammaincc(shape, time)
    if dist == "lognormal":
        return scipy.special.ndtr(np.log(time) / shape), scipy.special.ndtr(-np.log(time) / shape)
    return -np.expm1(-np.power(time, shape)), np.exp(-np.power(time, shape))


@dataclass
class Lots:
    """The lots of one quality: for each guess, (p, q, d), or (bad units, good units, None)."""

    guesses: list[tuple[float, float, float | None]]
    work: list[float] = field(default_factory=lambda: [0.0])

    @property
    def slack(self) -> float:
        """A sample of a range can miss the top of a peak."""
        return SLACK if len(self.guesses) == 1 else 0.01

    def accept(self, k: int, n: int) -> float:
        return max(self._at_most(k, n, p, q, d) for p, q, d in self.guesses)

    def reject(self, k: int, n: int) -> float:
        risks = [1 - self._at_most(k, n, *guess) for guess in self.guesses]
        if max(risks) > 1e-4:
            return max(risks)
        return max(self._at_most(n - k - 1, n, q, p, d) for p, q, d in self.guesses)

    def _at_most(self, k: int, n: int, p: float, q: float, d: float | None) -> float:
        self.work[0] += (
            _WORK_PER_CALL + (n + k if d else 0) + (20 * _WORK_PER_CALL if d is None else 0)
        )
        if self.work[0] > _MOST_WORK or (d and n > 2e7):
            raise TooLarge
        if k < 0 or k >= n or min(p, q) == 0:
            return float(k >= n or (k >= 0 and p == 0))
        if d is None:
            return float(scipy.stats.hypergeom.cdf(k, int(p + q), int(p), n))
        if d == 0:
            return float(
                scipy.special.betaincc(k + 1, n - k, p)
                if p < q
                else scipy.special.betainc(n - k, k + 1, q)
            )
        j = np.arange(n)
        log_first = np.log((q + j * d) / (1 + j * d)).sum()
        j = j[:k]
        log_ratios = np.log((n - j) * (p + j * d) / ((j + 1) * (q + (n - j - 1) * d)))
        return float(math.exp(log_first) + np.exp(log_first + np.cumsum(log_ratios)).sum())


def least(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least whole number from low to high for which a monotone condition holds, or high + 1."""
    failing, reach = low - 1, 1
    while failing + reach <= high and not holds(failing + reach):
        failing, reach = failing + reach, 2 * reach
    holding = min(failing + reach, high + 1)
    while holding - failing > 1:
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if holds(middle) else (middle, holding)
    return holding


def compare(row: Row, slack: float = SLACK, **expected: float) -> Iterator[str]:
    for name, value in expected.items():
        if row[name] is None or not abs(row[name] - value) <= slack * abs(value) + 1e-290:
            yield f"{name} is {row[name]}, but comes to {value:.10g}"


def check_status(row: Row, *risks_and_limits: tuple[float, float]) -> Iterator[str]:
    """The stored risks, which have been compared already, against their limits."""
    excess = max(risk / limit for risk, limit in risks_and_limits) - 1
    if abs(excess - 1e-12) > 1e-13 and (row["status"] == "ok") != (excess < 1e-12):
        yield f"status is {row['status']}, which its risks contradict"
