"""The fixed search for rare failures: n in the thousands, but k small.

For k = 0, 1, ... it guesses the least n that keeps the consumer's risk. Most k are ruled out by
two sums just below the guess: the consumer needs more units, and the producer cannot bear them.
For a k that survives, Newton's method finds the least n exactly.
"""

import math

import numpy as np

from relplan_kernels.fixed import DRIFT, Answer, no_plan, settled
from relplan_kernels.inverse import guess_n
from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.rows import UNDECIDED, Flag, Floats
from relplan_kernels.special import log_of, normal_quantile
from relplan_kernels.urn import Urn, one_more_failure, pmf

MOST_K = 24
_MOST_P = 0.05
_LEAST_ALPHA = 1e-4  # the producer's risk is one less a sum here, so it must not be tiny


@inlined
def _lower_tail(k: float, n: float, urn: Urn, log_q: float) -> tuple[float, float]:
    """P(X <= k) and P(X = k), summed up from P(X = 0)."""
    term = math.exp(n * log_q) if urn[2] == 0.0 else pmf(0.0, n, urn)
    total, j = term, 0.0
    while j < k:
        term *= one_more_failure(j, n - j, urn)
        total += term
        j += 1.0
    return total, term


@scalar
def _jump(good: Urn, bad: Urn, alpha: float, beta: float) -> Answer:
    p, q, d = bad
    log_good, log_bad = log_of(good[1], good[0]), log_of(q, p)
    z, limit, least_pass = normal_quantile(beta, 1.0 - beta), beta * (1.0 + DRIFT), 1.0 - alpha * (1.0 + DRIFT)
    for failures in range(MOST_K):
        k = float(failures)
        n = np.floor(0.98 * guess_n(k, p, z))
        consumer, at_k = _lower_tail(k, n, bad, log_bad)
        if consumer > limit and _lower_tail(k, n + 1.0, good, log_good)[0] < least_pass:
            continue
        for attempt in range(12):
            drop = at_k * (n - k) * (p + k * d) / (n * (q + (n - 1.0 - k) * d))  # from n - 1 to n
            if consumer <= limit < consumer + drop:
                break
            n += np.ceil(math.log(consumer / limit) / math.log(1.0 + drop / consumer))
            if attempt == 11 or not k < n < 1e9:
                return no_plan(UNDECIDED)
            consumer, at_k = _lower_tail(k, n, bad, log_bad)
        passes = _lower_tail(k, n, good, log_good)[0]
        if passes >= least_pass:
            if passes > 1.0 - _LEAST_ALPHA:
                break
            return settled(n, k, 1.0 - passes, consumer, alpha, beta, 0.0)
    return no_plan(UNDECIDED)


@kernel
def jumps_rows(
    stop: Flag,
    out: Floats,
    p0: Floats,
    q0: Floats,
    p1: Floats,
    q1: Floats,
    d: Floats,
    alpha: Floats,
    beta: Floats,
) -> None:
    """The `Answer` of each row, or UNDECIDED where k is large or the row is too close to call."""
    for i in range(p0.size):
        answer = no_plan(UNDECIDED)
        if 2.0 * p0[i] < p1[i] < _MOST_P and 0.0 <= d[i] < 0.2 * p1[i] and min(alpha[i], beta[i]) > _LEAST_ALPHA:
            answer = _jump((p0[i], q0[i], d[i]), (p1[i], q1[i], d[i]), alpha[i], beta[i])
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = answer
