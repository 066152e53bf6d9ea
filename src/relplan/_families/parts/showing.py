"""What a passed test shows about the share that fails in it, for `success` and `blife`."""

from collections.abc import Callable

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.solving import solve_here
from relplan._families.parts import pooling
from relplan._families.parts.columns import MOST_N
from relplan._families.parts.lots import Lots, most_dispersion
from relplan._families.parts.peaks import highest
from relplan._families.parts.restated import one_minus
from relplan._model.block import Block, Floats, Results
from relplan._model.family import Family, Row
from relplan._model.figures import number
from relplan_kernels import laws
from relplan_kernels.laws import Shares

_LOT_COUNTS = np.array([*range(2, 11), 12, 15, 20, 30, 50, 100, 200, 500, 1000])
_MOST_ADVISED_K = 500  # above this, trying each count of lots would hold up the message


def by_lot_count(solve: Callable[[Block], Results], block: Block) -> Results:
    """Keep the rows with one lot away from the slower arithmetic of several."""
    if block.lacks("lot_count"):
        return solve(block)
    return block.cases((block.lot_count > 1, solve), (True, solve))


def from_log_odds(x: Floats) -> Shares:
    return Shares(1 / (1 + np.exp(-x)), 1 / (1 + np.exp(x)))


def log_odds(shares: Shares) -> Floats:
    odds: Floats = np.log(shares.p) - np.log(shares.q)
    return odds


def shares_ruled_out(b: Block) -> Shares:
    """The (p, q) from which the plan gives the confidence, at every dispersion in the range."""
    count, chances = pooling.lot_count(b), (one_minus(b.confidence), b.confidence)

    def at(d: Floats) -> Shares:
        if count is None:
            return laws.failure_probability(b.k, b.n, d, *chances)
        return from_log_odds(pooling.failure_log_odds(b.k, b.n, count, d, *chances))

    most = most_dispersion(b)
    if most is b.dispersion:
        return at(most)
    return from_log_odds(
        highest(lambda d: log_odds(at(d)), b.dispersion, most, 0.05 / np.fmax(b.n, 1))[0]
    )


def confidence_against(lots: Lots, b: Block) -> Floats:
    risk, d = lots.worst(b.k, b.n)
    return as_confidence(lots.tails(b.k, b.n, d)[1], risk)


def as_confidence(confidence: Floats, risk: Floats) -> Floats:
    """Rounded down, and kept inside (0, 1), so that 1 - confidence is never below the risk."""
    for _ in range(2):  # a float that is read as a decimal may lose half of the first step
        confidence = np.where(one_minus(confidence) < risk, np.nextafter(confidence, 0), confidence)
    return np.clip(confidence, 1e-300, np.nextafter(1, 0))


def too_many_units(family: Family, row: Row, claim: str, remedy: str) -> str:
    """Why no sample within `max_n` will do, and what would."""

    def units(**changes: Floats | float) -> Floats:
        return solve_here(family, row_block(family, row, **changes))["n"]

    text = f"No sample of up to max_n={row['max_n']} units shows {claim}."
    if np.isnan(n := units(max_n=MOST_N).item()):
        text += f" Nor does one of {MOST_N:,}. {remedy.capitalize()}."
    else:
        text += f" It takes {n:,.0f}: raise max_n, or {remedy}."
    dispersion = row.get("dispersion_max") or row["dispersion"]
    counts = _LOT_COUNTS[(row["lot_count"] or 1) < _LOT_COUNTS]
    if not (dispersion and counts.size and row["k"] <= _MOST_ADVISED_K):
        return text
    sizes = units(lot_count=counts)
    if np.isnan(sizes).all():
        if np.isnan(alike := units(dispersion=0.0, dispersion_max=np.nan).item()):
            return text
        return (
            f"{text}\nAt dispersion {number(dispersion)} lots vary so much that even "
            f"{counts[-1]:,} of them will not do. If they were alike, {alike:,.0f} units would."
        )
    fewest, thrifty = np.argmax(sizes > 0), np.argmax(sizes <= 2 * np.nanmin(sizes))
    ways = (f"{sizes[at]:,.0f} units from {counts[at]} lots" for at in sorted({fewest, thrifty}))
    return (
        f"{text}\nAt dispersion {number(dispersion)} a lot may be good by luck, so more units from "
        f"it add little. Sample more lots, with lot_count: {' would do, or '.join(ways)}"
        + (" would do." if fewest == thrifty else ".")
    )
