"""The check of `mtbf`: Poisson tails, and an exposure at which a smaller k breaks both risks."""

import numpy as np
import scipy

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import SLACK, Claims
from relplan._model.status import OK, OVER_LIMIT
from relplan._recheck.compiled import poisson

MOST_FAILURES = 1e8


def check_mtbf(claims: Claims) -> None:
    planned, planless = claims.planned, claims.planless
    _check_results(planned)
    _check_solved(planned)
    rows = planless.rows
    if "k" in claims.given:
        too_many = np.asarray(False)
    elif "time" in claims.given:
        too_many = poisson(MOST_FAILURES + 1, _service(rows) / rows.min_mtbf)[0] <= rows.beta
    else:
        too_many = ~can_keep_both(rows, np.asarray(MOST_FAILURES), -SLACK)
    check_over_limit(planless, too_many)


def check_over_limit(claims: Claims, too_many: Mask) -> None:
    """Rows with no plan need too many failures, or have inputs at the edge of a float's range."""
    rows = claims.rows
    scales = (np.abs(np.log(each)) for each in rows.columns.values())
    extreme = np.any(np.broadcast_arrays(*((s > 100) & (s < np.inf) for s in scales)), axis=0)
    claims.leave(extreme & ~too_many)
    claims.refute(~extreme & ~too_many, "status is {status}, but there is a plan")
    claims.refute(rows.status != OVER_LIMIT, "status is {status}, not over_limit")


def least_exposure(k: Floats, beta: Floats) -> Floats:
    exposure: Floats = scipy.special.gammainccinv(k + 1, beta)
    return exposure


def can_keep_both(rows: Block, k: Floats, margin: float) -> Mask:
    """False if some exposure breaks both risks at k, so that no test with k or fewer keeps them.

    A shorter one cannot, by Neyman and Pearson, and a longer one fails more good lots.
    """
    exposure = least_exposure(k, rows.beta * (1 + margin + SLACK / 2))
    consumer, producer = poisson(k, exposure)[0], poisson(k, exposure / rows.discrimination)[1]
    return (k >= 0) & ~(np.minimum(consumer / rows.beta, producer / rows.alpha) > 1 + margin)


def _service(rows: Block) -> Floats:
    return rows.time * rows.acceleration


def _check_results(claims: Claims) -> None:
    rows = claims.rows
    k, service = rows.k, _service(rows)
    claims.compare(
        producer_risk=poisson(k, service / rows.min_mtbf / rows.discrimination)[1],
        consumer_risk=poisson(k, service / rows.min_mtbf)[0],
        observed_mtbf=service / (k + 1),
        demonstrated_mtbf=service / least_exposure(k, rows.beta),
    )
    if "true_mtbf" in claims.given:
        claims.compare(accept_prob=poisson(k, service / rows.true_mtbf)[0])
    else:
        claims.expect_empty("accept_prob")
    claims.judge((rows.producer_risk, rows.alpha), (rows.consumer_risk, rows.beta))


def _check_solved(claims: Claims) -> None:
    rows = claims.rows
    if "time" not in claims.given:
        claims.compare(consumer_risk=rows.beta)
    if "discrimination" not in claims.given:
        solved = claims.where((rows.discrimination > 1 + 1e-9) | (rows.producer_risk > rows.alpha))
        solved.compare(producer_risk=solved.rows.alpha)
    if "k" in claims.given:
        return
    if "time" in claims.given:
        more = poisson(rows.k + 1, _service(rows) / rows.min_mtbf)[0] <= rows.beta * (1 - SLACK)
        claims.refute(more, "k = {more} keeps the consumer's risk too", more=rows.k + 1)
        unkind = (rows.k > 0) & (rows.consumer_risk > rows.beta * (1 + SLACK))
        claims.refute(unkind, "a smaller k would be kinder to the consumer")
    else:
        claims.refute(can_keep_both(rows, rows.k - 1, -SLACK), "a smaller k keeps both risks")
        claims.refute(rows.status != OK, "status is {status}, but no plan was given")
