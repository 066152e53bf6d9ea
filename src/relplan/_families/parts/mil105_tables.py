"""Tables I and II of MIL-STD-105E, up to an AQL of 10, as the rule that they follow.

Sample sizes and AQLs both rise in steps of about 10^(1/5). So their product, and with it the
acceptance number, is the same all along a diagonal of Table II.
"""

import numpy as np

from relplan._model.block import Floats

CODES = tuple("ABCDEFGHJKLMNPQR")
AQLS = (0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1.0, 1.5, 2.5, 4.0, 6.5, 10.0)
SEVERITIES = ("normal", "tightened", "reduced")
LARGEST_LOTS = (8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10_000, 35_000, 150_000, 500_000)
LETTERS = {  # for the lots up to each of those sizes, and then for any larger
    "S-1": "AAAABBBBCCCCDDD",
    "S-2": "AAABBBCCCDDDEEE",
    "S-3": "AABBCCDDEEFFGGH",
    "S-4": "AABCCDEEFGGHJJK",
    "I": "AABCCDEFGHJKLMN",
    "II": "ABCDEFGHJKLMNPQ",
    "III": "BCDEFGHJKLMNPQR",
}

_SIZES = (2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000, 3150)
_NUMBERS = {  # Ac and Re on each diagonal from the third after that of Ac 0
    "normal": [(k, k + 1) for k in (1, 2, 3, 5, 7, 10, 14, 21)],
    "tightened": [(k, k + 1) for k in (1, 2, 3, 5, 8, 12, 18)],
    "reduced": [(0, 2), (1, 3), (1, 4), (2, 5), (3, 6), (5, 8), (7, 10), (10, 13)],
}


def _plan(severity: str, row: int, column: int) -> tuple[int, int, int]:
    """n, Ac and Re, with the arrows followed."""
    tight, numbers = severity == "tightened", _NUMBERS[severity]
    zero = 14 + tight - column  # the row in which Ac is 0. Arrows fill the two rows below it.
    is_up = row - zero < (1 if tight else 2)
    # An arrow that would leave the table points the other way; under tightened, it has a row S.
    if (row < zero + 3 and is_up and zero >= tight) or zero + 3 > 15 + tight:
        row, (k, reject) = zero, (0, 1)
    else:
        row = min(max(row, zero + 3), zero + 2 + len(numbers))
        k, reject = numbers[row - zero - 3]
    return _SIZES[max(row - 2, 0) if severity == "reduced" else row], k, reject


_ROWS = np.array([list(map(CODES.index, letters)) for letters in LETTERS.values()])
_PLANS = np.array(
    [[[_plan(s, row, column) for column in range(16)] for row in range(16)] for s in SEVERITIES],
    np.float64,
)


def code_letter(level: Floats, lot_size: Floats) -> Floats:
    """Its place in CODES."""
    return np.asarray(_ROWS[level.astype(int), np.searchsorted(LARGEST_LOTS, lot_size)], np.float64)


def aql_place(aql_percent: Floats) -> Floats:
    """Its place in AQLS, or NaN if it is not one of them but for rounding."""
    place = np.minimum(np.searchsorted(AQLS, aql_percent * (1 - 1e-12)), len(AQLS) - 1)
    return np.where(np.abs(aql_percent / np.take(AQLS, place) - 1) < 1e-12, place, np.nan)


def plans(severity: Floats, code: Floats, aql_percent: Floats) -> list[Floats]:
    """n, Ac and Re."""
    at = severity.astype(int), code.astype(int), aql_place(aql_percent).astype(int)
    return [_PLANS[(*at, part)] for part in range(3)]
