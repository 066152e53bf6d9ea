"""Truncated sequential MTBF tests: their exact risks, and the narrowest lines that keep them.

With r failures so far, a test accepts when the time reaches accept[r]. It rejects if failure r
comes at or before reject[r], and at failure k + 1 in any case.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import ceil, floor
from relplan_kernels.rows import TIE, Flag, Floats, Table, over_rows, unstacked

Lines = tuple[float, float, float, float, float]
"""The slope, the accept intercept, the reject intercept, k and the longest time."""

STEPS_PER_MTBF = 1000.0
"""Solved intercepts are whole numbers of these steps."""

_MOST_MEAN = 8.0  # expected failures in one step of the evaluation
_TERMS = 64  # enough Poisson terms for that mean, to 1e-35
_RECIPROCALS = 1.0 / np.arange(_TERMS).clip(1)


@inlined
def _poisson_terms(mean: float, terms: Floats, beyond: Floats) -> int:
    """Fill in the chances of j failures, and of more than j. Returns how many of them matter."""
    term, used = math.exp(-mean), 1
    terms[0] = term
    while used < _TERMS and (used < 2 or term > 1e-24):
        term *= mean * _RECIPROCALS[used]
        terms[used], used = term, used + 1
    rest = 0.0
    for j in range(used - 1, -1, -1):
        beyond[j], rest = rest, rest + terms[j]
    return used


@fused
def outcome(accept: Floats, reject: Floats, mtbf: float) -> tuple[float, float, float]:
    """P(accept), P(reject) and the expected time, exactly.

    Between two times at which a boundary moves, the count of failures grows by a Poisson amount.
    The expected time is the MTBF times the expected final count, by Wald's identity.
    """
    k = accept.size - 1
    alive, terms, beyond = np.zeros(k + 1), np.empty(_TERMS), np.zeros(_TERMS)
    alive[0] = 1.0
    time, accepted, rejected, failures = 0.0, 0.0, 0.0, 0.0
    low, high = 0, 0  # the counts with which the test can still be running
    while low <= high:
        while high < k and reject[high + 1] <= time:
            high += 1
        if accept[low] <= time:
            accepted += alive[low]
            failures += low * alive[low]
            low += 1
            continue
        until = min(accept[low], reject[high + 1] if high < k else math.inf)
        mean = min((until - time) / mtbf, _MOST_MEAN)
        time = until if mean < _MOST_MEAN else time + mean * mtbf
        used = _poisson_terms(mean, terms, beyond)
        crossing, running = 0.0, 0.0
        for r in range(high, low - 1, -1):
            if high - r < used:
                crossing += alive[r] * beyond[high - r]
            total = 0.0
            for j in range(min(used, r - low + 1)):
                total += alive[np.uint64(r - j)] * terms[j]  # unsigned: no test for wrapping
            alive[r] = total
            running += total
        rejected += crossing
        failures += (high + 1) * crossing
        if running < 1e-290:
            break
    return accepted, rejected, failures * mtbf


@scalar
def _outcome_of(lines: Lines, mtbf: float) -> tuple[float, float, float]:
    slope, accept_intercept, reject_intercept, k, longest = lines
    accept, reject = np.empty(int(k) + 1), np.empty(int(k) + 1)
    for r in range(accept.size):
        accept[r] = min(accept_intercept + slope * r, longest)
        reject[r] = slope * r - reject_intercept
    return outcome(accept, reject, mtbf)


@scalar
def _widened(lines: Lines, accepting: bool, mtbf: float, limit: float, wald: float) -> Lines:
    """The lines with one intercept raised by the fewest steps that bring its risk within `limit`.

    The intercept stops where its line no longer matters.
    """
    slope, accept, reject, k, longest = lines
    low = np.rint((accept if accepting else reject) * STEPS_PER_MTBF) - 1.0
    high = max(ceil((longest if accepting else slope * k) * STEPS_PER_MTBF), low + 1.0)
    steps, last_steps, last_miss = low + 1.0, math.nan, math.nan
    for attempt in range(1000):
        moved = steps / STEPS_PER_MTBF
        trial = (
            (slope, moved, reject, k, longest) if accepting else (slope, accept, moved, k, longest)
        )
        if high - low <= 1.0:
            break
        passed, failed, _ = _outcome_of(trial, mtbf)
        miss = math.log((passed if accepting else failed) / (limit * TIE))
        low, high = (steps, high) if miss > 0.0 else (low, steps)
        # The log of the risk is nearly straight in the intercept. Wald's slope serves at first.
        fall = (last_miss - miss) / (steps - last_steps) if attempt else wald / STEPS_PER_MTBF
        last_steps, last_miss, steps = steps, miss, ceil(steps + miss / fall)
        if not low <= steps <= high or (attempt > 6 and attempt % 2):
            steps = floor(0.5 * (low + high))
        steps = max(min(steps, high - 1.0), low + 1.0)
    return trial


@kernel
def narrowest_lines_rows(
    stop: Flag,
    out: Table,
    slope: Floats,
    accept: Floats,
    reject: Floats,
    k: Floats,
    longest: Floats,
    discrimination: Floats,
    alpha: Floats,
    beta: Floats,
) -> None:
    """The least accept and reject intercepts that keep both risks, where they are NaN.

    Times are in units of the rejectable MTBF. Raising either intercept lowers its own side's risk
    and raises the other's. So raising each in turn, from zero, ends at the least pair that works.
    """
    for i in range(k.size):
        free = math.isnan(accept[i]), math.isnan(reject[i])
        start = (1.0 / STEPS_PER_MTBF if free[0] else accept[i]), (0.0 if free[1] else reject[i])
        lines = slope[i], start[0], start[1], k[i], longest[i]
        wald = 1.0 - 1.0 / discrimination[i]
        while not stop[0]:
            before = lines
            if free[0]:
                lines = _widened(lines, free[0], 1.0, beta[i], wald)
            if free[1]:
                lines = _widened(lines, not free[1], discrimination[i], alpha[i], wald)
            if lines == before:
                break
        out[0, i], out[1, i] = lines[1], lines[2]


@kernel
def outcome_rows(
    stop: Flag,
    out: Table,
    slope: Floats,
    accept: Floats,
    reject: Floats,
    k: Floats,
    longest: Floats,
    mtbf: Floats,
) -> None:
    """`outcome` for each row of straight lines."""
    for i in range(k.size):
        if stop[0]:
            return
        if math.isnan(slope[i] + accept[i] + reject[i] + k[i] + longest[i] + mtbf[i]):
            out[0, i] = out[1, i] = out[2, i] = math.nan
        else:
            lines = slope[i], accept[i], reject[i], k[i], longest[i]
            out[0, i], out[1, i], out[2, i] = _outcome_of(lines, mtbf[i])


class Outcomes(NamedTuple):
    accept: Floats
    reject: Floats
    expected_time: Floats


def outcomes(lines: Sequence[Floats], mtbf: Floats) -> Outcomes:
    """`outcome` for columns of `Lines`."""
    return Outcomes(*unstacked(over_rows(outcome_rows, 3, *lines, mtbf)))


def narrowest_lines(
    lines: Sequence[Floats], discrimination: Floats, alpha: Floats, beta: Floats
) -> list[Floats]:
    """The accept and the reject intercepts, for columns of `Lines`."""
    return unstacked(over_rows(narrowest_lines_rows, 2, *lines, discrimination, alpha, beta))
