"""The least whole number that will do, for many rows at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.block import Floats, Mask


def least_whole(
    holds: Callable[[Floats], Mask], guess: ArrayLike, low: ArrayLike, high: ArrayLike
) -> Floats:
    """The least from `low` to `high` at which a rising condition holds, or `high` + 1.

    Steps double away from the guess until they pass the answer. `holds` gets NaN for a settled row.
    """
    fails, passes, reach = np.subtract(low, 1.0), np.add(high, 1.0), 1.0
    probe = np.ceil(np.asarray(guess))
    while (unsettled := passes - fails > 1).any():
        probe = np.where(unsettled, np.fmin(np.fmax(probe, fails + 1), passes - 1), np.nan)
        held = holds(probe)
        fails = np.where(unsettled & ~held, probe, fails)
        passes = np.where(unsettled & held, probe, passes)
        middle = np.floor((fails + passes) / 2)
        probe = np.where(held, np.maximum(probe - reach, middle), np.minimum(probe + reach, middle))
        reach *= 2
    return np.asarray(passes)
