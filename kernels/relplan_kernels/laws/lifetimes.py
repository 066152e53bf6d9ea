"""Lifetime laws. Each is a fixed shape on a log-time axis, which the lot's quality only shifts.

A law is a tuple (kind, shape). The exponential is the Weibull with shape 1.
"""

import math

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import MOST_EXPONENT, exp_and_expm1, log, log_of
from relplan_kernels.laws.gamma import gamma_log_quantile, gamma_tails, log_normaliser
from relplan_kernels.laws.special import log_gamma, log_share, normal_quantile
from relplan_kernels.rows import Flag, Floats, over_rows

Law = tuple[float, float]

WEIBULL, GAMMA, LOGNORMAL, EXPONENTIAL = 0.0, 1.0, 2.0, 3.0


@inlined
def _from_hazard(hazard: float) -> tuple[float, float]:
    if hazard < 0.5:
        p = -math.expm1(-hazard)
        return p, 1.0 - p
    q = math.exp(-hazard)
    return 1.0 - q, q


@scalar
def log_time(law: Law, p: float, q: float) -> float:
    """The log time by which a share p has failed and q survives, at unit scale."""
    kind, shape = law
    if kind == GAMMA:
        return gamma_log_quantile(shape, p, q)
    if kind == LOGNORMAL:
        return shape * normal_quantile(p, q)
    return math.log(-log_share(q, p)) / shape


@scalar
def failed_by(law: Law, u: float) -> tuple[float, float]:
    """The shares (failed, surviving) at log time u, at unit scale."""
    kind, shape = law
    if kind == GAMMA:
        return gamma_tails(shape, math.exp(u), u, log_normaliser(shape))[:2]
    if kind == LOGNORMAL:
        tail = 0.5 * math.erfc(abs(u) / (shape * math.sqrt(2.0)))
        return (tail, 1.0 - tail) if u < 0.0 else (1.0 - tail, tail)
    return _from_hazard(math.exp(shape * u))


@kernel
def log_time_rows(
    stop: Flag, out: Floats, kind: Floats, shape: Floats, p: Floats, q: Floats
) -> None:
    """`log_time` for each row."""
    for i in range(p.size):
        out[0, i] = log_time((kind[i], shape[i]), p[i], q[i]) if p[i] >= 0.0 else math.nan


@kernel
def log_mean_rows(stop: Flag, out: Floats, kind: Floats, shape: Floats) -> None:
    """The log of the mean life at unit scale, for each row."""
    for i in range(kind.size):
        if kind[i] == GAMMA:
            out[0, i] = math.log(shape[i])
        elif kind[i] == LOGNORMAL:
            out[0, i] = 0.5 * shape[i] ** 2
        else:
            out[0, i] = log_gamma(1.0 + 1.0 / shape[i])


@kernel
def failed_by_rows(stop: Flag, out: Floats, kind: Floats, shape: Floats, u: Floats) -> None:
    """`failed_by` for each row."""
    for i in range(u.size):
        out[0, i], out[1, i] = failed_by((kind[i], shape[i]), u[i])


@fused
def _age_weibull(
    failed: Floats, left: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    """q ^ (ratio ^ shape) and one less it, in three short loops that vectorise. NaN if extreme."""
    for i in range(p.size):
        power = shape[i] * log(ratio[i])
        usual = (abs(power) < MOST_EXPONENT) & (ratio[i] > 1e-300) & (ratio[i] < 1e300)
        failed[i] = exp_and_expm1(power)[0] if usual else math.nan
    for i in range(p.size):
        left[i] = log_of(q[i], p[i]) if q[i] > 1e-300 else math.nan
    for i in range(p.size):
        power = failed[i] * left[i]
        survived, minus_failed = exp_and_expm1(power)
        failed[i], left[i] = (-minus_failed if power > -MOST_EXPONENT else math.nan), survived


@kernel
def aged_weibull_rows(
    stop: Flag, out: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    _age_weibull(out[0], out[1], shape, p, q, ratio)


@kernel
def aged_rows(
    stop: Flag, out: Floats, kind: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    for i in range(p.size):
        if ratio[i] == 1.0 or not min(p[i], q[i]) > 0.0:
            out[0, i], out[1, i] = p[i], q[i]
        else:
            law = kind[i], shape[i]
            out[0, i], out[1, i] = failed_by(law, log_time(law, p[i], q[i]) + math.log(ratio[i]))


def aged(kind: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats) -> Floats:
    """(failed, surviving), stacked, at `ratio` times the age at which they are (p, q)."""
    columns = kind, shape, p, q, ratio
    if np.all(ratio == 1.0):
        return np.stack(np.broadcast_arrays(p, q))
    other = (kind == GAMMA) | (kind == LOGNORMAL)
    if other.all():
        return over_rows(aged_rows, 2, *columns)
    dims = np.broadcast(*columns).shape
    out = over_rows(aged_weibull_rows, 2, np.broadcast_to(shape, dims), p, q, ratio)
    if other.any() or not out[0].min() > 0.0:
        left = other | ~(out[0] > 0.0)
        out[:, left] = over_rows(aged_rows, 2, *(np.broadcast_to(c, dims)[left] for c in columns))
    return out
