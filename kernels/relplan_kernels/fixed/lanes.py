"""The fixed search for unrelated rows: many short walks at once, in vector lanes.

Each lane walks one row's n upward from 0, raising k whenever the producer's risk would break,
until the consumer's risk holds. A step is some twenty multiplications and one division, with no
branch, so the loop over lanes compiles to vector instructions. A lane that has finished idles
until the end of the round, and then takes the next row.
"""

import numpy as np

from relplan_kernels.fixed.careful import DRIFT, settled
from relplan_kernels.fixed.separation import crowded
from relplan_kernels.jit import fused, kernel
from relplan_kernels.rows import UNDECIDED, Flag, Floats

LANES = 64
MOST_STEPS = 1024.0
_ROUND = 16
_LEAST_P = 0.006  # below this the walk is long, and jumping is faster
_LEAST_BETA = 2e-4  # below this the walk's subtractions leave too few digits

# One array holds every field at a constant offset, so the compiler can see that they are disjoint.
_N, _K, _AT0, _AT1, _PRODUCER, _CONSUMER, _P0, _Q0, _P1, _Q1, _D, _ALPHA, _BETA, _END = (
    field * LANES for field in range(14)
)


@fused
def _step_all(state: Floats) -> None:
    """`careful.step` for both urns of every lane, sharing one division and choosing by selects."""
    for j in range(LANES):
        n, k, d = state[_N + j], state[_K + j], state[_D + j]
        producer, consumer = state[_PRODUCER + j], state[_CONSUMER + j]
        live = 1.0 if consumer > state[_BETA + j] else 0.0
        m, kd, total = n - k, k * d, 1.0 + n * d
        fail0, fail1 = (
            state[_AT0 + j] * (state[_P0 + j] + kd),
            state[_AT1 + j] * (state[_P1 + j] + kd),
        )
        pass0, pass1 = (
            state[_AT0 + j] * (state[_Q0 + j] + m * d),
            state[_AT1 + j] * (state[_Q1 + j] + m * d),
        )
        rises = fail0 > (state[_ALPHA + j] - producer) * total
        share = live / (total * ((k if rises else m) + 1.0))
        moved, grown = share * (-m if rises else m + 1.0), share * (n + 1.0)
        state[_PRODUCER + j], state[_CONSUMER + j] = (
            producer + fail0 * moved,
            consumer - fail1 * moved,
        )
        state[_AT0 + j] = (fail0 if rises else pass0) * grown
        state[_AT1 + j] = (fail1 if rises else pass1) * grown
        state[_N + j], state[_K + j] = n + live, k + (live if rises else 0.0)


@kernel
def lanes_rows(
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
    """The `Answer` of each row, or UNDECIDED where a walk is too long or too close to call."""
    state = np.zeros(_END)
    rows = np.full(LANES, -1)
    waiting, busy = 0, 0
    while busy or waiting < p0.size:
        for j in range(LANES):
            if state[_CONSUMER + j] > state[_BETA + j] and state[_N + j] < MOST_STEPS:
                continue
            i = rows[j]
            if i >= 0:
                risks = state[_PRODUCER + j], state[_CONSUMER + j]
                answer = settled(
                    state[_N + j], state[_K + j], *risks, alpha[i], beta[i], state[_N + j]
                )
                out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = answer
                rows[j], state[_CONSUMER + j], busy = -1, 0.0, busy - 1
            while waiting < p0.size and rows[j] < 0:
                i, waiting = waiting, waiting + 1
                if not (
                    p1[i] > max(p0[i], _LEAST_P) and beta[i] > _LEAST_BETA and d[i] >= 0.0
                ) or crowded(p0[i], p1[i], d[i]):
                    out[0, i] = UNDECIDED
                    continue
                rows[j], busy = i, busy + 1
                state[_N + j] = state[_K + j] = state[_PRODUCER + j] = 0.0
                state[_AT0 + j] = state[_AT1 + j] = state[_CONSUMER + j] = 1.0
                state[_P0 + j], state[_Q0 + j], state[_D + j] = p0[i], q0[i], d[i]
                state[_P1 + j], state[_Q1 + j] = p1[i], q1[i]
                state[_ALPHA + j] = alpha[i] * (1.0 + DRIFT)
                state[_BETA + j] = beta[i] * (1.0 + DRIFT)
        for _ in range(_ROUND):
            _step_all(state)
