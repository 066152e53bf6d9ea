"""The fixed search for grids, where many rows share a good lot or a bad one.

The producer's side of a row depends only on (p0, d, alpha): for each n, the least k that keeps
his risk. The consumer's side depends only on (p1, d, beta): for each k, the least n. Each of these
staircases is walked once, and only as far as some row needs it. A row is then a few look-ups: its
plan is the first consumer's step that lies on or above the producer's staircase.
"""

import math

import numpy as np

from relplan_kernels.fixed import DRIFT, Answer, must_rise, no_plan, settled, step
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.rows import INFEASIBLE, OVER_LIMIT, UNDECIDED, Flag, Floats
from relplan_kernels.separation import crowded, lower_quantile
from relplan_kernels.urn import Urn, mirrored, one_more_failure

MOST_N = 32768
MOST_K = 1024
_SUSPECT_K = 32  # from here on it pays to ask whether a plan exists at all
_LEAST_P = 0.001  # below this the walk is long, and jumping is faster


@inlined
def _extend_producer(stairs: Floats, known: int, wanted: int, good: Urn, alpha: float) -> None:
    """Fill stairs[n] = (k, P(X = k), risk) for n up to `wanted`."""
    k, at_k, risk = stairs[known, 0], stairs[known, 1], stairs[known, 2]
    for n in range(known, wanted):
        rises = must_rise(float(n), k, at_k, risk, good, alpha * (1.0 + DRIFT))
        at_k, risk = step(float(n), k, at_k, risk, good, rises)
        k += rises
        stairs[n + 1, 0], stairs[n + 1, 1], stairs[n + 1, 2] = k, at_k, risk


@scalar
def _next_consumer_step(
    k: float, n: float, at_k: float, risk: float, bad: Urn, beta: float
) -> tuple[float, float, float]:
    """(n, P(X = k), risk) at the least n for k, from the same for k - 1."""
    if k > 0.0:
        at_k *= one_more_failure(k - 1.0, n - k + 1.0, bad)
        risk += at_k
    minus_risk = -risk
    while -minus_risk > beta * (1.0 + DRIFT) and n < MOST_N:
        at_k, minus_risk = step(n, k, at_k, minus_risk, bad, False)
        n += 1.0
    return n, at_k, -minus_risk


@kernel
def crossed_rows(
    stop: Flag,
    out: Floats,
    producers: Floats,
    consumers: Floats,
    places: tuple[Floats, Floats, Floats],
) -> None:
    """The `Answer` for producers[s, i] against consumers[s, j], for each s, i and j.

    Each side is (p, q, d, limit). The answer's row of `out` is the sum of the `places` of s, i and
    j. A row that is too long or too close to call is UNDECIDED.
    """
    count = consumers.shape[1]
    by_n = np.zeros((MOST_N, 3))
    by_n[0, 1] = 1.0
    by_k = np.empty((MOST_K, count, 3))
    known_k, bad_quantile = np.empty(count, np.int64), np.empty(count)
    for s in range(len(producers)):
        d = producers[s, 0, 2]
        for j in range(count):
            known_k[j], bad_quantile[j] = 0, math.nan
        for i in range(producers.shape[1]):
            if stop[0]:
                return
            good, alpha = (producers[s, i, 0], producers[s, i, 1], d), producers[s, i, 3]
            known_n, good_quantile = 0, math.nan
            for j in range(count):
                bad, beta = (consumers[s, j, 0], consumers[s, j, 1], d), consumers[s, j, 3]
                backward = (
                    bad[0] < good[0] and alpha + beta < 1.0
                )  # as a cross grid with r0 < r1 has
                answer: Answer = no_plan(OVER_LIMIT if backward else UNDECIDED)
                walkable = bad[0] > max(good[0], _LEAST_P) and min(good[0], bad[1], beta) > 1e-12
                ask_at = -1 if d <= 1e-30 else 0 if crowded(good[0], bad[0], d) else _SUSPECT_K
                for k in range(MOST_K if walkable and d >= 0.0 else 0):
                    if k == ask_at:
                        if math.isnan(good_quantile):
                            good_quantile = -lower_quantile(mirrored(good), alpha)
                        if math.isnan(bad_quantile[j]):
                            bad_quantile[j] = lower_quantile(bad, beta)
                        if good_quantile >= bad_quantile[j]:
                            answer = no_plan(INFEASIBLE)
                            break
                    if k == known_k[j]:
                        last = (0.0, 1.0, 1.0)
                        if k:
                            last = by_k[k - 1, j, 0], by_k[k - 1, j, 1], by_k[k - 1, j, 2]
                        following = _next_consumer_step(float(k), *last, bad, beta)
                        by_k[k, j, 0], by_k[k, j, 1], by_k[k, j, 2] = following
                        known_k[j] += 1
                    n = int(by_k[k, j, 0])
                    if n > known_n:
                        if n >= MOST_N:
                            break
                        _extend_producer(by_n, known_n, n, good, alpha)
                        known_n = n
                    if by_n[n, 0] <= k:
                        risks = by_n[n, 2], by_k[k, j, 2]
                        if by_n[n, 0] == k:
                            answer = settled(float(n), float(k), *risks, alpha, beta, float(n))
                        break
                row = int(places[0][s] + places[1][i] + places[2][j])
                out[0, row], out[1, row], out[2, row], out[3, row], out[4, row] = answer
