"""The share of a lot that has failed by a time, from SciPy's functions."""

import math

from relplan_kernels.borrowed import from_scipy
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table

GAMMA, LOGNORMAL = 1.0, 2.0

_gamma_below, _gamma_above = from_scipy("gammainc", 2), from_scipy("gammaincc", 2)
_normal_below = from_scipy("ndtr", 1)


@scalar
def shares(dist: float, shape: float, age: float) -> tuple[float, float]:
    """(failed, surviving) at a log time, at unit scale."""
    if dist == LOGNORMAL:
        return _normal_below(age / shape, 0), _normal_below(-age / shape, 0)
    if dist != GAMMA:
        hazard = math.exp(shape * age)
        return -math.expm1(-hazard), math.exp(-hazard)
    if age < -100.0:  # the time may underflow, and the series has only one term left
        log_failed = shape * age - math.lgamma(shape + 1.0)
        return math.exp(log_failed), -math.expm1(log_failed)
    failed = _gamma_below(shape, math.exp(age), 0)
    return failed, 1.0 - failed if failed < 0.9 else _gamma_above(shape, math.exp(age), 0)


@kernel
def shares_rows(stop: Flag, out: Table, dist: Floats, shape: Floats, age: Floats) -> None:
    """`shares` for each row."""
    for i in range(age.size):
        out[0, i], out[1, i] = shares(dist[i], shape[i], age[i])
