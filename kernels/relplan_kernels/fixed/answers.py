"""What each fixed kernel gives for a row, and when a search by recurrences may be believed."""

import math

from relplan_kernels.jit import inlined
from relplan_kernels.rows import OK, UNDECIDED

Answer = tuple[float, float, float, float, float]
"""status, n, k, the producer's risk and the consumer's risk."""

DRIFT = 1e-8
"""A walk's risks are trusted to this share of their limits. They drift by under 1e-10."""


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
