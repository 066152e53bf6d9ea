"""A proof that no sample tells two lots apart: a cut-off on the lot itself breaks both risks."""

import math

from relplan_kernels.borrowed import from_scipy
from relplan_kernels.checker.sums import Lots
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table

_below, _above = from_scipy("betainc", 3), from_scipy("betaincc", 3)
_cut_below, _cut_above = from_scipy("betaincinv", 3), from_scipy("betainccinv", 3)
_digamma = from_scipy("psi", 1)

_TINY = 1e-250


@scalar
def _log_rise(x: float, step: float) -> float:
    """log Gamma(x + step) - log Gamma(x), with its digits when the step is tiny."""
    if step < 1e-5 * x:
        return step * _digamma(x + 0.5 * step, 0)
    return math.lgamma(x + step) - math.lgamma(x)


@scalar
def _log_front(a: float, b: float) -> float:
    """Near 0, the beta law's lower tail is x^a over the exponential of this."""
    return _log_rise(1.0, a) - _log_rise(b, a)


@scalar
def overlap(good: Lots, bad: Lots, alpha: float, beta: float) -> bool:
    """Whether it is proved that no plan keeps both risks at the most dispersion."""
    d = good[3]
    if not (d > 0.0 and min(good[0], good[1], bad[0], bad[1]) > 0.0):
        return False
    a0, b0, a1, b1 = good[0] / d, good[1] / d, bad[0] / d, bad[1] / d
    aim = alpha * (1.0 + 2e-8)
    if _above(a0, b0, 0.5, 0) < aim:
        cut = _cut_above(a0, b0, aim, 0)
        if cut > _TINY:
            return _above(a0, b0, cut, 0) > alpha and _below(a1, b1, cut, 0) > beta
        log_cut = (math.log1p(-aim) + _log_front(a0, b0)) / a0
        return a1 * log_cut - _log_front(a1, b1) > math.log(beta)
    cut = _cut_below(b0, a0, aim, 0)  # on the share that survives
    if cut > _TINY:
        return _below(b0, a0, cut, 0) > alpha and _above(b1, a1, cut, 0) > beta
    log_cut = (math.log(aim) + _log_front(b0, a0)) / b0
    return -math.expm1(b1 * log_cut - _log_front(b1, a1)) > beta


@kernel
def overlap_rows(
    stop: Flag,
    out: Table,
    p0: Floats,
    q0: Floats,
    p1: Floats,
    q1: Floats,
    d: Floats,
    alpha: Floats,
    beta: Floats,
) -> None:
    """`overlap` for each row, as 0 or 1."""
    for i in range(d.size):
        good, bad = (p0[i], q0[i], d[i], d[i]), (p1[i], q1[i], d[i], d[i])
        out[0, i] = overlap(good, bad, alpha[i], beta[i])
