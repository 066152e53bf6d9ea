"""Numbers as text."""

import numpy as np

LEAST_DIGITS = 4
MOST_DIGITS = 15


def number(value: float) -> str:
    """A value in full, without float noise: `0.3`, `20000`, `1e-07`."""
    short = f"{value:.12g}"
    return short if float(short) == value else repr(float(value))


def shown(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value)


def figure(value: float, digits: int = LEAST_DIGITS) -> str:
    """A result that promises nothing, to a few digits, and never rounded to a certainty."""
    if 0.9 < value < 1:
        digits = min(MOST_DIGITS, max(digits, 2 - int(np.log10(1 - value))))
    return f"{value:.0f}" if 10**digits <= value < 1e12 else f"{value:.{digits}g}"
