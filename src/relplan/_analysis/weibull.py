"""Weibull fits by median ranks, and Johnson's odds from them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from relplan._model.block import Floats

_BATCH = 2_000_000  # simulated lives held at once


def median_ranks(lives: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The failures in order, and Benard's ranks of their order numbers, adjusted for suspensions.

    A suspension at the time of a failure is taken to come after it.
    """
    order = np.lexsort((~failed, lives))
    at_risk = (len(lives) - np.arange(len(lives)))[failed[order]]
    # Johnson's increments: each failure takes 1 / (at risk + 1) of the order numbers still unused.
    numbers = (len(lives) + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return lives[order][failed[order]], (numbers - 0.3) / (len(lives) + 0.4)


def paper_height(fraction: Floats | float) -> Floats:
    """Where a share failed lies on Weibull paper."""
    return np.asarray(np.log(-np.log1p(-np.asarray(fraction))))


def fit(log_lives: Floats, ranks: Floats, fraction: float) -> tuple[Floats, Floats]:
    """The slope and the log B-life, by least squares of rank on time along the last axis."""
    heights, middle = paper_height(ranks), log_lives.mean(axis=-1)
    centred = log_lives - middle[..., None]
    slope = centred @ heights / np.einsum("...i,...i->...", centred, centred)
    return slope, middle + (paper_height(fraction) - heights.mean()) / slope


def log_odds(
    n: int, slope: Floats | float, log_life_ratio: Floats | float, fraction: float
) -> Floats:
    """Johnson's log odds that the true B-life is at least the goal."""
    return np.asarray(math.pi * math.sqrt(n * (1 + fraction) / 6) * slope * log_life_ratio)


def simulated_log_odds(
    sizes: Sequence[int], fraction: float, trials: int, seed: int
) -> Iterator[Floats]:
    """For each complete sample in turn, the log odds of many tests of a design exactly at its goal.

    They do not depend on the true slope or scale, so exponential lives serve for all.
    """
    rng = np.random.default_rng(seed)
    for n in sizes:
        ranks, batches = median_ranks(np.arange(n, dtype=float), np.ones(n, bool))[1], []
        for start in range(0, trials, max(1, _BATCH // n)):
            gaps = rng.standard_exponential((min(max(1, _BATCH // n), trials - start), n))
            ordered = np.cumsum(gaps / np.arange(n, 0, -1), axis=1)  # sorted lives, without a sort
            slope, log_life = fit(np.log(ordered), ranks, fraction)
            batches.append(log_odds(n, slope, log_life - paper_height(fraction), fraction))
        yield np.concatenate(batches)
