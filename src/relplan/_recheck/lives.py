"""A row's lots, from SciPy's quantiles. Ages are log times at unit scale."""

from collections.abc import Callable

import numpy as np
import scipy

from relplan._model.block import Block, Floats
from relplan._recheck.compiled import Lots, shares

_GAMMA, _LOGNORMAL = 1, 2


def age_at(dist: Floats, shape: Floats, p: Floats, q: Floats) -> Floats:
    """When a share p has failed, and q survives."""
    dist, shape, p, q = np.broadcast_arrays(*map(np.atleast_1d, (dist, shape, p, q)))
    age: Floats = np.log(np.where(p < q, -np.log1p(-p), -np.log(q))) / shape
    for early in (True, False):
        at = (dist == _LOGNORMAL) & ((p < q) == early)
        age[at] = shape[at] * scipy.special.ndtri((p if early else q)[at]) * (1 if early else -1)
        at = (dist == _GAMMA) & ((p < q) == early)
        inverse = scipy.special.gammaincinv if early else scipy.special.gammainccinv
        log_p = np.log(p[at]) if early else np.log1p(-q[at])
        by_one_term = (log_p + scipy.special.gammaln(shape[at] + 1)) / shape[at]
        usual = np.log(inverse(shape[at], (p if early else q)[at]))
        age[at] = np.where(by_one_term < -100, by_one_term, usual)
    return age


def mean_age(dist: Floats, shape: Floats) -> Floats:
    by_law = np.log(shape), shape**2 / 2
    weibull = scipy.special.gammaln(1 + 1 / shape)
    return np.select([dist == _GAMMA, dist == _LOGNORMAL], by_law, weibull)


def lots_of(rows: Block, age: Callable[[Floats], Floats], good: bool) -> Lots:
    """The lots at `age(shape)`, at the worse end of any range of shapes."""
    p, q = shares(rows.dist, rows.shape, age(rows.shape))
    if not rows.lacks("shape_max"):
        other_p, other_q = shares(rows.dist, rows.shape_max, age(rows.shape_max))
        more, fewer = (np.maximum, np.minimum) if good else (np.minimum, np.maximum)
        p, q = more(p, other_p), fewer(q, other_q)
    if not rows.lacks("lot_size"):
        return in_units(p * rows.lot_size, rows.lot_size, good)
    most = rows.dispersion if rows.lacks("dispersion_max") else rows.dispersion_max
    return Lots(p, q, rows.dispersion, most)


def in_units(failed: Floats, size: Floats, good: bool) -> Lots:
    """Rounded down for a good lot and up for a bad one, unless it is whole but for rounding."""
    whole = np.abs(failed - np.rint(failed)) <= 1e-12 * failed + 4e-16 * size
    failed = np.where(whole, np.rint(failed), np.floor(failed) if good else np.ceil(failed))
    return Lots(failed, size - failed, np.asarray(-1.0), np.asarray(-1.0))
