"""What the checks of `blife` and `success` share: one risk, and a sample from one lot or more."""

from collections.abc import Callable

import numpy as np

from relplan._model.block import Block, Floats
from relplan._model.claims import SLACK, Claims
from relplan._recheck.compiled import Lots, SeveralLots


def sampled(rows: Block, lots: Lots) -> Lots | SeveralLots:
    return lots if rows.lacks("lot_count") else SeveralLots(lots, rows.lot_count)


def slack_of(rows: Block) -> Floats:
    """A confidence near 1 holds the risk's limit only to 1e-16."""
    blur: Floats = 2e-16 / np.fmin(rows.limit, 1)
    return np.asarray(SLACK + blur.clip(max=0.5))


def check_confidence(claims: Claims, lots: Lots) -> None:
    """A solved confidence is one less the risk."""
    rows = claims.rows
    slack = 10 * slack_of(rows)
    risk = sampled(rows, lots).worst(rows.k, rows.n, rows.limit, slack)
    agrees = np.abs(risk - rows.limit) <= slack * risk + 3e-16
    # A small confidence has more digits than its risk.
    small = (lots.d == lots.most_d) & (risk > 0.5) & rows.lacks("lot_count")
    confidence = np.where(small, lots.failing(rows.k, rows.n, 0.0), 1 - risk)
    agrees &= ~small | (np.abs(confidence - rows.confidence) <= slack * confidence + 3e-16)
    claims.require(
        risk, agrees, "confidence is {confidence}, but comes to {right}", right=confidence
    )


def check_n(claims: Claims, excess: Callable[[Block, int], Floats], most: Floats) -> None:
    """`excess` is the risk over its limit, which the slack widens (+1) or narrows (-1)."""
    rows = claims.rows
    step = 1.0 if rows.lacks("lot_count") else rows.lot_count
    smaller = excess(rows.replace(n=np.fmin(rows.n - step, most // step * step)), -1)
    none_smaller = np.fmin(rows.n - step, most // step * step) <= rows.k
    smaller = np.where(none_smaller, np.inf, smaller)
    claims.require(smaller, smaller > 1, "a smaller sample gives the confidence")
    planned = claims.planned
    own = excess(planned.rows, 1)
    planned.require(own, own <= 1, "n is {n}, which does not give the confidence")
    claims.refute(rows.n > most, "n is {n}, which is above max_n or the lot's size")
    claims.refute(rows.n % step > 0, "n is {n}, which is no multiple of lot_count")
    claims.refute(rows.n <= rows.k, "n is {n}, which is not above k")
