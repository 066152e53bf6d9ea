"""Risks against their limits."""

from collections.abc import Callable

import numpy as np

from relplan._model.block import Floats, Mask
from relplan._model.status import OK, RISK_EXCEEDED, TIE


def judged(*risks_and_limits: tuple[Floats, Floats]) -> Floats:
    """The status of a complete plan."""
    broken: Mask = np.asarray(False)
    for risk, limit in risks_and_limits:
        broken = broken | (risk > limit * TIE)
    return np.where(broken, RISK_EXCEEDED, OK)


def nudged(
    value: Floats, direction: int, risk_at: Callable[[Floats], Floats], limit: Floats
) -> tuple[Floats, Floats]:
    """A solved value, moved by a few rounding errors if need be to keep its risk, and that risk.

    The risk is computed as it would be if the user gave the value, so a solved plan that is fed
    back in is found to be `ok`.
    """
    risk = risk_at(value)
    for step in 1e-15 * 8.0 ** np.arange(7):
        over = risk > limit * TIE
        if not over.any():
            break
        value = np.where(over, value * (1 + direction * step), value)
        risk = risk_at(value)
    return value, risk
