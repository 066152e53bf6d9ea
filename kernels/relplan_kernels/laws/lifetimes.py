"""Lifetime laws. Each is a fixed shape on a log-time axis, which the lot's quality only shifts.

A law is a tuple (kind, shape). The exponential is the Weibull with shape 1.
"""

import math

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import MOST_EXPONENT, exp_and_expm1, log, log_of
from relplan_kernels.laws.gamma import gamma_log_quantile, gamma_tails, log_normaliser
from relplan_kernels.laws.special import log_gamma, log_share, normal_quantile
from relplan_kernels.rows import Flag, Floats, Table, call, every, flat, flattened, some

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


@inlined
def density_ratio(law: Law, u: float, gap: float) -> float:
    """The density of log time at u - gap over that at u. Log-concavity makes it rise with u."""
    kind, shape = law
    if kind == LOGNORMAL:
        return math.exp(gap * (u - 0.5 * gap) / (shape * shape))
    rate = 1.0 if kind == GAMMA else shape
    return math.exp(-shape * gap - math.exp(rate * u) * math.expm1(-rate * gap))


@kernel
def log_time_rows(
    stop: Flag, out: Table, kind: Floats, shape: Floats, p: Floats, q: Floats
) -> None:
    """`log_time` for each row."""
    for i in range(p.size):
        out[0, i] = log_time((kind[i], shape[i]), p[i], q[i]) if p[i] >= 0.0 else math.nan


@kernel
def log_mean_rows(stop: Flag, out: Table, kind: Floats, shape: Floats) -> None:
    """The log of the mean life at unit scale, for each row."""
    for i in range(kind.size):
        if kind[i] == GAMMA:
            out[0, i] = math.log(shape[i])
        elif kind[i] == LOGNORMAL:
            out[0, i] = 0.5 * shape[i] ** 2
        else:
            out[0, i] = log_gamma(1.0 + 1.0 / shape[i])


@kernel
def failed_by_rows(stop: Flag, out: Table, kind: Floats, shape: Floats, u: Floats) -> None:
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
    stop: Flag, out: Table, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    _age_weibull(out[0], out[1], shape, p, q, ratio)


@kernel
def aged_rows(
    stop: Flag, out: Table, kind: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    """Fill in the rows of other laws, and those that `aged_weibull_rows` has left."""
    for i in range(p.size):
        if out[0, i] > 0.0 and kind[i] != GAMMA and kind[i] != LOGNORMAL:
            continue
        if ratio[i] == 1.0 or not min(p[i], q[i]) > 0.0:
            out[0, i], out[1, i] = p[i], q[i]
        else:
            law = kind[i], shape[i]
            out[0, i], out[1, i] = failed_by(law, log_time(law, p[i], q[i]) + math.log(ratio[i]))


def aged(kind: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats) -> Floats:
    """(failed, surviving), stacked, at `ratio` times the age at which they are (p, q)."""
    if every(ratio == 1.0):
        return np.array(np.broadcast_arrays(p, q) if p.ndim or q.ndim else (p, q))
    other = (kind == GAMMA) | (kind == LOGNORMAL)
    dims, columns = flattened(
        np.broadcast_to(shape, np.broadcast(kind, shape).shape) if kind.ndim else shape, p, q, ratio
    )
    out = np.empty((2, columns[0].size))
    if not every(other):
        call(aged_weibull_rows, out, *columns)
    if some(other) or not (out[0].min(initial=1.0) if dims else out[0, 0]) > 0.0:
        call(aged_rows, out, flat(kind, dims), *columns)
    return out.reshape(2, *dims)
