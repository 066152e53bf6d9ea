"""A plan's highest risk over a range of dispersions. It can rise with d and then fall again.

Below d = 1 / n the dispersion barely matters, so the scan is even in log(d + 0.05 / n).
"""

import math

from relplan_kernels.jit import inlined, kernel, scalar
from relplan_kernels.laws.elementary import ceil
from relplan_kernels.laws.urn import Urn, tails
from relplan_kernels.rows import Flag, Floats, Table

_SCAN_STEP = 0.5  # on that scale, where the risks have features no narrower than 1
_NEAR = 1e-5  # of a step. A peak this near to an end is higher than it by under 1e-10.
_GOLDEN_STEPS = 28  # the peak's place to 1e-6, and so its height to 1e-12
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0

Scan = tuple[float, float, Urn, float, bool, float, float]
"""k, n, the urn at the least d, the most d, `failing`, and the length and number of the steps."""


@scalar
def _risk(scan: Scan, place: float) -> tuple[float, float]:
    """The risk so many steps along the scan, and the dispersion there."""
    k, n, (p, q, least), most, failing, stride, steps = scan
    d = (
        min(least + (least + 0.05 / n) * math.expm1(place * stride), most)
        if place < steps
        else most
    )
    lower, upper, _ = tails(k, n, (p, q, d))
    return (upper if failing else lower), d


@inlined
def _peak(scan: Scan, near: float, far: float) -> tuple[float, float]:
    """By golden section. The best point so far stays nearer to `near`, so the ends may swap."""
    inner = far + _GOLDEN * (near - far)
    best = _risk(scan, inner)
    for _ in range(_GOLDEN_STEPS):
        probe = near + _GOLDEN * (far - near)
        found = _risk(scan, probe)
        if found[0] > best[0]:
            near, inner, best = inner, probe, found
        else:
            near, far = probe, near
    return best


@inlined
def _worst(k: float, n: float, urn: Urn, most: float, failing: bool) -> tuple[float, float]:
    span = math.log((most + 0.05 / n) / (urn[2] + 0.05 / n)) if most > urn[2] else 0.0
    steps = max(ceil(span / _SCAN_STEP), 4.0)
    scan = k, n, urn, most, failing, span / steps, steps
    before, here = -math.inf, _risk(scan, 0.0)
    best, place = here, 0.0
    while span > 0.0 and place <= steps:
        after = _risk(scan, place + 1.0) if place < steps else (-math.inf, most)
        if before < here[0] >= after[0]:
            inside = _NEAR if place == 0.0 else steps - _NEAR
            if 0.0 < place < steps or _risk(scan, inside)[0] > here[0]:
                peak = _peak(scan, max(place - 1.0, 0.0), min(place + 1.0, steps))
                best = peak if peak[0] > best[0] else best
            best = here if here[0] > best[0] else best
        before, here, place = here[0], after, place + 1.0
    return best


@kernel
def worst_rows(
    stop: Flag,
    out: Table,
    k: Floats,
    n: Floats,
    p: Floats,
    q: Floats,
    least: Floats,
    most: Floats,
    failing: Floats,
) -> None:
    """The highest P(X > k) if `failing`, or else P(X <= k), and the dispersion at which it is."""
    for i in range(k.size):
        if stop[0]:
            return
        if 0.0 <= k[i] <= n[i] and n[i] > 0.0 and p[i] + q[i] + least[i] > -1.0:
            out[0, i], out[1, i] = _worst(
                k[i], n[i], (p[i], q[i], least[i]), most[i], failing[i] > 0.0
            )
        else:
            out[0, i] = out[1, i] = math.nan
