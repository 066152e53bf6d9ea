"""A lower bound on the n of the plans that end in a span of time. There are two, both proved.

- Such a plan keeps the producer's risk at the span's start and the consumer's at its end, and the
  fixed search finds the least n that does. This knows that k is whole, and suits small k.
- `chords` loses far less on a wide span, and suits large k.
"""

import math

from relplan_kernels.fixed.answers import DRIFT
from relplan_kernels.fixed.careful import first_candidate, first_guess
from relplan_kernels.jit import inlined, scalar
from relplan_kernels.laws.urn import tails
from relplan_kernels.optimal.chords import Fit, Moment, hopeless_size
from relplan_kernels.optimal.question import Question
from relplan_kernels.rows import INFEASIBLE, OK

Bound = tuple[float, float, bool]
"""The least n and k of a span's plans, and whether they are as high as they will get."""

_CHORDS_FROM = 6.0  # the k from which they pay
_NEARLY_ENDLESS = 10_000.0  # n d
_WIDEST_CHORD = 1.5  # in log odds


@inlined
def slide(question: Question, first: Moment, last: Moment) -> float:
    """How many units the time between two moments costs."""
    return (last.paid - first.paid) / question.unit_cost if last.paid > first.paid else 0.0


@inlined
def steps_of_k(n: float, first: Moment, last: Moment) -> float:
    """About how many plans of n units end between two moments."""
    return (n * min(last.bad[0], first.bad[1], 0.25) + 0.5) * (last.log_odds - first.log_odds)


@scalar
def by_corners(
    question: Question, first: Moment, last: Moment, n: float, k: float, most: float
) -> Bound:
    """From the bound (n, k) on. If there is no plan of up to `most` units, n is above that."""
    if n > most:
        return n, k, False
    alpha, beta, good, bad = question.alpha, question.beta, first.good, last.bad
    guess = first_guess(good, bad, alpha, beta) if good[0] < bad[0] else 0.0
    guess = guess if (guess - 1.2 * n) * bad[0] > 3.0 else 0.0
    # Where n hardly moves the risks, very many plans lie within DRIFT of them. So most of it is
    # taken back, though not for the claim that no sample would do, which has no such margin.
    share = 1.0 - 0.96 * DRIFT if n * question.d > _NEARLY_ENDLESS else 1.0
    while True:
        status, found_n, found_k, _, _ = first_candidate(
            good, bad, alpha * share, beta * share, (n, k), guess, most
        )
        if status != INFEASIBLE or share == 1.0:
            break
        share = 1.0
    if status == OK:
        return found_n, found_k, True
    return (math.inf if status == INFEASIBLE else most + 1.0), k, False


@inlined
def raised(
    question: Question,
    ends: tuple[Moment, Moment],
    fits: tuple[Fit, Fit],
    n: float,
    k: float,
    most: float,
) -> tuple[Bound, Fit, Fit]:
    """A better bound than (n, k), and better fits. Sizes above `most` are of no interest."""
    (first, last), (first_fit, last_fit) = ends, fits
    none_left = tails(most - 1.0, most, first.good)[1] if first.good[1] < 0.05 + question.d else 0.0
    if none_left > question.alpha * (1.0 + 1e-9):  # even passing on one survivor is too strict
        return (math.inf, k, True), first_fit, last_fit
    reach, proved = min(most, 4.0 * n + 1000.0), 0.0  # a far larger n is dear, and seldom needed
    is_narrow = last.log_odds - first.log_odds < _WIDEST_CHORD
    is_sparse = steps_of_k(n, first, last) < 0.5
    if is_narrow and n * min(last.good[0], last.bad[1]) > _CHORDS_FROM:
        spare = 0.1 * min(slide(question, first, last), 0.05 * n, most - n)
        proved, least_k, first_fit, last_fit = hopeless_size(question, ends, fits, n, reach, spare)
        n, k = max(n, proved + 1.0), max(k, least_k)
    if proved == 0.0 or is_sparse:
        return by_corners(question, first, last, n, k, reach), first_fit, last_fit
    return (n, k, proved < reach), first_fit, last_fit
