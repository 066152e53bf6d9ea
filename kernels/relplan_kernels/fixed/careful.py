"""The smallest (n, k) that keeps both risks: the careful search, right for every row.

Let K(n) be the least k that keeps the producer's risk. The answer is the first n at which
(n, K(n)) keeps the consumer's risk too. Feasibility is not monotone in n, so n is never bisected
on it. The search passes over sample sizes in three ways, each of which proves that they fail:

- A skip tries a size just below a guess at the answer. If not even a test that tosses a coin at
  X = k keeps both risks there, none on fewer units does (Neyman and Pearson).
- A jump tries a size just below the least that keeps the consumer's risk at the present k.
- A walk visits each n by the urn's recurrences.

These work with limits wider by DRIFT. A plan that is close to a limit is decided by `tails`.
"""

import math
from typing import NamedTuple

from relplan_kernels.fixed.answers import DRIFT, Answer, no_plan
from relplan_kernels.fixed.separation import inseparable
from relplan_kernels.jit import fused, inlined, kernel, scalar
from relplan_kernels.laws.elementary import floor, log
from relplan_kernels.laws.guesses import noise, rough_k, rough_n, rough_z, separation
from relplan_kernels.laws.inverse import least_k, least_n
from relplan_kernels.laws.urn import Urn, mirrored, one_more_failure, rough_tails, step, tails
from relplan_kernels.rows import INFEASIBLE, OK, OVER_LIMIT, TIE, UNDECIDED, Flag, Floats, Table

_MOST_STEPS = 2000.0  # by recurrence, before a tail is computed afresh
_MOST_JUMPS = 5  # at one k, before the slower and surer `least_n` takes over
_FEW_DIGITS = 1e-5  # times k + 2: below this, one less a sum is not right to 1e-10
_FEW_SURVIVORS = 0.1
_CROWDED = 4.0  # from this n d on, it pays to ask whether any plan exists


class Trial(NamedTuple):
    """A plan, its risks, and each lot's chance of exactly k failures."""

    n: float
    k: float
    producer: float
    consumer: float
    at_good: float
    at_bad: float


@inlined
def _summed_below(limit: float, k: float) -> float:
    """A risk that is one less a sum has enough digits, unless its limit is tiny."""
    return 0.0 if limit > _FEW_DIGITS * (k + 2.0) else 0.01


@inlined
def _is_far(k: float, risk: float, at_k: float, limit: float) -> bool:
    """Whether recurrences would take too long to bring a risk to its limit, or lose its digits."""
    most = limit * (100.0 if k < 400.0 else 4.0)
    return risk > most or not abs(risk - limit) < _MOST_STEPS * at_k


@fused
def producers_plan(n: float, good: Urn, bad: Urn, alpha: float, beta: float, guess: float) -> Trial:
    """The plan (n, K(n)), from a guess at its k."""
    k = min(max(floor(guess), 0.0), n)
    _, risk, at_k = rough_tails(k, n, good, _summed_below(alpha, k))
    if _is_far(k, risk, at_k, alpha):
        k = least_k(n, good, alpha, -1.0)
        _, risk, at_k = rough_tails(k, n, good, _summed_below(alpha, k))
    else:
        while risk > alpha and k < n:
            at_k *= one_more_failure(k, n - k, good)
            k, risk = k + 1.0, risk - at_k
        while risk + at_k <= alpha and k > 0.0:
            k, risk = k - 1.0, risk + at_k
            at_k /= one_more_failure(k, n - k, good)
    consumer, _, at_bad = rough_tails(k, n, bad, _summed_below(beta, k))
    return Trial(n, k, risk, consumer, at_k, at_bad)


@inlined
def _with_coin(trial: Trial, alpha: float) -> float:
    """The consumer's risk, a shade low, if a coin at X = k uses up all of the producer's."""
    coin = (alpha - trial.producer) / trial.at_good
    return trial.consumer * (1.0 - DRIFT) - coin * trial.at_bad


@inlined
def _units_to_go(trial: Trial, bad: Urn, beta: float) -> float:
    """A little under the change of n that brings the consumer's risk to beta (Halley's method)."""
    (p, q, d), n, m = bad, trial.n, trial.n - trial.k
    share = trial.at_bad * (p + trial.k * d) / ((p + q + n * d) * trial.consumer)
    bend = (n + 1.0) * (q + m * d) / ((m + 1.0) * (p + q + (n + 1.0) * d)) - 1.0 + share
    units = log(max(trial.consumer / beta, 1e-200)) / (share * (1.0 + 0.5 * share))
    units /= min(max(1.0 + 0.5 * bend * (units - 1.0), 0.5), 2.0)
    return floor(units - 0.01 * abs(units)) if abs(units) < 1e15 else 0.0


@inlined
def _is_worth_a_skip(units: float, k: float, rate: float) -> bool:
    """A skip costs about as much as a jump to the next k, or as walking 20 + k / 2 units."""
    return units * rate > 2.0 and units > 20.0 + min(0.5 * k, _MOST_STEPS)


@scalar
def _skip(
    good: Urn, bad: Urn, alpha: float, beta: float, low: float, guess: float, most: float
) -> Trial:
    """A plan (n, K(n)) with n above `low`, up to which there is no test; or one with n = 0.

    The next size to try comes from a secant between how many standard deviations the test has,
    and how many a normal law would give it.
    """
    found, high, rate = Trial(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), most + 1.0, bad[0] / (bad[0] + bad[1])
    z_alpha, z_beta, shift = rough_z(alpha), rough_z(beta), 0.0
    last_sharpness, last_z = 0.0, -z_alpha
    for attempt in range(64):
        if not low < guess < high or (attempt > 5 and attempt % 2):
            guess = most if guess >= high > most else min(0.5 * (low + high), 4.0 * low + 4.0)
        n = max(floor(guess), low + 1.0)
        usual_k = rough_k(n, good, z_alpha)
        trial = producers_plan(n, good, bad, alpha, beta, usual_k + shift * n)
        shift, consumer = (trial.k + 0.5 - usual_k) / n, _with_coin(trial, alpha)
        if consumer > beta:
            found, low = trial, n
        else:
            high = n
        sharpness, z = 1.0 / math.sqrt(noise(n, good)), rough_z(consumer)
        needed = sharpness + (z_beta - z) * (sharpness - last_sharpness) / (z - last_z)
        last_sharpness, last_z = sharpness, z
        aim = min(rough_n(1.0 / (needed * needed), good), 16.0 * n) if needed > 0.0 else high
        guess = aim - 0.1 * abs(aim - n) - 0.3 / rate
        if not _is_worth_a_skip(
            min(aim, high - 1.0) - low if low == n else high - low, trial.k, rate
        ):
            break
    return found


@inlined
def _walk(trial: Trial, good: Urn, bad: Urn, alpha: float, beta: float, most: float) -> Trial:
    """From a k at most K(n): on to the first plan that keeps both risks, or until a jump is better.

    A plan that keeps the producer's risk has k = K(n), and has been reached by passing over none.
    """
    n, k, producer, consumer, at_good, at_bad = trial
    reach, last = 12.0 + min(0.25 * k, _MOST_STEPS), min(n + _MOST_STEPS, most)
    p, q, d = bad
    while True:
        if producer > alpha:
            if _is_far(k, producer, at_good, alpha):
                break
            while producer > alpha and k < n:
                at_good *= one_more_failure(k, n - k, good)
                at_bad *= one_more_failure(k, n - k, bad)
                k, producer, consumer = k + 1.0, producer - at_good, consumer + at_bad
        distant = (consumer - beta) * (p + q + n * d) > reach * at_bad * (p + k * d)
        if not beta < consumer < 8.0 * beta or distant or n >= last:
            break
        at_good, producer = step(n, k, at_good, producer, good, False)
        at_bad, consumer = step(n, k, at_bad, -consumer, bad, False)
        n, consumer = n + 1.0, -consumer
    return Trial(n, k, producer, consumer, at_good, at_bad)


@inlined
def _one_fewer_keeps(trial: Trial, bad: Urn, beta: float) -> bool:
    (p, q, d), n, k = bad, trial.n, trial.k
    drop = trial.at_bad * (n - k) * (p + k * d) / (n * (q + (n - 1.0 - k) * d))
    return trial.consumer <= beta and not trial.consumer + drop > beta


@fused
def _ascend(
    good: Urn,
    bad: Urn,
    alpha: float,
    beta: float,
    start: tuple[float, float],
    guess: float,
    most: float,
    may_flip: bool,
) -> Answer:
    """`first_candidate`, by raising n for the consumer and k for the producer, in turn.

    Throughout, no plan has fewer than n units, and none with n or more has a smaller k. `probe` is
    the size to try next. After `patience` rounds comes a skip, to twice as far again as they went.
    If it `may_flip`, it stops there as UNDECIDED where survivors are the fewer.
    """
    alike, wide_alpha, wide_beta = good[2] == bad[2], alpha * (1.0 + DRIFT), beta * (1.0 + DRIFT)
    asked, (n, k) = not (alike and good[2] > 0.0), start
    probe, set_out, jumps, rounds, patience = n, n, 0, 0, 8
    while True:
        if rounds > patience and may_flip and k > 0.5 * n:
            return UNDECIDED, n, k, math.nan, math.nan
        if rounds > patience:
            guess, patience = 3.0 * max(n, probe) - 2.0 * set_out + 1.0, 2 * patience
        if not asked and (max(n, guess) * good[2] > _CROWDED or n > most):
            asked = True
            if inseparable(good, bad, alpha, beta):
                return no_plan(INFEASIBLE)
        if n > most:
            return no_plan(OVER_LIMIT)
        trial = Trial(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        if alike and guess > n:
            trial, guess = _skip(good, bad, wide_alpha, wide_beta, n - 1.0, guess, most), 0.0
            patience = rounds + 8 if trial.n > n else patience
            set_out = set_out if rounds else max(trial.n, n)
        if trial.n == 0.0 or trial.k < k:
            n = max(n, trial.n + 1.0, k)
            if n > most:
                continue
            probe = min(max(probe, n), most)
            _, producer, at_good = rough_tails(k, probe, good, _summed_below(alpha, k))
            consumer, _, at_bad = rough_tails(k, probe, bad, _summed_below(beta, k))
            trial = Trial(probe, k, producer, consumer, at_good, at_bad)
        jumps += 1
        overshot = trial.n > n and _one_fewer_keeps(trial, bad, wide_beta)
        if not overshot:
            trial = _walk(trial, good, bad, wide_alpha, wide_beta, most)
            if trial.producer > wide_alpha:
                probe = n = trial.n
                k, jumps, rounds = least_k(n, good, wide_alpha, trial.k), 0, rounds + 1
                continue
            if trial.consumer <= wide_beta:
                return OK, trial.n, trial.k, trial.producer, trial.consumer
            n, k, jumps, rounds = trial.n + 1.0, trial.k, jumps * (trial.k == k), rounds + 1
        probe = trial.n + _units_to_go(trial, bad, wide_beta)
        if jumps > _MOST_JUMPS or not 1e-3 * beta < trial.consumer < 0.8:
            probe = n = least_n(k, bad, wide_beta, n - 1.0, most)[0]


@scalar
def first_candidate(
    good: Urn,
    bad: Urn,
    alpha: float,
    beta: float,
    start: tuple[float, float],
    guess: float,
    most: float,
) -> Answer:
    """The first plan from `start` on, with n up to `most`, that keeps limits wider by DRIFT.

    If `guess` is above the n of `start`, the search begins with a skip to there.
    """
    may_flip = good[1] >= _FEW_SURVIVORS * good[0]
    if may_flip:
        found = _ascend(good, bad, alpha, beta, start, guess, most, may_flip)
        if found[0] != UNDECIDED:
            return found
        start, guess, may_flip = (found[1], found[2]), 0.0, not may_flip
    # Nearly every n has a k of its own. Counting survivors, with roles swapped, allows jumps.
    found = _ascend(
        mirrored(bad), mirrored(good), beta, alpha, (start[0], 0.0), guess, most, may_flip
    )
    status, n, survivors, _, _ = found
    if status != OK:
        return found
    k = producers_plan(n, good, bad, alpha * (1.0 + DRIFT), beta, n - 1.0 - survivors).k
    return _ascend(good, bad, alpha, beta, (n, max(k, start[1])), 0.0, most, may_flip)


@scalar
def smallest_plan(
    good: Urn, bad: Urn, alpha: float, beta: float, start: tuple[float, float], most: float
) -> Answer:
    """The first plan with n up to `most`, and with n and k no less than those of `start`."""
    if good[2] == bad[2] and good[0] >= bad[0] and good[1] <= bad[1] and alpha + beta < 1.0:
        return no_plan(OVER_LIMIT)  # the two lots differ by less than a float can show
    guess = first_guess(good, bad, alpha, beta)
    while True:
        status, n, k, producer, consumer = first_candidate(
            good, bad, alpha, beta, start, guess, most
        )
        is_clear = producer < alpha * (1.0 - DRIFT) and consumer < beta * (1.0 - DRIFT)
        if status != OK or (is_clear and min(producer, consumer) > _FEW_DIGITS * (k + 2.0)):
            return status, n, k, producer, consumer
        producer, consumer = tails(k, n, good)[1], tails(k, n, bad)[0]
        if producer <= alpha * TIE and consumer <= beta * TIE:
            return OK, n, k, producer, consumer
        start, guess = ((n, k + 1.0) if producer > alpha * TIE else (n + 1.0, k)), 0.0


@inlined
def first_guess(good: Urn, bad: Urn, alpha: float, beta: float) -> float:
    """A size a little below the plan's, or 0 if k is so small that a skip would not pay."""
    z, rate = rough_z(alpha) + rough_z(beta), bad[0] / (bad[0] + bad[1])
    n = rough_n((separation(good, bad) / z) ** 2, good)
    if good[2] > 0.0:
        n = min(n, 2.0 * _CROWDED / good[2])
    return 0.97 * n - 0.7 / rate if n * rate > 5.0 else 0.0


@kernel
def smallest_plan_rows(
    stop: Flag,
    out: Table,
    p0: Floats,
    q0: Floats,
    d0: Floats,
    p1: Floats,
    q1: Floats,
    d1: Floats,
    alpha: Floats,
    beta: Floats,
    first_n: Floats,
    first_k: Floats,
    most: Floats,
) -> None:
    """`smallest_plan` for each row."""
    for i in range(p0.size):
        if stop[0]:
            return
        good, bad = (p0[i], q0[i], d0[i]), (p1[i], q1[i], d1[i])
        answer = smallest_plan(good, bad, alpha[i], beta[i], (first_n[i], first_k[i]), most[i])
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = answer
