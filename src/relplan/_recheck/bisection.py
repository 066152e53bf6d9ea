"""Bisection, for many rows at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.block import Floats, Mask


def first_true(holds: Callable[[Floats], Mask], low: ArrayLike, high: ArrayLike) -> Floats:
    """The least whole number from low to high at which a rising condition holds, or high + 1."""
    fails, passes = np.broadcast_arrays(np.subtract(low, 1.0), np.add(high, 1.0))
    while (unsettled := passes - fails > 1).any():
        middle = np.where(unsettled, np.floor((fails + passes) / 2), np.nan)
        held = holds(middle)
        fails = np.where(unsettled & ~held, middle, fails)
        passes = np.where(unsettled & held, middle, passes)
    return passes
