"""The failures in a sample that comes in equal parts from several lots: a sum of beta-binomials.

Only counts up to k matter, so each law is cut there, with one more term for all that lies above.
A short law is raised to its power by repeated squaring, in which every term is positive. A long one
goes through the Fourier transform, after a tilt that moves the terms that matter to its peak.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from relplan_kernels.jit import fused, kernel, scalar
from relplan_kernels.laws.urn import Urn, mirrored, one_more_failure, pmf, tails
from relplan_kernels.rows import UNDECIDED, Flag, Floats, Table, call, over_rows, unstacked

_MOST_SQUARED = 700  # terms; above this the transform is quicker
_RUN = 64  # terms taken by recurrence before one is computed afresh
_PADDING, _DAMPING = 8, 32.0  # what wraps round the transform is damped by e^-32


@scalar
def _one_lot(terms: Floats, size: float, urn: Urn) -> float:
    """Fill in the chances of 0, 1, ... failures, and return the chance of more."""
    term, total = 0.0, 0.0
    for j in range(terms.size):
        if j % _RUN == 0 or term < 1e-280:
            term = pmf(float(j), size - j, urn)
        else:
            term *= one_more_failure(j - 1.0, size - j + 1.0, urn)
        terms[j], total = term, total + term
    above = tails(terms.size - 1.0, size, urn)[1] if terms.size <= size else 0.0
    if above < 0.01:  # an error in the total would grow with the number of lots
        for j in range(terms.size):
            terms[j] *= (1.0 - above) / total
    return above


@fused
def _added(total: Floats, a: Floats, a_above: float, b: Floats, b_above: float) -> float:
    """Fill in the law of the sum of two counts, and return the chance that it is beyond `total`."""
    for j in range(total.size):
        total[j] = 0.0
    above = a_above
    for i in range(a.size):
        if total.size - i < b.size:
            b_above += b[total.size - i]
        above += a[i] * b_above
        shifted, chance = total[i:], a[i]
        for j in range(min(b.size, shifted.size)):
            shifted[j] += chance * b[j]
    return above


@scalar
def _by_squaring(k: int, size: float, lots: int, urn: Urn, room: Table) -> tuple[float, float]:
    one = room[2][: int(min(k, size)) + 1]
    one_above = _one_lot(one, size, urn)
    law, above, bit, spare = one, one_above, 1, 0
    while 2 * bit <= lots:
        bit *= 2
    while bit > 1:
        bit //= 2
        for step in range(2 if lots & bit else 1):
            other, other_above = (one, one_above) if step else (law, above)
            total = room[spare][: min(k + 1, law.size + other.size - 1)]
            above = _added(total, law, above, other, other_above)
            law, spare = total, 1 - spare
    at_most = 0.0
    for term in law:
        at_most += term
    return (at_most, 1.0 - at_most) if at_most < above else (1.0 - above, above)


@kernel
def pooled_rows(
    stop: Flag, out: Table, k: Floats, n: Floats, lots: Floats, p: Floats, q: Floats, d: Floats
) -> None:
    """P(X <= k) and P(X > k) for each row, or UNDECIDED where the laws are long."""
    room = np.empty((3, _MOST_SQUARED + 1))
    for i in range(k.size):
        if stop[0]:
            return
        urn, survivors = (p[i], q[i], d[i]), n[i] - k[i] - 1.0
        if not (0.0 <= k[i] < n[i] and lots[i] <= n[i] and p[i] + q[i] + d[i] > -1.0):
            out[0, i] = out[1, i] = math.nan
        elif lots[i] == 1.0 or d[i] == 0.0:
            out[0, i], out[1, i], _ = tails(k[i], n[i], urn)
        elif min(k[i], survivors) > _MOST_SQUARED:
            out[0, i] = out[1, i] = UNDECIDED
        else:
            flip = int(survivors < k[i])
            few, counted = int(min(k[i], survivors)), mirrored(urn) if flip else urn
            both = _by_squaring(few, n[i] / lots[i], int(lots[i]), counted, room)
            out[flip, i], out[1 - flip, i] = both


@kernel
def one_lot_row(stop: Flag, out: Table, size: float, p: float, q: float, d: float) -> None:
    """`_one_lot`, into the one row of `out`."""
    _one_lot(out[0], size, (p, q, d))


def _by_transform(k: float, n: float, lots: float, p: float, q: float, d: float) -> float:
    """P(X <= k), to about 1e-12 relative however small it is."""
    from scipy import fft, optimize, special

    terms = np.empty((1, int(min(k, n / lots)) + 1))
    call(one_lot_row, terms, n / lots, p, q, d)
    counts = np.flatnonzero(terms[0])
    if not counts.size or (last := int(k - lots * counts[0])) < 0:
        return 0.0
    logs, counts = np.log(terms[0, counts]), counts - counts[0]
    excess = counts - last / lots

    def overshoot(tilt: float) -> float:
        return float(lots * special.softmax(logs - tilt * excess) @ excess - 0.5)

    tilt = optimize.brentq(overshoot, 0, 2000, rtol=1e-4) if overshoot(0) > 0 else 0.0
    scale = special.logsumexp(logs - tilt * excess)
    length = fft.next_fast_len(_PADDING * (last + 1), real=True)
    damping, law = _DAMPING / length, np.zeros(max(last, counts[-1]) + 1)
    law[counts] = np.exp(logs - tilt * excess - scale - damping * counts)
    summed = fft.irfft(fft.rfft(law[: last + 1], length) ** lots, length)[last::-1]
    near_k = summed @ np.exp(-(tilt + damping) * np.arange(last + 1))
    return min(float(np.exp(lots * scale + damping * last) * near_k), 1.0)


def pooled_tails(
    k: ArrayLike, n: ArrayLike, lots: ArrayLike, p: ArrayLike, q: ArrayLike, d: ArrayLike
) -> list[Floats]:
    """P(X <= k) and P(X > k), for n that is a multiple of `lots`, each an urn (p, q, d)."""
    at_most, above = unstacked(over_rows(pooled_rows, 2, k, n, lots, p, q, d))
    if (long := at_most == UNDECIDED).any():
        columns = (each[long].tolist() for each in np.broadcast_arrays(k, n, lots, p, q, d))
        at_most[long] = [_by_transform(*map(float, row)) for row in zip(*columns, strict=True)]
        above[long] = 1 - at_most[long]
    return [at_most, above]
