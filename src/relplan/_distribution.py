"""The beta-binomial law as public functions, and shapes matched between lifetime laws."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relplan import _maths
from relplan._arrays import checked_together
from relplan._block import Floats
from relplan._columns import Column
from relplan._errors import InputError
from relplan._families.shared import DISPERSION, DIST, MATCH_WEIBULL, matched_shape

_K = Column("k", "Failures", "(-inf, inf)", kind=int)
_N = Column("n", "Units", "[0, 1e8]", kind=int)
_P = Column("p", "Mean failure probability", "[0, 1]")


def _evaluate(which: int, outside: tuple[float, float], *arguments: ArrayLike) -> Floats | float:
    k, n, p, d = checked_together(*zip((_K, _N, _P, DISPERSION), arguments, strict=True))
    inside = _maths.tails(np.clip(k, 0, n), n, p, 1 - p, d)[which]
    values: Any = np.where(k < 0, outside[0], np.where(k > n, outside[1], inside))
    return values if values.ndim else float(values)


def betabinom_pmf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X = k) for X failures among n units, whose failure probability has mean p.

    `dispersion` is 1 / (a + b) of its beta law, and 0 gives the binomial. The arguments broadcast:
    the result is an array, or a float if all are scalars. The relative error is below 1e-9.
    """
    return _evaluate(2, (0.0, 0.0), k, n, p, dispersion)


def betabinom_cdf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X <= k). See `betabinom_pmf`."""
    return _evaluate(0, (0.0, 1.0), k, n, p, dispersion)


def betabinom_sf(k: ArrayLike, n: ArrayLike, p: ArrayLike, dispersion: ArrayLike = 0.0) -> Any:
    """P(X > k), accurate even where the CDF rounds to 1. See `betabinom_pmf`."""
    return _evaluate(1, (1.0, 0.0), k, n, p, dispersion)


def matching_shape(dist: str, weibull_shape: float) -> float:
    """The `shape` at which a gamma or lognormal law has a Weibull's coefficient of variation."""
    code = DIST.choices.index(str(DIST.check(dist)))
    shape = replace(MATCH_WEIBULL, name="weibull_shape").check(weibull_shape)
    if DIST.choices[code] == "exponential" and shape != 1:
        raise InputError(f"The exponential law matches only weibull_shape 1, not {shape}.")
    return float(matched_shape(np.asarray(code), np.asarray(shape)))
