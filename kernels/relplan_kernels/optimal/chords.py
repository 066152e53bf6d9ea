"""A proof that no plan of up to n units ends in a span of time, whose error is of second order.

docs/searches.md gives the proof in full. In short:

- With k taken as a real number, each risk is log-concave in k and the failure probability
  together, but for a small term that `_bend` bounds (Prekopa's theorem).
- So if a real k breaks both risks by that much at each end of a straight line of (p0, p1), some k
  breaks both at every point of the line.
- Then no plan with n units or fewer keeps both there (Karlin and Rubin).
- The lots' true p0 is convex in p1. It lies above the chord that is lowered by `_sag`.
"""

import math
from typing import NamedTuple

from relplan_kernels.fixed.careful import producers_plan
from relplan_kernels.fixed.separation import inseparable
from relplan_kernels.jit import fused, inlined, scalar
from relplan_kernels.laws.elementary import exp_and_expm1, floor, log
from relplan_kernels.laws.guesses import noise, rough_k, rough_n, rough_z, separation
from relplan_kernels.laws.lifetimes import density_ratio
from relplan_kernels.laws.urn import Urn
from relplan_kernels.optimal.question import Question

_ROUNDING = 3e-10  # three times the error of a tail. More would cost dearly where lots just part.
_MOST_BEND = 0.3
_CROWDED = 30.0  # from this n d on, it pays to try an endless sample first


class Moment(NamedTuple):
    """The two lots at one log time."""

    u: float
    paid: float  # for the test's time so far
    good: Urn
    bad: Urn
    log_odds: float  # of the bad lot


class Fit(NamedTuple):
    """How the normal approximation was found to err at a moment. It only guides the guesses."""

    z: float  # to add to the deviations that the two risks need
    k: float  # to add to the producer's k


@inlined
def _sag(question: Question, first: Moment, last: Moment) -> float:
    """The most by which p0 lies below its chord: a quarter of the width times the turn."""
    law, gap = question.law, question.gap
    turn = density_ratio(law, last.u, gap) - density_ratio(law, first.u, gap)
    return 0.25 * (last.bad[0] - first.bad[0]) * turn


@inlined
def _bend(one: float, other: float) -> float:
    """What log-concavity lacks, for an exponent of a beta density that lies between these."""
    return (one - other) ** 2 / (16.0 * one * other) if min(one, other) > 0.0 else math.inf


@inlined
def _bend_of_lots(one: Urn, other: Urn) -> float:
    d = one[2]
    return _bend(one[0] - d, other[0] - d) + _bend(one[1] - d, other[1] - d) if d > 0.0 else 0.0


@inlined
def _bend_of_counts(n: float, one: float, other: float) -> float:
    """For real k between these two, or up to one less."""
    least, most = min(one, other) - 1.0, max(one, other)
    return _bend(least, most) + _bend(n - 1.0 - most, n - 1.0 - least)


@scalar
def _consumer_risk(
    n: float, good: Urn, bad: Urn, alpha: float, beta: float, guess: float
) -> tuple[float, float]:
    """K(n), and the consumer's risk at the real k below it where the producer's is alpha.

    Both risks are interpolated in their logarithms, which `_bend_of_counts` allows for.
    """
    _, k, producer, consumer, at_good, at_bad = producers_plan(n, good, bad, alpha, beta, guess)
    # The two smaller tails are differences, and so are lowered by what rounding may have added.
    after, before = producer - _ROUNDING * alpha, consumer * (1.0 - _ROUNDING) - at_bad
    if not (0.0 < k < n and min(after, before) > 1e-290):
        return k, 0.0
    back = min(log(alpha / after) / log((producer + at_good) / after), 1.0)
    return k, consumer * exp_and_expm1(back * log(before / consumer))[0]


@inlined
def _inflated(risk: float, bend: float) -> float:
    """At least risk exp(bend), for a bend below 1."""
    return risk * (1.0 + _ROUNDING + bend * (1.0 + bend))


@fused
def hopeless_size(
    question: Question,
    ends: tuple[Moment, Moment],
    fits: tuple[Fit, Fit],
    least: float,
    most: float,
    spare: float,
) -> tuple[float, float, Fit, Fit]:
    """An n from `least` to `most` such that no plan of up to n units ends between two moments.

    It is 0 if none is found, and infinite if no sample would do. With it come a lower bound on the
    k of any larger plan there, and better fits. The search for it may fall `spare` units short.
    """
    (first, last), (first_fit, last_fit), d = ends, fits, question.d
    sag = _sag(question, first, last)
    good0 = first.good[0] - sag, first.good[1] + sag, d
    good1 = last.good[0] - sag, last.good[1] + sag, d
    bends = _bend_of_lots(good0, good1), _bend_of_lots(first.bad, last.bad)
    if not (good0[0] > 0.0 and max(bends) < _MOST_BEND):
        return 0.0, 0.0, first_fit, last_fit
    apart0, apart1 = separation(good0, first.bad), separation(good1, last.bad)
    z_alpha, endless = rough_z(question.alpha), False
    counts = rough_k(least, good0, z_alpha), rough_k(least, good1, z_alpha) + 1.0
    bend = _bend_of_counts(least, *counts)  # a guess, which is checked once the k are known
    for _ in range(3):
        alpha = _inflated(question.alpha, bends[0] + bend)
        beta = _inflated(question.beta, bends[1] + bend)
        z_alpha, z_beta = rough_z(alpha), rough_z(beta)
        sharpest = max(
            apart0 / max(z_alpha + z_beta + first_fit.z, 1e-3),
            apart1 / max(z_alpha + z_beta + last_fit.z, 1e-3),
        )
        aim = rough_n(sharpest * sharpest, good0)
        n = floor(min(aim - spare, most))
        if not (n >= least and bend < _MOST_BEND and max(alpha, beta) < 1.0):
            break
        if aim * d > _CROWDED and aim > most and not endless:
            endless = True
            limits = _inflated(question.alpha, bends[0]), _inflated(question.beta, bends[1])
            if inseparable(good0, first.bad, *limits) and inseparable(good1, last.bad, *limits):
                return math.inf, 0.0, first_fit, last_fit
        usual0, usual1 = rough_k(n, good0, z_alpha), rough_k(n, good1, z_alpha)
        k0, consumer0 = _consumer_risk(n, good0, first.bad, alpha, beta, usual0 + first_fit.k)
        k1, consumer1 = _consumer_risk(n, good1, last.bad, alpha, beta, usual1 + last_fit.k)
        if min(consumer0, consumer1) == 0.0:
            break
        sharpness = 1.0 / math.sqrt(noise(n, good0))
        first_fit = Fit(apart0 * sharpness - z_alpha - rough_z(consumer0), k0 + 0.5 - usual0)
        last_fit = Fit(apart1 * sharpness - z_alpha - rough_z(consumer1), k1 + 0.5 - usual1)
        allowed, bend = bend, _bend_of_counts(n, k0, k1)
        if bend <= allowed and min(consumer0, consumer1) > beta:
            return n, k0, first_fit, last_fit
        bend, spare = max(allowed, 1.3 * bend), 2.0 * spare
    return 0.0, 0.0, first_fit, last_fit
