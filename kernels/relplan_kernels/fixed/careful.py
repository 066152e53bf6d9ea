"""The smallest (n, k) that keeps both risks: the careful search, right for every row.

Let K(n) be the least k that keeps the producer's risk. The answer is the first n at which
(n, K(n)) keeps the consumer's risk too. Feasibility is not monotone in n, so n is never bisected
on it. The search passes over sample sizes in three ways, each of which proves that they fail:

- A jump goes to the least n that keeps the consumer's risk at the present k.
- A walk visits each n by the urn's recurrences, and stops wherever a plan is even nearly right.
- A skip bisects on a weaker question that is monotone in n: is there a randomised test?

Every plan that is returned has been decided by `tails`.
"""

import math

import numpy as np

from relplan_kernels.fixed.separation import crowded, inseparable
from relplan_kernels.jit import inlined, kernel, merged
from relplan_kernels.laws.inverse import least_k, least_n
from relplan_kernels.laws.urn import Urn, pmf, tails
from relplan_kernels.rows import INFEASIBLE, OK, OVER_LIMIT, TIE, UNDECIDED, Flag, Floats

Answer = tuple[float, float, float, float, float]
"""status, n, k, the producer's risk and the consumer's risk."""

DRIFT = 1e-8
"""A walk's risks are trusted to this share of their limits. They drift by under 1e-10."""

_LONG_WALK = 8192.0  # steps that cost about as much as one bisection step of a skip
_SUSPECT_K = 6.0  # from here on it pays to ask whether a plan exists at all


@inlined
def settled(
    n: float, k: float, producer: float, consumer: float, alpha: float, beta: float, steps: float
) -> Answer:
    """The answer from a search that used limits wider by DRIFT, if drift cannot have changed it.

    No smaller plan keeps even the wider limits, so this one is optimal if it clearly keeps the
    true ones. Risks that the subtractions of many steps have left with too few digits are not
    trusted either.
    """
    clear = producer < alpha * (1.0 - DRIFT) and consumer < beta * (1.0 - DRIFT)
    floor = 1e-4 + 5e-7 * steps
    precise = consumer > floor and (k == 0.0 or producer > floor * alpha)
    return (OK if clear and precise else UNDECIDED), n, k, producer, consumer


@inlined
def no_plan(status: float) -> Answer:
    return status, math.nan, math.nan, math.nan, math.nan


@inlined
def step(
    n: float, k: float, at_k: float, risk: float, urn: Urn, rises: bool
) -> tuple[float, float]:
    """P(X = k) and P(X > k) after one more unit, with k raised by one if it `rises`."""
    p, q, d = urn
    divisor = k + 1.0 if rises else n + 1.0 - k
    share = at_k * (1.0 / ((p + q + n * d) * divisor))  # the division need not wait for at_k
    if rises:
        return share * (p + k * d) * (n + 1.0), risk - share * (p + k * d) * (n - k)
    return share * (q + (n - k) * d) * (n + 1.0), risk + share * (p + k * d) * divisor


@inlined
def must_rise(n: float, k: float, at_k: float, risk: float, urn: Urn, limit: float) -> bool:
    """Whether one more unit would take P(X > k) past `limit`."""
    p, q, d = urn
    return at_k * (p + k * d) > (limit - risk) * (p + q + n * d)


@merged
def _walk(
    n: float,
    k: float,
    good: Urn,
    bad: Urn,
    risks: tuple[float, float],
    alpha: float,
    beta: float,
    most: float,
) -> tuple[float, float]:
    """The next n after this one that may hold a plan, and a lower bound on its K(n).

    It also stops at `most`, and when the consumer's risk has lost digits by falling.
    """
    producer, minus_consumer = risks[0], -risks[1]
    limit, floor = alpha * (1.0 + DRIFT), max(beta * (1.0 + DRIFT), risks[1] / 16.0)
    while True:
        at_good, at_bad = pmf(k, n - k, good), pmf(k, n - k, bad)
        for _ in range(1024):
            rises = must_rise(n, k, at_good, producer, good, limit)
            at_good, producer = step(n, k, at_good, producer, good, rises)
            at_bad, minus_consumer = step(n, k, at_bad, minus_consumer, bad, rises)
            n, k = n + 1.0, k + rises
            if not -minus_consumer > floor or n >= most:
                return n, k


@merged
def hopeless(n: float, good: Urn, bad: Urn, alpha: float, beta: float) -> bool:
    """True if no test on n units keeps both risks, not even one that tosses a coin at X = k.

    That test is the most powerful (Neyman and Pearson), and could ignore units that it does not
    want. So no plan with n units or fewer exists. The urns must have the same d.
    """
    k = least_k(n, good, alpha, -1.0)
    _, producer, at_good = tails(k, n, good)
    consumer, _, at_bad = tails(k, n, bad)
    coin = (alpha * (1.0 + 1e-10) - producer) / at_good
    return consumer - coin * at_bad > beta + 1e-10 * consumer


@merged
def _skip(n: float, good: Urn, bad: Urn, alpha: float, beta: float, most: float) -> float:
    """A sample size from n on, below which every test is hopeless."""
    high = most + 1.0
    while high - n > _LONG_WALK:
        probe = min(4.0 * n, most) if high > most else np.floor(0.5 * (n + high))
        if hopeless(probe, good, bad, alpha, beta):
            n = probe + 1.0
        else:
            high = probe
    return n


@merged
def smallest_plan(
    good: Urn, bad: Urn, alpha: float, beta: float, start: tuple[float, float], most: float
) -> Answer:
    """The first plan with n up to `most`, and with n and k no less than those of `start`."""
    alike = good[2] == bad[2]
    if alike and good[0] >= bad[0] and good[1] <= bad[1] and alpha + beta < 1.0:
        return no_plan(OVER_LIMIT)  # the two lots differ by less than a float can show
    asked, skipped = not alike, not alike
    rate = bad[0] / (bad[0] + bad[1])
    n, k = start
    while True:
        # A jump costs some 4 (k + 50) steps, and passes 1 / rate sizes or, if lots vary, n / k.
        jumps = 4.0 * (k + 50.0) < max(1.0 / rate, n / (k + 1.0))
        consumer = math.nan
        if jumps:
            n, consumer = least_n(k, bad, beta, n - 1.0, most)
        if not asked and (
            k >= _SUSPECT_K or n > min(most, _LONG_WALK) or crowded(good[0], bad[0], bad[2])
        ):
            asked = True
            if inseparable(good, bad, alpha, beta):
                return no_plan(INFEASIBLE)
        if n > most:
            return no_plan(OVER_LIMIT)
        if not skipped and n > _LONG_WALK and k > 50.0:
            n, skipped = _skip(n, good, bad, alpha, beta, most), True
            continue
        producer = tails(k, n, good)[1]
        if producer > alpha * TIE:
            k = least_k(n, good, alpha, k)
            if jumps:
                continue
            producer = tails(k, n, good)[1]
        if not jumps:
            consumer = tails(k, n, bad)[0]
        if consumer <= beta * TIE:
            return OK, n, k, producer, consumer
        stride = 2.0**18 if skipped else _LONG_WALK if asked else 256.0
        if n == most:
            n += 1.0
        else:
            n, k = _walk(n, k, good, bad, (producer, consumer), alpha, beta, min(n + stride, most))


@kernel
def smallest_plan_rows(
    stop: Flag,
    out: Floats,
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
