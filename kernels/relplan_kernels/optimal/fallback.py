"""If n or k is given and no completion keeps both risks: the one of least producer's risk."""

import math

from relplan_kernels.jit import kernel, scalar
from relplan_kernels.laws.elementary import ceil, floor
from relplan_kernels.optimal.question import (
    LEAST_K,
    LEAST_N,
    MOST_K,
    MOST_N,
    Question,
    earliest,
    producer_risk,
    question_in,
)
from relplan_kernels.rows import Flag, Table

_STRIDE = 0.04  # of the first scan, as a share of k or m; the risk is smooth on that scale


@scalar
def _scan(
    question: Question, n: float, k: float, first: float, last: float, stride: float
) -> tuple[float, float, float, float, float]:
    """Try k (if n is given) or else m, from `first` to `last`. A stride of 0 is geometric.

    Returns the best value, its log time, its risk, the worst risk and the stride at the best.
    """
    best, best_u, least, most, best_stride = math.nan, math.nan, math.inf, 0.0, 1.0
    x = first
    while True:
        failures, m = (k, x) if math.isnan(n) else (x, n - x)
        room = x if math.isnan(n) else min(x, n - x)
        ahead = stride if stride else max(1.0, floor(_STRIDE * room))
        u = earliest(question.law, question.d, question.beta, failures, m, math.nan)
        if u <= question.longest:
            risk = producer_risk(question, failures, m, u)
            most = max(most, risk)
            if risk < least:
                best, best_u, least, best_stride = x, u, risk, ahead
        if x >= last:
            return best, best_u, least, most, best_stride
        x = min(x + ahead, last)


@kernel
def least_risk_rows(stop: Flag, out: Table, rows: Table) -> None:
    """n, k, log time, and the risk if it is the same for every completion (else NaN)."""
    for i in range(len(rows)):
        if stop[0]:
            return
        question, row = question_in(rows[i]), rows[i]
        n = row[LEAST_N] if row[LEAST_N] == row[MOST_N] else math.nan
        first, last = (
            (1.0, row[MOST_N] - row[LEAST_K])
            if math.isnan(n)
            else (row[LEAST_K], min(row[MOST_K], n - 1.0))
        )
        out[0, i] = out[1, i] = out[2, i] = out[3, i] = math.nan
        if first > last:
            continue
        x, u, least, most, stride = _scan(question, n, row[LEAST_K], first, last, 0.0)
        if math.isnan(x):
            continue
        if most <= least * (1.0 + 1e-10):
            out[3, i] = most
        while stride > 1.0:
            low, high = max(first, x - 2.0 * stride), min(last, x + 2.0 * stride)
            x, u, _, _, stride = _scan(question, n, row[LEAST_K], low, high, ceil(stride / 4.0))
        out[0, i], out[1, i] = (row[LEAST_K] + x, row[LEAST_K]) if math.isnan(n) else (n, x)
        out[2, i] = u
