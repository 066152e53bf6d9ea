"""The kernels as functions of arrays that broadcast. Numba loads at the first call, not before."""

from collections.abc import Callable
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from relplan._block import Floats
from relplan._family import TIE
from relplan_kernels.rows import over_rows


def row_kernel(module: str, name: str, results: int) -> Callable[..., Floats]:
    """The kernel `name`_rows. One result comes back bare, and several come back stacked."""

    def run(*columns: ArrayLike) -> Floats:
        kernel = getattr(import_module(f"relplan_kernels.{module}"), f"{name}_rows")
        out = over_rows(kernel, results, *columns)
        return out if results > 1 else out[0, ...]

    return run


tails = row_kernel("urn", "tails", 3)
"""(k, n, p, q, d) -> P(X <= k), P(X > k), P(X = k)"""
least_n = row_kernel("inverse", "least_n", 1)
"""(k, p, q, d, risk, most) -> the least n with P(X <= k) within risk"""
least_k = row_kernel("inverse", "least_k", 1)
"""(n, p, q, d, risk) -> the least k with P(X > k) within risk"""
failure_probability = row_kernel("inverse", "failure_probability", 2)
"""(k, n, d, P(X <= k), P(X > k)) -> p, q"""
log_time = row_kernel("lifetimes", "log_time", 1)
"""(dist, shape, p, q) -> the log time by which a share p has failed, at unit scale"""
log_mean = row_kernel("lifetimes", "log_mean", 1)
"""(dist, shape) -> the log mean life, at unit scale"""
failed_by = row_kernel("lifetimes", "failed_by", 2)
"""(dist, shape, log time) -> p, q"""
gamma_tails = row_kernel("gamma", "gamma_tails", 2)
"""(a, x) -> P(a, x), Q(a, x)"""
gamma_quantile = row_kernel("gamma", "gamma_quantile", 1)
"""(a, p, q) -> x"""


def aged(dist: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats) -> Floats:
    """The (p, q) at `ratio` times the age at which a lot has them."""
    from relplan_kernels import lifetimes

    return lifetimes.aged(dist, shape, p, q, ratio)


def nudged(
    value: Floats, direction: int, risk_at: Callable[[Floats], Floats], limit: Floats
) -> tuple[Floats, Floats]:
    """A solved value, moved by a few rounding errors if need be to keep its risk, and that risk.

    The risk is computed as it would be if the user gave the value, so a solved plan that is fed
    back in is found to be `ok`.
    """
    risk = risk_at(value)
    for step in 1e-15 * 8.0 ** np.arange(7):
        over = risk > limit * TIE
        if not over.any():
            break
        value = np.where(over, value * (1 + direction * step), value)
        risk = risk_at(value)
    return value, risk
