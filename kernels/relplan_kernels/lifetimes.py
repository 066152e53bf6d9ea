"""Lifetime laws. Each is a fixed shape on a log-time axis, which the lot's quality only shifts.

A law is a tuple (kind, shape). The exponential is the Weibull with shape 1.
"""

import math

from relplan_kernels.gamma import gamma_log_quantile, gamma_tails, log_normaliser
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.rows import Flag, Floats
from relplan_kernels.special import log_of, normal_quantile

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
    return math.log(-log_of(q, p)) / shape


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
            out[0, i] = math.lgamma(1.0 + 1.0 / shape[i])


@kernel
def failed_by_rows(stop: Flag, out: Floats, kind: Floats, shape: Floats, u: Floats) -> None:
    """`failed_by` for each row."""
    for i in range(u.size):
        out[0, i], out[1, i] = failed_by((kind[i], shape[i]), u[i])


@kernel
def aged_rows(
    stop: Flag, out: Floats, kind: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats
) -> None:
    """The shares (failed, surviving) at `ratio` times the age at which they are (p, q)."""
    known, u = (math.nan, math.nan, math.nan, math.nan), math.nan
    for i in range(p.size):
        law = kind[i], shape[i]
        if ratio[i] == 1.0 or not min(p[i], q[i]) > 0.0:
            out[0, i], out[1, i] = p[i], q[i]
        elif kind[i] == GAMMA or kind[i] == LOGNORMAL:
            if (kind[i], shape[i], p[i], q[i]) != known:  # neighbouring rows often share it
                known, u = (kind[i], shape[i], p[i], q[i]), log_time(law, p[i], q[i])
            out[0, i], out[1, i] = failed_by(law, u + math.log(ratio[i]))
        else:
            exposure = math.exp(shape[i] * math.log(ratio[i]))
            out[0, i], out[1, i] = _from_hazard(-log_of(q[i], p[i]) * exposure)
