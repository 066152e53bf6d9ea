"""The check of `success`: the plan's confidence, and that of a plan that claims a little more."""

import numpy as np

from relplan._model.block import Block, Floats
from relplan._model.claims import SLACK, Claims
from relplan._model.status import INFEASIBLE, OK, OVER_LIMIT
from relplan._recheck.compiled import Lots, beta_tails
from relplan._recheck.lives import in_units
from relplan._recheck.one_point import check_confidence, check_n, sampled, slack_of

_MOST_POOLED_K = 10**6


def check_success(claims: Claims) -> None:
    claims = claims.having(limit=1 - claims.rows.confidence)
    rows, planned, planless = claims.rows, claims.planned, claims.planless
    risk = sampled(planned.rows, _lots(planned.rows)).passing(planned.rows.k, planned.rows.n, 1.0)
    planned.compare(consumer_risk=risk)
    unknown = {"reliability", "confidence", "n", "k"}.difference(claims.given)
    if unknown <= {"k"}:
        _check_status(planned)
    else:
        planned.refute(planned.rows.status != OK, "status is {status}, but no plan was given")
    never = (
        "n" in unknown and "lot_size" in claims.given and _lots(planless.rows).p <= planless.rows.k
    )
    right = np.where(never, INFEASIBLE, OVER_LIMIT)
    planless.refute(planless.rows.status != right, "status is {status}, which is not the reason")
    if "n" in unknown:
        check_n(claims, _excess, np.fmin(rows.max_n, rows.lot_size))
    elif "k" in unknown:
        _check_k(claims)
    else:
        planless.refute(True, "status is {status}, but there is an answer")
    if "reliability" in unknown:
        _check_reliability(planned)
    elif "confidence" in unknown and "prior_a" in claims.given:
        below, above = _belief(planned.rows)
        slack = SLACK + 3e-16 / above
        planned.compare(slack, confidence=np.clip(above, 1e-300, None))
        near = np.abs(planned.rows.limit - below) <= 10 * SLACK * below + 3e-16
        planned.require(below, near, "confidence is {confidence}, which is not the posterior's")
    elif "confidence" in unknown:
        check_confidence(planned, _lots(planned.rows))


def _lots(rows: Block) -> Lots:
    failed = 1 - rows.reliability
    if rows.lacks("lot_size"):
        return Lots(failed, rows.reliability, rows.dispersion, rows.dispersion)
    return in_units(failed * rows.lot_size, rows.lot_size, good=False)


def _belief(rows: Block) -> list[Floats]:
    return beta_tails(rows.prior_a + rows.n - rows.k, rows.prior_b + rows.k, rows.reliability)


def _excess(rows: Block, side: int) -> Floats:
    if rows.lacks("prior_a"):
        risk = sampled(rows, _lots(rows)).passing(rows.k, rows.n, 1.0)
    else:
        risk = _belief(rows)[0]
    return risk / (rows.limit * (1 + side * slack_of(rows)))


def _check_status(claims: Claims) -> None:
    rows = claims.rows
    if rows.lacks("prior_a"):
        claims.judge((rows.consumer_risk, rows.limit), blur=slack_of(rows) - SLACK + 1e-13)
    else:
        claims.leave(np.isnan(risk := _belief(rows)[0]))
        claims.judge((risk, rows.limit), blur=slack_of(rows))


def _check_k(claims: Claims) -> None:
    planned, planless = claims.planned, claims.planless
    rows = planned.rows
    more = np.where(rows.k + 1 < rows.n, _excess(rows.replace(k=rows.k + 1), -1), np.inf)
    planned.require(more, more > 1, "k = {more} gives the confidence too", more=rows.k + 1)
    planned.refute((rows.k > 0) & (rows.status != OK), "a smaller k would give more confidence")
    planned.refute(rows.k >= rows.n, "k is {k}, which is not below n")
    rows = planless.rows
    too_many = (rows.lot_count > 1) & (rows.dispersion > 0) & (rows.n > _MOST_POOLED_K)
    planless.leave(too_many)
    planless.refute(~too_many, "status is {status}, but some k can be judged")


def _check_reliability(claims: Claims) -> None:
    rows = claims.rows
    if rows.lacks("lot_size"):
        step = 1e-9 * np.minimum(rows.reliability, 1 - rows.reliability) + 1e-14 * rows.reliability
        lower, higher = rows.reliability - step, np.minimum(rows.reliability + step, 1)
    else:
        good = _lots(rows).q
        claims.compare(1e-15, reliability=np.maximum(good, 0.5) / rows.lot_size)
        lower, higher = rows.reliability, (good + 1) / rows.lot_size
    kept = _excess(rows.replace(reliability=lower), 1)
    broken = _excess(rows.replace(reliability=higher), -1)
    claims.require(
        kept + broken,
        (kept <= 1) & (broken > 1),
        "reliability is {reliability}, which is not the most that the test shows",
    )
