"""The beta-binomial law as public functions, and shapes matched between lifetime laws."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relplan._families.parts.columns import DISPERSION, DIST, MATCH_WEIBULL
from relplan._families.parts.shapes import matched_shape
from relplan._model.arrays import checked_together
from relplan._model.block import Floats
from relplan._model.columns import Column
from relplan._model.errors import InputError
from relplan_kernels import laws

_K = Column("k", "Failures", "(-inf, inf)", kind=int)
_N = Column("n", "Units", "[0, 1e8]", kind=int)
_P = Column("p", "Mean failure probability", "[0, 1]")


def _tails(k: ArrayLike, n: ArrayLike, p: ArrayLike, d: ArrayLike) -> laws.Tails:
    """For any whole k, even one below 0 or above n."""
    k, n, p, d = checked_together((_K, k), (_N, n), (_P, p), (DISPERSION, d))
    inside = laws.tails(np.clip(k, 0, n), n, p, 1 - p, d)
    return laws.Tails(
        at_most=np.where(k < 0, 0.0, inside.at_most),
        above=np.where(k < 0, 1.0, inside.above),
        exactly=np.where((k < 0) | (k > n), 0.0, inside.exactly),
    )


def _float_or_array(values: Floats) -> Floats | float:
    return values if values.ndim else float(values)


def betabinom_pmf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X = k) for X failures among n units, whose failure probability has mean p.

    `dispersion` is 1 / (a + b) of its beta law, and 0 gives the binomial. The arguments broadcast:
    the result is an array, or a float if all are scalars. The relative error is below 1e-9.
    """
    return _float_or_array(_tails(k, n, p, dispersion).exactly)


def betabinom_cdf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X <= k). See `betabinom_pmf`."""
    return _float_or_array(_tails(k, n, p, dispersion).at_most)


def betabinom_sf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X > k), accurate even where the CDF rounds to 1. See `betabinom_pmf`."""
    return _float_or_array(_tails(k, n, p, dispersion).above)


def matching_shape(dist: str, weibull_shape: float) -> float:
    """The `shape` at which a gamma or lognormal law has a Weibull's coefficient of variation."""
    code = DIST.choices.index(str(DIST.check(dist)))
    shape = replace(MATCH_WEIBULL, name="weibull_shape").check(weibull_shape)
    if DIST.choices[code] == "exponential" and shape != 1:
        raise InputError(f"The exponential law matches only weibull_shape 1, not {shape}.")
    return float(matched_shape(np.asarray(code), np.asarray(shape)))
