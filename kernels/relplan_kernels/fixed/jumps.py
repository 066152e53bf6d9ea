"""The fixed search for unrelated rows with small k: a few jumps each, in vector lanes.

With k small a tail is a short sum, and its first term has a closed form, so any n can be tried
at once. Each lane tries one (n, k) a round:

- If n units break the consumer's risk and n + 1 break the producer's, no n suits this k: raise it.
- If n break the consumer's risk and n + 1 keep both, that is the plan.
- Either way, Newton's method on the log of the consumer's risk gives the next n.

A lane starts at a guess just below the plan's k. The smaller k are ruled out once some (n, k)
breaks both risks, since no test on n units or fewer can then keep them (Neyman and Pearson).

A row takes about three rounds, however large its n. Finished lanes are swapped out of the batch.
"""

import math

import numpy as np

from relplan_kernels.fixed.answers import DRIFT, settled
from relplan_kernels.jit import fused, inlined, kernel
from relplan_kernels.laws.elementary import (
    exp_and_expm1,
    floor,
    log1p_over_x,
    log_of,
    twice_atanh_over_x,
)
from relplan_kernels.laws.guesses import rough_z
from relplan_kernels.laws.special import short_stirling_series
from relplan_kernels.rows import UNDECIDED, Flag, Floats, Table

MOST_K = 24.0
_MOST_ROUNDS = 64
_MOST_P = 0.29  # up to this, the series for the first term hold
_MOST_D = 0.025  # up to this, three terms of Stirling's series are enough
_LEAST_RISK = 1e-4  # the producer's risk is one less a sum here, so it must not be tiny

# One array holds every field at a constant offset, so the compiler can see that they are disjoint.
# The stride is not a power of two, which would map the fields to the same cache sets.
LANES = 128
_STRIDE = LANES + 8
_ROW, _N, _K, _D, _ALPHA, _BETA, _PROVED = (field * _STRIDE for field in range(7))
_GOOD, _BAD = 7 * _STRIDE, 11 * _STRIDE
_P, _Q, _LOG_Q, _ERROR = (field * _STRIDE for field in range(4))
_KEPT = 15  # the fields so far last from round to round
_SHARE, _FOUND, _SUMS_GOOD, _SUMS_BAD, _END = (field * _STRIDE for field in (15, 16, 17, 20, 23))
_TERM, _SUM, _DIVISOR = (field * _STRIDE for field in range(3))


@inlined
def _first_term(state: Floats, j: int, urn: int, sums: int) -> None:
    """log P(X = 0), by the series in `urn._none_fail`, arranged to need one division and no log."""
    n, d, p, q = state[_N + j], state[_D + j], state[urn + _P + j], state[urn + _Q + j]
    total, good = 1.0 + n * d, q + n * d
    wide = 2.0 * q * total + p * n * d
    over_all = 1.0 / (total * good * wide)  # one division serves for three
    y = p * n * (total * good * over_all)
    power = n * (state[urn + _LOG_Q + j] - p * state[_SHARE + j])
    power += (good - 0.5 * d) * y * twice_atanh_over_x(y * d)
    power += short_stirling_series(d * wide * over_all * total) - short_stirling_series(
        d * wide * over_all * good
    )
    state[sums + _TERM + j] = max(power - state[urn + _ERROR + j], -600.0)


@inlined
def _next_term(state: Floats, j: int, failures: float, urn: int, sums: int) -> None:
    """Add P(X = failures + 1) to the sum, unless it is past k. The division is put off."""
    m, d, wanted = state[_N + j] - failures, state[_D + j], failures < state[_K + j]
    term = state[sums + _TERM + j] * (m * (state[urn + _P + j] + failures * d) if wanted else 1.0)
    divisor = (failures + 1.0) * (state[urn + _Q + j] + (m - 1.0) * d) if wanted else 1.0
    state[sums + _TERM + j] = term
    state[sums + _SUM + j] = state[sums + _SUM + j] * divisor + (term if wanted else 0.0)
    state[sums + _DIVISOR + j] *= divisor


@inlined
def _tail(state: Floats, j: int, urn: int, sums: int) -> tuple[float, float]:
    """P(X <= k), and how much one more unit takes from it."""
    n, k, d = state[_N + j], state[_K + j], state[_D + j]
    share = 1.0 / (state[sums + _DIVISOR + j] * (1.0 + n * d))
    drop = state[sums + _TERM + j] * (state[urn + _P + j] + k * d) * share
    return state[sums + _SUM + j] * (1.0 + n * d) * share, drop


@inlined
def _decide(state: Floats, j: int) -> None:
    n, k, d, beta = state[_N + j], state[_K + j], state[_D + j], state[_BETA + j]
    passes, good_drop = _tail(state, j, _GOOD, _SUMS_GOOD)
    consumer, drop = _tail(state, j, _BAD, _SUMS_BAD)
    producer = 1.0 - passes + good_drop
    too_few, too_many = consumer > beta, producer > state[_ALPHA + j]
    found = too_few & (not too_many) & (consumer - drop <= beta)
    state[_SUMS_GOOD + _SUM + j], state[_SUMS_BAD + _SUM + j] = producer, consumer - drop
    hopeless = too_few & (1.0 - passes > state[_ALPHA + j])
    state[_PROVED + j] = 1.0 if hopeless else state[_PROVED + j]
    rises, m = too_few & too_many, n - k
    above = drop * m / ((k + 1.0) * (state[_BAD + _Q + j] + (m - 1.0) * d))
    consumer += above * (1.0 + n * d) if rises else 0.0
    drop = above * (state[_BAD + _P + j] + (k + 1.0) * d) if rises else drop
    k += 1.0 if rises else 0.0
    # Newton's step, with each log x taken as 2 (x - 1) / (x + 1). After a rise it aims a little
    # low, since it is from below that a k is ruled out.
    aim = n + (consumer - beta) * (2.0 * consumer - drop) / ((consumer + beta) * drop)
    aim = floor(aim * (0.995 if rises else 1.0))
    state[_N + j], state[_K + j] = (n + 1.0 if found else max(aim, k + 1.0)), k
    lost = (k > MOST_K) | (not aim < 1e9) | ((state[_N + j] == n) & (not rises))
    trusted = (state[_PROVED + j] > 0.0) & (producer > _LEAST_RISK)
    state[_FOUND + j] = 1.0 if found & trusted else -1.0 if found | lost else 0.0


@fused
def _round(state: Floats, lanes: int) -> None:
    """Short loops, one job each, so that the processor can overlap their iterations."""
    lanes = min(lanes + 3 & ~3, LANES)
    for j in range(lanes):
        state[_SHARE + j] = log1p_over_x(state[_N + j] * state[_D + j])
    for j in range(lanes):
        _first_term(state, j, _GOOD, _SUMS_GOOD)
    for j in range(lanes):
        _first_term(state, j, _BAD, _SUMS_BAD)
    for j in range(lanes):
        good, bad = (
            exp_and_expm1(state[_SUMS_GOOD + j])[0],
            exp_and_expm1(state[_SUMS_BAD + j])[0],
        )
        state[_SUMS_GOOD + _TERM + j] = state[_SUMS_GOOD + _SUM + j] = good
        state[_SUMS_BAD + _TERM + j] = state[_SUMS_BAD + _SUM + j] = bad
        state[_SUMS_GOOD + _DIVISOR + j] = state[_SUMS_BAD + _DIVISOR + j] = 1.0
    most_k = np.int32(0)
    for j in range(lanes):
        most_k = max(most_k, np.int32(min(state[_K + j], MOST_K)))
    for failures in range(most_k):
        for j in range(lanes):
            _next_term(state, j, float(failures), _GOOD, _SUMS_GOOD)
            _next_term(state, j, float(failures), _BAD, _SUMS_BAD)
    for j in range(lanes):
        _decide(state, j)


@inlined
def _prepare(state: Floats, j: int, urn: int) -> None:
    p, q, d = state[urn + _P + j], state[urn + _Q + j], state[_D + j]
    state[urn + _LOG_Q + j] = log_of(q, p)
    state[urn + _ERROR + j] = short_stirling_series(d / q) - short_stirling_series(d)


@fused
def _start(state: Floats) -> None:
    """Guess a k just below the plan's, and its n. The square root of a count is nearly normal."""
    for j in range(LANES):
        _prepare(state, j, _GOOD)
        _prepare(state, j, _BAD)
    for j in range(LANES):
        state[_N + j], state[_K + j] = (
            0.5 * rough_z(state[_ALPHA + j]),
            0.5 * rough_z(state[_BETA + j]),
        )
    for j in range(LANES):
        good_z, bad_z, p = state[_N + j], state[_K + j], state[_BAD + _P + j]
        ratio = math.sqrt(state[_BAD + _LOG_Q + j] / state[_GOOD + _LOG_Q + j])
        root = (bad_z + good_z * ratio) / (ratio - 1.0)
        count = root * root * (0.94 - 0.2 * p) * (1.0 + root * root * state[_D + j] / p)
        k = min(max(floor(count) - 1.0, 0.0), MOST_K)
        mean = (math.sqrt(k + 1.0) + bad_z) ** 2 + (bad_z * bad_z - 1.0) / 3.0
        state[_N + j] = max(floor(0.5 * k - mean / state[_BAD + _LOG_Q + j]), k + 1.0)
        state[_K + j], state[_PROVED + j] = k, 1.0 if k == 0.0 else 0.0


@kernel
def jumps_rows(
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
    """The `Answer` of each row, or UNDECIDED where k is large or the row is too close to call."""
    state = np.ones(_END)
    i = 0
    while i < p0.size:
        lanes = 0
        while lanes < LANES and i < p0.size:
            out[0, i] = UNDECIDED
            usual = 1e-9 < 1.5 * p0[i] < p1[i] < _MOST_P and 0.0 <= d[i] < min(_MOST_D, 0.4 * p1[i])
            if usual and min(alpha[i], beta[i]) > _LEAST_RISK:
                state[_ROW + lanes], state[_D + lanes] = i, d[i]
                state[_GOOD + _P + lanes], state[_GOOD + _Q + lanes] = p0[i], q0[i]
                state[_BAD + _P + lanes], state[_BAD + _Q + lanes] = p1[i], q1[i]
                state[_ALPHA + lanes] = alpha[i] * (1.0 + DRIFT)
                state[_BETA + lanes] = beta[i] * (1.0 + DRIFT)
                lanes += 1
            i += 1
        _start(state)
        for _ in range(_MOST_ROUNDS):
            _round(state, lanes)
            for j in range(lanes - 1, -1, -1):
                if state[_FOUND + j] == 0.0:
                    continue
                row, producer = int(state[_ROW + j]), state[_SUMS_GOOD + _SUM + j]
                if state[_FOUND + j] > 0.0:
                    plan = state[_N + j], state[_K + j], producer, state[_SUMS_BAD + _SUM + j]
                    answer = settled(*plan, alpha[row], beta[row], 0.0)
                    out[0, row], out[1, row], out[2, row], out[3, row], out[4, row] = answer
                lanes -= 1
                for field in range(_KEPT):
                    state[field * _STRIDE + j] = state[field * _STRIDE + lanes]
            if not lanes:
                break
