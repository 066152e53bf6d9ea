"""The laws of counts and of lifetimes, as functions of arrays that broadcast.

The modules here hold the scalar kernels. Each function imports its own when it is called, so that
importing this package does not load Numba.
"""

from typing import NamedTuple

from numpy.typing import ArrayLike

from relplan_kernels.rows import Floats, one_result, over_rows, unstacked


class Shares(NamedTuple):
    """Two shares that add up to 1. Neither can be had from the other near 0 or 1."""

    p: Floats
    q: Floats


class Tails(NamedTuple):
    at_most: Floats
    above: Floats
    exactly: Floats


def tails(k: ArrayLike, n: ArrayLike, p: ArrayLike, q: ArrayLike, d: ArrayLike) -> Tails:
    """The chances of at most, more than and exactly k failures among n units from an `urn`."""
    from relplan_kernels.laws.urn import tails_rows

    return Tails(*unstacked(over_rows(tails_rows, 3, k, n, p, q, d)))


def worst_risk(
    k: ArrayLike,
    n: ArrayLike,
    p: ArrayLike,
    q: ArrayLike,
    d: tuple[ArrayLike, ArrayLike],
    failing: bool,
) -> list[Floats]:
    """The highest chance of failing, or of passing, over a range of d; and the d at which it is."""
    from relplan_kernels.laws.ranges import worst_rows

    return unstacked(over_rows(worst_rows, 2, k, n, p, q, *d, failing))


def least_n(
    k: ArrayLike, p: ArrayLike, q: ArrayLike, d: ArrayLike, risk: ArrayLike, most: ArrayLike
) -> list[Floats]:
    """The least n with P(X <= k) within `risk`, and that chance; NaN if n is above `most`."""
    from relplan_kernels.laws.inverse import least_n_rows

    return unstacked(over_rows(least_n_rows, 2, k, p, q, d, risk, most))


def least_k(n: ArrayLike, p: ArrayLike, q: ArrayLike, d: ArrayLike, risk: ArrayLike) -> Floats:
    """The least k with P(X > k) within `risk`."""
    from relplan_kernels.laws.inverse import least_k_rows

    return one_result(least_k_rows, n, p, q, d, risk)


def failure_probability(
    k: ArrayLike, n: ArrayLike, d: ArrayLike, at_most: ArrayLike, above: ArrayLike
) -> Shares:
    """The shares (failed, surviving) at which the two tails have these chances."""
    from relplan_kernels.laws.inverse import failure_probability_rows

    return Shares(*unstacked(over_rows(failure_probability_rows, 2, k, n, d, at_most, above)))


def log_time(dist: ArrayLike, shape: ArrayLike, p: ArrayLike, q: ArrayLike) -> Floats:
    """The log time by which a share p has failed, at unit scale."""
    from relplan_kernels.laws.lifetimes import log_time_rows

    return one_result(log_time_rows, dist, shape, p, q)


def log_mean(dist: ArrayLike, shape: ArrayLike) -> Floats:
    """The log of the mean life, at unit scale."""
    from relplan_kernels.laws.lifetimes import log_mean_rows

    return one_result(log_mean_rows, dist, shape)


def failed_by(dist: ArrayLike, shape: ArrayLike, log_time: ArrayLike) -> Shares:
    """The shares (failed, surviving) at a log time, at unit scale."""
    from relplan_kernels.laws.lifetimes import failed_by_rows

    return Shares(*unstacked(over_rows(failed_by_rows, 2, dist, shape, log_time)))


def aged(dist: Floats, shape: Floats, p: Floats, q: Floats, ratio: Floats) -> Shares:
    """The shares (failed, surviving) at `ratio` times the age at which they are (p, q)."""
    from relplan_kernels.laws.lifetimes import aged

    shares = aged(dist, shape, p, q, ratio)
    return Shares(shares[0], shares[1])


def gamma_tails(a: ArrayLike, x: ArrayLike) -> Shares:
    """The gamma law's chances below and above x."""
    from relplan_kernels.laws.gamma import gamma_tails_rows

    return Shares(*unstacked(over_rows(gamma_tails_rows, 2, a, x)))


def gamma_quantile(a: ArrayLike, p: ArrayLike, q: ArrayLike) -> Floats:
    """The x below and above which the gamma law has the chances p and q."""
    from relplan_kernels.laws.gamma import gamma_quantile_rows

    return one_result(gamma_quantile_rows, a, p, q)
