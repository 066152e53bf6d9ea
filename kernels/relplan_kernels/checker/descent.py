"""Whether any plan in a box keeps both risks. It comes down from the top, where searches go up."""

import math

import numpy as np

from relplan_kernels.checker.overlap import overlap
from relplan_kernels.checker.sums import MOST_WORK, Lots, Work, at_most, failing, passing
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Table

Box = tuple[float, float, float, float]
"""The least and the most n, and the least and the most k."""

NONE = 0.0
"""The n of no plan."""

ENDLESS = 30.0  # from this n d on, an endless sample is the cheaper one to try


@scalar
def _last_within(
    n: float, k: float, lots: Lots, limit: float, low: float, high: float, guess: float, work: Work
) -> float:
    """The largest k that keeps the consumer's risk or, if n is NaN, the largest n the producer's.

    It lies from `low` to `high`, and is `low - 1` if there is none.
    """
    keeps, breaks, stride = low - 1.0, high + 1.0, 1.0
    while breaks - keeps > 1.0:
        guess = min(max(guess // 1.0, keeps + 1.0), breaks - 1.0)
        if math.isnan(n):
            risk = failing(k, guess, lots, limit, work)
        else:
            risk = passing(guess, n, lots, limit, work)
        if risk <= limit:
            keeps, guess = guess, min(guess + stride, 0.5 * (guess + breaks))
        else:
            breaks, guess = guess, max(guess - stride, 0.5 * (keeps + guess))
        work[0] = -1.0 if math.isnan(risk) else work[0]
        stride *= 3.0
    return keeps


@scalar
def _coin_fails(
    n: float, k: float, good: Lots, bad: Lots, alpha: float, beta: float, work: Work
) -> bool:
    """Whether the test that tosses a coin at k + 1 failures, to use all of beta, breaks alpha.

    Then so does every test on n units or fewer that keeps beta (Neyman and Pearson).
    """
    (p0, q0, _, d), (p1, q1, _, _) = good, bad
    strict, lenient = at_most(k, n, p1, q1, d, work), at_most(k + 1.0, n, p1, q1, d, work)
    if not strict <= beta < lenient:
        return False
    heads = min((beta * (1.0 + 1e-9) - strict) / (lenient - strict), 1.0)
    producer = (1.0 - heads) * at_most(n - k - 1.0, n, q0, p0, d, work)
    return producer + heads * at_most(n - k - 2.0, n, q0, p0, d, work) > alpha


@scalar
def largest_plan(
    good: Lots, bad: Lots, alpha: float, beta: float, box: Box, work: Work
) -> tuple[float, float]:
    """The (n, k) that is largest in both of all that keep the risks. n is NONE if none does."""
    least_n, n, least_k, k = box
    if good[0] >= bad[0] and good[1] <= bad[1] and alpha + beta < 1.0:
        return NONE, 0.0
    if n * good[3] > ENDLESS:
        work[0] -= 10_000.0
        if overlap(good, bad, alpha, beta):
            return NONE, 0.0
    while n >= least_n and work[0] >= 0.0:
        usual = n * (bad[0] / (bad[0] + bad[1]))
        k = _last_within(n, math.nan, bad, beta, least_k, min(k, n - 1.0), usual, work)
        if k < least_k:
            break
        if failing(k, n, good, alpha, work) <= alpha:
            return n, k
        if _coin_fails(n, k, good, bad, alpha, beta, work):
            break
        n = _last_within(math.nan, k, good, alpha, max(k, least_n), n - 1.0, n - 1.0, work)
    return (NONE if work[0] >= 0.0 else math.nan), 0.0


@kernel
def largest_plan_rows(stop: Flag, out: Table, rows: Table) -> None:
    """`largest_plan` for each row of its arguments, side by side."""
    work = np.empty(1)
    for i in range(len(rows)):
        if stop[0]:
            return
        row, work[0] = rows[i], MOST_WORK
        good, bad = (row[0], row[1], row[2], row[3]), (row[4], row[5], row[6], row[7])
        box = row[10], row[11], row[12], row[13]
        out[0, i], out[1, i] = largest_plan(good, bad, row[8], row[9], box, work)
