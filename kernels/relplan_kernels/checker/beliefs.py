"""The tails of a beta law with no gamma function: both series have the same factor in front."""

import math

from relplan_kernels.checker.sums import MOST_WORK
from relplan_kernels.jit import kernel, scalar
from relplan_kernels.rows import Flag, Floats, Table


@scalar
def _series(a: float, b: float, x: float) -> float:
    """I_x(a, b) over x^a (1 - x)^b / B(a, b). Its ratios move steadily towards x."""
    term = total = 1.0 / a
    for j in range(int(0.1 * MOST_WORK)):
        ratio = (a + b + j) / (a + 1.0 + j) * x
        term *= ratio
        total += term
        if total > 1e300 or term <= 1e-13 * total * (1.0 - max(ratio, x)):
            return total
    return math.nan


@kernel
def beta_rows(stop: Flag, out: Table, a: Floats, b: Floats, x: Floats) -> None:
    """The chances that a beta variable is below x, and above it."""
    for i in range(a.size):
        if stop[0]:
            return
        out[0, i] = out[1, i] = math.nan
        if min(a[i], b[i]) > 0.0 and 1e-7 <= x[i] <= 1.0 - 1e-7 and a[i] + b[i] < math.inf:
            below, above = _series(a[i], b[i], x[i]), _series(b[i], a[i], 1.0 - x[i])
            out[0, i], out[1, i] = below / (below + above), above / (below + above)
