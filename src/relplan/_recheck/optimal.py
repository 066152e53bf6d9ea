"""The check of `optimal`: no plan that costs less keeps both risks, at any time."""

import numpy as np

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import Claims
from relplan._model.status import OK, OVER_LIMIT, RISK_EXCEEDED
from relplan._recheck.compiled import Box, plan_within
from relplan._recheck.lives import age_at
from relplan._recheck.two_point import (
    both_lots,
    check_counts,
    check_risks,
    tight_limits,
    with_lots,
)

_LOG_RANGE = np.log(1e290)  # no plan is sought at a time that a float can hardly hold


def check_optimal(claims: Claims) -> None:
    rows = claims.rows
    longest = np.minimum(np.log(np.fmin(rows.max_time, np.inf)), _LOG_RANGE)
    log_time = np.where(rows.has("time"), np.log(rows.time), longest)
    claims = with_lots(claims.having(longest=longest), log_time - np.log(rows.life))
    planned = claims.planned
    planned.compare(1e-12, cost=planned.rows.setup_cost + _spent(planned.rows))
    if "time" in claims.given:
        dearest = rows.setup_cost + _spent(rows.replace(n=np.fmax(rows.n, rows.max_n)))
        claims.leave(overflows := np.isinf(dearest) & (rows.status == OVER_LIMIT))
        check_counts(claims.where(~overflows))
        return
    check_risks(planned)
    planned.compare(planned.rows.slack, consumer_risk=planned.rows.beta)
    planned.refute(planned.rows.time > planned.rows.max_time * (1 + 1e-9), "time is above max_time")
    imposed = "n" in claims.given or "k" in claims.given
    possible = np.isin(rows.status, (OK, OVER_LIMIT, RISK_EXCEEDED if imposed else OK))
    claims.refute(~possible, "status is {status}, which this search cannot give")
    _check_none_cheaper(planned if imposed else claims)
    if imposed:
        _check_no_completion(claims.planless)


def _spent(rows: Block) -> Floats:
    return rows.unit_cost * rows.n + rows.time_cost * rows.time


def _check_no_completion(claims: Claims) -> None:
    """Part of the plan is given, and not even the longest test keeps the consumer's risk."""
    rows = claims.rows
    n, beta = np.where(rows.has("n"), rows.n, rows.max_n), tight_limits(rows)[1]
    risk = both_lots(rows)[1].passing(np.fmax(rows.k, 0), n, beta)
    _refute_unless_too_short(claims, risk, risk > beta, "a test keeps the consumer's risk")


def _start_of(rows: Block, name: str) -> Floats:
    """The age of a lot after a test time of 1."""
    left = rows.columns[name]
    return age_at(rows.dist, rows.shape, 1 - left, left) + np.log(rows.acceleration / rows.life)


def _earliest(rows: Block) -> Floats:
    """Before this log time, over half of all samples from a bad lot have no failure (Markov)."""
    few = 0.4 / np.fmax(rows.max_n, rows.n)
    return age_at(rows.dist, rows.shape, few, 1 - few) - _start_of(rows, "r1")


def _refute_unless_too_short(
    claims: Claims, value: Floats, holds: Mask, template: str, **values: Floats
) -> None:
    """A row also has no plan if the best one's time or cost does not fit a float."""
    rows = claims.rows
    extreme = (_earliest(rows) < -_LOG_RANGE) | (np.maximum(rows.unit_cost, rows.time_cost) > 1e100)
    doubtful = ~holds & extreme & (rows.status == OVER_LIMIT)
    claims.require(np.where(doubtful, np.nan, value), holds, template, **values)


def _check_none_cheaper(claims: Claims) -> None:
    rows = claims.rows
    sizes = (rows.n, rows.n) if "n" in claims.given else (np.asarray(1.0), rows.max_n)
    box = Box(*sizes, *((rows.k, rows.k) if "k" in claims.given else ()))
    # If time is free, the fewest units win.
    unit_cost = np.where(rows.time_cost == 0, 1.0, rows.unit_cost)
    spent = _spent(rows.replace(unit_cost=unit_cost)) * (1 - rows.slack)
    budget = np.where(rows.status == OK, spent, np.inf)
    good_age, few = _start_of(rows, "r0"), 0.4 / sizes[1]
    latest = age_at(rows.dist, rows.shape, 1 - few, few) - good_age  # then most samples all fail
    start, end = _earliest(rows), np.minimum(latest, rows.longest - 1e-9)
    paid_for = np.log(budget / rows.time_cost)
    claims.leave((rows.longest == _LOG_RANGE) & (np.minimum(latest, paid_for) > _LOG_RANGE))
    search = (
        *(rows.dist, rows.shape, good_age, _start_of(rows, "r1"), rows.dispersion),
        *tight_limits(rows),
        *(budget, unit_cost, np.log(rows.time_cost)),
    )
    n, k = plan_within(search, np.minimum(start, end), end, box)
    template = "(n, k) = ({size}, {allowed}) keeps both risks and costs less"
    _refute_unless_too_short(claims, n, n == 0, template, size=n, allowed=k)
