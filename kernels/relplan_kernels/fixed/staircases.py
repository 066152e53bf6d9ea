"""The fixed search for grids, where many rows share a good lot or a bad one.

The producer's side of a row depends only on (p0, d, alpha): for each n, the least k that keeps
his risk. The consumer's side depends only on (p1, d, beta): for each k, the least n. Each of these
staircases is walked once, and only as far as some row needs it. A row is then a few look-ups: its
plan is the first consumer's step that lies on or above the producer's staircase.
"""

import math

import numpy as np

from relplan_kernels.fixed.answers import DRIFT, Answer, no_plan, settled
from relplan_kernels.fixed.separation import crowded, lower_quantile
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws.urn import Urn, mirrored, must_rise, one_more_failure, step
from relplan_kernels.rows import INFEASIBLE, OVER_LIMIT, UNDECIDED, Cube, Flag, Floats, Table

_STEPS_PER_ROW = 12  # a walk may be this long for each row that shares it, or more if many do
_LONGEST_WALK = 32_768
_SUSPECT_K = 32  # from here on it pays to ask whether a plan exists at all
_LEAST_P = 0.001  # below this the walk is long, and jumping is faster
_UNKNOWN = -1  # the producer's k at an n that has not been reached, and at n = 0


@inlined
def _next_producer_step(
    n: float, k: float, at_k: float, risk: float, good: Urn, alpha: float
) -> tuple[float, float, float]:
    """(k, P(X = k), risk) at n + 1, from the same at n."""
    rises = must_rise(n, k, at_k, risk, good, alpha * (1.0 + DRIFT))
    at_k, risk = step(n, k, at_k, risk, good, rises)
    return k + rises, at_k, risk


@scalar
def _next_consumer_step(
    k: float, n: float, at_k: float, risk: float, bad: Urn, beta: float, most: int
) -> tuple[float, float, float]:
    """(n, P(X = k), risk) at the least n for k, from the same for k - 1."""
    if k > 0.0:
        at_k *= one_more_failure(k - 1.0, n - k + 1.0, bad)
        risk += at_k
    minus_risk = -risk
    while -minus_risk > beta * (1.0 + DRIFT) and n < most:
        at_k, minus_risk = step(n, k, at_k, minus_risk, bad, False)
        n += 1.0
    return n, at_k, -minus_risk


@kernel
def crossed_rows(
    stop: Flag,
    out: Table,
    producers: Cube,
    consumers: Cube,
    places: tuple[Floats, Floats, Floats],
) -> None:
    """The `Answer` for producers[s, i] against consumers[s, j], for each s, i and j.

    Each side is (p, q, d, limit). The answer's row of `out` is the sum of the `places` of s, i and
    j. A row that is too long or too close to call is UNDECIDED.
    """
    count = consumers.shape[1]
    sharing = min(count, producers.shape[1])
    most = min(max(_STEPS_PER_ROW, sharing // 3) * sharing, _LONGEST_WALK)
    most_k = min(most, 1024)
    k_at, producer_risks = np.full(most + 1, _UNKNOWN, np.int32), np.empty(most)
    # A consumer's staircase ends in n = 0, which sends a row that gets there to extend it.
    n_at, consumer_risks = np.empty((most_k + 1, count), np.uint32), np.empty((most_k, count))
    last_at_k, bad_quantile = np.empty(count), np.empty(count)
    for s in range(len(producers)):
        d = producers[s, 0, 2]
        for j in range(count):
            n_at[0, j], bad_quantile[j] = 0, math.nan
        for i in range(producers.shape[1]):
            if stop[0]:
                return
            good, alpha = (producers[s, i, 0], producers[s, i, 1], d), producers[s, i, 3]
            known_n, reached, good_quantile = 0, (0.0, 1.0, 0.0), math.nan
            for j in range(count):
                bad, beta = (consumers[s, j, 0], consumers[s, j, 1], d), consumers[s, j, 3]
                backward = bad[0] < good[0] and alpha + beta < 1.0  # r0 < r1, in a cross grid
                answer: Answer = no_plan(OVER_LIMIT if backward else UNDECIDED)
                walkable = bad[0] > max(good[0], _LEAST_P) and min(good[0], bad[1], beta) > 1e-12
                k = 0
                while walkable and d >= 0.0:
                    if good_quantile >= bad_quantile[j]:
                        answer = no_plan(INFEASIBLE)
                        break
                    while k_at[n_at[np.uint32(k), j]] > k:
                        k += 1
                    n = int(np.int64(n_at[k, j]))
                    if k_at[n] != _UNKNOWN:
                        if k_at[n] == k:
                            risks = producer_risks[n], consumer_risks[k, j]
                            answer = settled(float(n), float(k), *risks, alpha, beta, float(n))
                        break
                    if n >= most or k == most_k:
                        break
                    unasked = math.isnan(good_quantile) or math.isnan(bad_quantile[j])
                    if unasked and d > 1e-30 and (k >= _SUSPECT_K or crowded(good[0], bad[0], d)):
                        if math.isnan(good_quantile):
                            good_quantile = -lower_quantile(mirrored(good), alpha)
                        if math.isnan(bad_quantile[j]):
                            bad_quantile[j] = lower_quantile(bad, beta)
                        walkable = not math.isnan(good_quantile - bad_quantile[j])
                    elif n == 0:
                        last = (0.0, 1.0, 1.0)
                        if k:
                            last = float(n_at[k - 1, j]), last_at_k[j], consumer_risks[k - 1, j]
                        following = _next_consumer_step(float(k), *last, bad, beta, most)
                        n_at[k, j], last_at_k[j], consumer_risks[k, j] = following
                        n_at[k + 1, j] = 0
                    else:
                        while known_n < n:
                            reached = _next_producer_step(float(known_n), *reached, good, alpha)
                            known_n += 1
                            k_at[known_n], producer_risks[known_n] = reached[0], reached[2]
                row = np.uint64(places[0][s] + places[1][i] + places[2][j])
                out[0, row], out[1, row], out[2, row], out[3, row], out[4, row] = answer
            for passed in range(known_n + 1):
                k_at[passed] = _UNKNOWN
