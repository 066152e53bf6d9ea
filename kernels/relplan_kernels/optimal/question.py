"""What each optimal kernel is asked and answers, and what any one plan takes and costs."""

import math
from typing import NamedTuple

from relplan_kernels.jit import inlined, scalar
from relplan_kernels.laws.inverse import failure_probability
from relplan_kernels.laws.lifetimes import Law, failed_by, log_time
from relplan_kernels.laws.urn import tails
from relplan_kernels.rows import Floats


class Question(NamedTuple):
    """Times are logarithms, on the axis of the bad lot's law at unit scale."""

    d: float
    alpha: float
    beta: float
    law: Law
    gap: float  # how much later the good lot fails
    longest: float  # the longest test allowed
    unit_cost: float
    log_time_cost: float  # a test until log time u costs exp(log_time_cost + u)


D, ALPHA, BETA, KIND, SHAPE, GAP, LONGEST, UNIT_COST, LOG_TIME_COST = range(9)
LEAST_K, MOST_K, LEAST_N, MOST_N = range(9, 13)
"""The places in a row of the kernels' input: a Question's numbers, then the plan's ranges."""

Cheapest = tuple[float, float, float, float]
"""n, k, the log time, and the producer's risk if n is small and no limit is near (else NaN)."""


class Best(NamedTuple):
    """A plan, with the log time at which its consumer's risk is beta."""

    n: float
    k: float
    u: float
    producer_risk: float
    cost: float


NO_PLAN = Best(math.nan, math.nan, math.nan, math.nan, math.inf)


@scalar
def earliest(law: Law, d: float, beta: float, k: float, m: float, odds: float) -> float:
    """The log time from which the plan keeps the consumer's risk. `odds` guesses p / q then."""
    return log_time(law, *failure_probability(k, k + m, d, beta, 1.0 - beta, odds))


@scalar
def producer_risk(question: Question, k: float, m: float, u: float) -> float:
    p, q = failed_by(question.law, u - question.gap)
    return tails(k, k + m, (p, q, question.d))[1]


@inlined
def cost(question: Question, n: float, u: float) -> float:
    return question.unit_cost * n + math.exp(question.log_time_cost + u)


@scalar
def priced(question: Question, n: float, k: float, odds: float) -> Best:
    u = earliest(question.law, question.d, question.beta, k, n - k, odds)
    return Best(n, k, u, producer_risk(question, k, n - k, u), cost(question, n, u))


@inlined
def question_in(row: Floats) -> Question:
    law, costs = (row[KIND], row[SHAPE]), (row[UNIT_COST], row[LOG_TIME_COST])
    return Question(row[D], row[ALPHA], row[BETA], law, row[GAP], row[LONGEST], *costs)
