"""A sample from several lots, added up lot by lot."""

import math

import numpy as np

from relplan_kernels.checker.sums import MOST_WORK, Work, at_most, highest_between
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table


@scalar
def _at_most(k: float, n: float, lots: float, p: float, q: float, d: float, work: Work) -> float:
    size = n / lots
    if not 0.0 <= k < n or lots == 1.0 or min(d, p, q) == 0.0:
        return at_most(k, n, p, q, d, work)
    last = min(k, size)
    work[0] -= (k + 1.0) * (last + 1.0) * lots
    within = at_most(last, size, p, q, d, work)
    if math.isnan(within) or size != math.floor(size):
        return math.nan
    one, highest, total = np.zeros(int(last) + 1), 0.0, 0.0
    for j in range(one.size - 1):
        rise = math.log((size - j) * (p + j * d) / (j + 1.0)) - math.log(q + (size - j - 1.0) * d)
        one[j + 1] = one[j] + rise
        highest = max(highest, one[j + 1])
    for j in range(one.size):
        one[j] = math.exp(one[j] - highest)
        total += one[j]
    passes = np.ones(int(k) + 1)  # of the lots so far, with each number of failures allowed
    for _ in range(int(lots)):
        for allowed in range(int(k), -1, -1):
            chance = 0.0
            for j in range(min(allowed + 1, one.size)):
                chance += one[j] * passes[allowed - j]
            passes[allowed] = chance * (within / total)
    return float(passes[-1])


@kernel
def several_rows(
    stop: Flag,
    out: Table,
    k: Floats,
    n: Floats,
    lots: Floats,
    p: Floats,
    q: Floats,
    least_d: Floats,
    most_d: Floats,
    limit: Floats,
) -> None:
    """As `sums.passing`, for a sample in equal parts. A range is halved until each part holds."""
    work, stack = np.empty(1), np.empty((2, 200))
    for i in range(k.size):
        work[0], d, size = MOST_WORK, least_d[i], n[i] / lots[i]
        risk = _at_most(k[i], n[i], lots[i], p[i], q[i], d, work)
        highest, depth, next_d = risk, 0, most_d[i]
        while d < most_d[i] and 0.0 <= k[i] < n[i] and highest <= limit[i] < 1.0 and not stop[0]:
            stack[0, depth] = next_d
            stack[1, depth] = _at_most(k[i], n[i], lots[i], p[i], q[i], next_d, work)
            highest = stack[1, depth] if not stack[1, depth] <= highest else highest
            while depth >= 0:
                end, end_risk = stack[0, depth], stack[1, depth]
                bound = highest_between(size, lots[i], d, end, risk, end_risk)
                if not bound <= limit[i] * (1.0 + 1e-9):
                    next_d = math.sqrt(d * end) if d else 1e-3 * end
                    break
                d, risk, depth = end, end_risk, depth - 1
            depth += 1
            highest = highest if depth < stack.shape[1] else math.nan
        out[0, i] = highest
