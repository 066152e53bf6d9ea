"""The check of `odds`: Johnson's formula, forwards."""

import numpy as np

from relplan._model.block import Block, Floats
from relplan._model.claims import SLACK, Claims
from relplan._model.status import OK, OVER_LIMIT

_MOST_N = 2.0**53


def check_odds(claims: Claims) -> None:
    planned, planless = claims.planned, claims.planless
    rows = planned.rows
    needed = _log_needed(rows)
    planned.compare(required_odds=np.exp(needed), confidence=1 / (1 + np.exp(-needed)))
    planned.refute(rows.status != OK, "status is {status}, but there is a result")
    if "life_ratio" in claims.given:
        enough = _log_odds(rows, rows.n) >= needed * (1 - SLACK)
        fewer = (rows.n > 2) & (_log_odds(rows, rows.n - 1) > needed * (1 + SLACK))
        least = enough & ~fewer & (rows.n >= 2)
        planned.refute(~least, "n is {n}, which is not the least that reaches the odds")
    else:
        planned.expect_empty("n")
    rows = planless.rows
    needed = _log_needed(rows)
    too_many = _log_odds(rows, np.asarray(_MOST_N)) < needed * (1 + SLACK)
    no_float = np.maximum(np.abs(needed), np.abs(needed + np.log(rows.gain))) > 700
    planless.leave(no_float & ~too_many)
    right = (too_many | no_float) & (rows.status == OVER_LIMIT)
    planless.refute(~right, "status is {status}, but there is a result")


def _log_needed(rows: Block) -> Floats:
    needed: Floats = np.log(rows.profit_ratio) + np.log(rows.loss) - np.log(rows.gain)
    return needed


def _log_odds(rows: Block, n: Floats) -> Floats:
    odds: Floats = (
        np.pi * rows.shape * np.sqrt(n * (1 + rows.fraction) / 6) * np.log(rows.life_ratio)
    )
    return odds
