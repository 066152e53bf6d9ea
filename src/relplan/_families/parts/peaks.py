"""The highest point of a smooth curve, for many rows at once."""

from collections.abc import Callable

import numpy as np

from relplan._model.block import Floats

_SCAN_STEP = 0.5  # on a log scale, where the risks have features no narrower than 1
_GOLDEN_STEPS = 28  # the peak's place to 1e-6, and so its height to 1e-12
_GOLDEN = (np.sqrt(5) - 1) / 2


def highest(
    height: Callable[[Floats], Floats], low: Floats, high: Floats, offset: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The maximum of a smooth function between low and high, and where it is, for each row.

    A scan that is even in log(x + offset) is refined by golden section around its two best peaks.
    """
    first = height(low)
    span = np.log((high + offset) / (low + offset))

    def place(share: Floats) -> Floats:
        inside = np.clip((low + offset) * np.exp(share * span) - offset, low, high)
        return np.where(share <= 0, low, np.where(share >= 1, high, inside))

    stride = 1 / np.fmax(np.ceil(span / _SCAN_STEP), 4)
    dims = (2, *np.broadcast(first, span).shape)
    at, best = np.zeros(dims), np.full(dims, -np.inf)  # the highest peak so far, and the next
    before, here = np.asarray(-np.inf), first
    for step in range(round(1 / stride.min()) + 1):
        share = step * stride
        after = np.where(share < 1 - stride / 2, height(place(share + stride)), -np.inf)
        peak = np.where((here >= before) & (here >= after), here, -np.inf)
        at[1], best[1] = np.where(peak > best[1], share, at[1]), np.fmax(peak, best[1])
        swap = best[1] > best[0]
        at, best = np.where(swap, at[::-1], at), np.where(swap, best[::-1], best)
        before, here = here, after
    near, far = np.maximum(at - stride, 0), np.minimum(at + stride, 1)
    inner = far + _GOLDEN * (near - far)
    inner_height = height(place(inner))
    for _ in range(_GOLDEN_STEPS):
        probe = near + _GOLDEN * (far - near)
        probe_height = height(place(probe))
        better = probe_height > inner_height
        # The best point so far stays the one nearer to `near`, so the ends may swap.
        near, far = np.where(better, inner, probe), np.where(better, far, near)
        inner, inner_height = np.where(better, probe, inner), np.fmax(probe_height, inner_height)
    at, best = np.where(inner_height > best, inner, at), np.fmax(inner_height, best)
    top = np.where(np.isnan(first), np.nan, np.fmax(best[0], best[1]))
    return top, place(np.where(best[1] > best[0], at[1], at[0]))
