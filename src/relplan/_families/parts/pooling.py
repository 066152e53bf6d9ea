"""A sample in equal parts from several lots, each with its own failure probability.

Each unknown is guessed from one lot with the same spread, and corrected on the exact tails.
"""

import numpy as np

from relplan._families.parts.galloping import least_whole
from relplan._model.block import Block, Floats
from relplan._model.status import TIE
from relplan_kernels import laws
from relplan_kernels.rows import some

MOST_K = 10**6
"""With dispersion. The work grows with k, and at this one a plan takes many seconds."""

_MOST_LOG_ODDS = 700.0

Urn = tuple[Floats, Floats, Floats]


def lot_count(block: Block) -> Floats | None:
    """None if every row has one lot."""
    if block.lacks("lot_count") or not some(block.lot_count > 1):
        return None
    return np.fmax(block.lot_count, 1)


def tails(k: Floats, n: Floats, count: Floats, urn: Urn) -> list[Floats]:
    """P(X <= k) and P(X > k)."""
    from relplan_kernels.pooled import pooled_tails

    return pooled_tails(k, n, count, *urn)


def least_n(k: Floats, count: Floats, urn: Urn, limit: Floats, most: Floats) -> Floats:
    """The least multiple of `count` with P(X <= k) within `limit`; NaN if it is above `most`."""
    p, q, d = urn
    guess = np.fmin(laws.least_n(k, p, q, d / count, limit, most)[0], most) / count
    each = least_whole(
        lambda each: tails(k, each * count, count, urn)[0] <= limit * TIE,
        guess,
        k // count + 1,
        most // count,
    )
    return np.where((each * count <= most) & (each * count > k), each * count, np.nan)


def most_k(n: Floats, count: Floats, urn: Urn, limit: Floats) -> Floats:
    """The most k with P(X <= k) within `limit`, or -1; NaN if it is past `MOST_K`."""
    p, q, d = urn
    guess = n - laws.least_k(n, q, p, d / count, limit)
    last = np.where(d > 0, np.minimum(n - 1, MOST_K + 1), n - 1)
    k = least_whole(lambda k: tails(k, n, count, urn)[0] > limit * TIE, guess, 0, last) - 1
    return np.where((d > 0) & (k > MOST_K), np.nan, k)


def failure_log_odds(
    k: Floats, n: Floats, count: Floats, d: Floats, at_most: Floats, above: Floats
) -> Floats:
    """The log odds of the failure probability at which the two tails have these chances."""
    from scipy.optimize import elementwise

    def miss(x: Floats, k: Floats, n: Floats, count: Floats, d: Floats, *wanted: Floats) -> Floats:
        found = tails(k, n, count, (1 / (1 + np.exp(-x)), 1 / (1 + np.exp(x)), d))
        lower, upper = np.log(np.maximum(found, 1e-320)) - np.log(wanted)
        return np.asarray(np.where(wanted[0] < wanted[1], -lower, upper))

    p, q = laws.failure_probability(k, n, d / count, at_most, above)
    guess = np.clip(np.log(p) - np.log(q), 1 - _MOST_LOG_ODDS, _MOST_LOG_ODDS - 1)
    width, row = 0.1 / np.sqrt(k + 1), (k, n, count, d, at_most, above)
    ends = {"xmin": -_MOST_LOG_ODDS, "xmax": _MOST_LOG_ODDS}
    around = elementwise.bracket_root(
        miss, guess - width, guess + width, **ends, args=row, maxiter=60
    )
    tolerances = {"xatol": 1e-14, "fatol": 1e-13}
    root = elementwise.find_root(miss, around.bracket, args=row, tolerances=tolerances).x
    return np.asarray(np.where(np.isnan(root), guess, root))  # a root that no float can hold
