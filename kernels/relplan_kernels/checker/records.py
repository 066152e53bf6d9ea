"""A sequential test's outcomes: the count of failures, carried from each corner to the next."""

import math

import numpy as np

from relplan_kernels.checker.sums import poisson
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table

_MOST_MEAN = 300.0  # failures expected in one step, so that the chance of none does not underflow


@scalar
def _advance(running: Floats, mean: float, scratch: Table) -> tuple[float, float]:
    """Let time pass. Returns the chance of overrunning the counts, and the mean time in MTBFs."""
    exactly, carried, room = scratch[0], scratch[1], running.size
    exactly[0], terms = math.exp(-mean), 1
    while terms < room and (terms < mean or exactly[terms - 1] > 1e-30):
        exactly[terms], terms = exactly[terms - 1] * (mean / terms), terms + 1
    more, overrun, waited, within = poisson(terms - 1.0, mean)[1], 0.0, 0.0, 0.0
    for count in range(room):
        within += running[count]
        spare = room - 1 - count
        if spare < terms:
            overrun += running[count] * more
            waited += within * more  # an MTBF for each further failure that comes in time
            more += exactly[spare]
        carried[count] = 0.0
    for step in range(terms):
        for count in range(room - step):
            carried[count + step] += exactly[step] * running[count]
    for count in range(room):
        running[count] = carried[count]
    return overrun, waited


@scalar
def _outcomes(
    slope: float, accept: float, reject: float, k: int, longest: float
) -> tuple[float, float, float]:
    running, scratch = np.zeros(k + 1), np.empty((2, k + 1))
    running[0], now, accepted, rejected, time, most = 1.0, 0.0, 0.0, 0.0, 0.0, 0
    for fewest in range(k + 1):
        passes_at = min(accept + slope * fewest, longest)
        while now < passes_at:
            while most < k and slope * (most + 1) - reject <= now:
                most += 1
            left = 0.0
            for count in range(fewest, most + 1):
                left += running[count]
            if left < 1e-300:
                return accepted, rejected, time
            corner = slope * (most + 1) - reject if most < k else math.inf
            until = min(passes_at, corner, now + _MOST_MEAN)
            overrun, waited = _advance(running[fewest : most + 1], until - now, scratch)
            now, rejected, time = until, rejected + overrun, time + waited
        accepted += running[fewest]
    return accepted, rejected, time


@kernel
def outcomes_rows(
    stop: Flag,
    out: Table,
    slope: Floats,
    accept: Floats,
    reject: Floats,
    k: Floats,
    longest: Floats,
) -> None:
    """P(accept), P(reject) and the mean time, for lines whose times are in true MTBFs."""
    for i in range(k.size):
        if stop[0]:
            return
        outcomes = math.nan, math.nan, math.nan
        if slope[i] + accept[i] + reject[i] + k[i] + longest[i] < math.inf:
            outcomes = _outcomes(slope[i], accept[i], reject[i], int(k[i]), longest[i])
        out[0, i], out[1, i], out[2, i] = outcomes
