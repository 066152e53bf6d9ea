"""The check of `group`: come down from the plan, lowering k and the groups in turn."""

import numpy as np
import scipy

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import SLACK, Claims
from relplan._model.status import INFEASIBLE, OK, OVER_LIMIT
from relplan._recheck.bisection import first_true
from relplan._recheck.compiled import shares
from relplan._recheck.lives import mean_age

_MOST_ROUNDS = 500


def check_group(claims: Claims) -> None:
    planned, planless = claims.planned, claims.planless
    _check_results(planned)
    has_groups, has_k = "groups" in claims.given, "k" in claims.given
    if has_groups or has_k:
        planless.refute(planless.rows.status != OVER_LIMIT, "status is {status}, not over_limit")
    else:
        planned.refute(planned.rows.status != OK, "status is {status}, but no plan was given")
    if has_groups:
        _refute_if_it_fits(planless, planless.rows.groups, np.fmax(planless.rows.k, 0))
    else:
        planned.refute(planned.rows.n > planned.rows.max_n, "n is {n}, which is above max_n")
        _check_groups(claims, has_k)
    if not has_k:
        _check_k(planned)


def _log_pass(rows: Block, k: Floats, mean_ratio: Floats | float = 1.0) -> Floats:
    """log P(one tester passes)."""
    ratio = np.log(rows.time_ratio) + np.log(rows.acceleration) - np.log(mean_ratio)
    p, q = shares(rows.dist, rows.shape, mean_age(rows.dist, rows.shape) + ratio)
    size, inside = rows.group_size, np.clip(k, 0, rows.group_size - 1)
    fails = scipy.special.betainc(inside + 1, size - inside, p)
    passes = scipy.special.betainc(size - inside, inside + 1, q)
    logs = np.where(fails < 0.5, np.log1p(-fails), np.log(passes))
    return np.where(k < 0, -np.inf, np.where(k >= size, -0.0, logs))


def _consumer(rows: Block, groups: Floats, k: Floats) -> Floats:
    return np.exp(groups * _log_pass(rows, k))


def _producer(rows: Block, groups: Floats, k: Floats) -> Floats:
    return -np.expm1(groups * _log_pass(rows, k, rows.mean_ratio))


def _check_results(claims: Claims) -> None:
    rows = claims.rows
    plan, shortest = (rows.groups, rows.k), rows.replace(time_ratio=rows.min_time_ratio)
    claims.refute(rows.k >= rows.group_size, "k is {k}, so every lot would pass")
    claims.compare(0.0, n=rows.groups * rows.group_size)
    claims.compare(
        producer_risk=_producer(rows, *plan),
        consumer_risk=_consumer(rows, *plan),
        min_time_producer_risk=_producer(shortest, *plan),
    )
    claims.judge((rows.producer_risk, rows.alpha), (rows.consumer_risk, rows.beta))
    exact = np.abs(_consumer(shortest, *plan) / rows.beta - 1) <= SLACK
    claims.refute(~exact, "min_time_ratio is {min_time_ratio}, where the risk is not beta")
    if "time_ratio" not in claims.given:
        claims.compare(time_ratio=rows.min_time_ratio)


def _check_k(claims: Claims) -> None:
    """The least that keeps the producer's risk, or else the most that keeps the consumer's."""
    rows = claims.rows
    groups, k = rows.groups, rows.k
    fewer = _producer(rows, groups, k - 1) <= rows.alpha * (1 - SLACK)
    claims.refute(fewer, "k = {less} keeps the producer's risk too", less=k - 1)
    more = _consumer(rows, groups, k + 1) <= rows.beta * (1 - SLACK)
    strict = rows.producer_risk > rows.alpha * (1 + SLACK)
    claims.refute(more & strict, "k = {more} keeps the consumer's risk too", more=k + 1)
    unkind = (k > 0) & (rows.consumer_risk > rows.beta * (1 + SLACK))
    claims.refute(unkind, "a smaller k would be kinder to the consumer")


def _check_groups(claims: Claims, has_k: bool) -> None:
    rows = claims.rows
    most = np.fmin(rows.groups - 1, np.floor(rows.max_n / rows.group_size))
    if has_k:
        kept = _consumer(rows, most, rows.k) <= rows.beta * (1 - SLACK)
        groups, k = np.where(kept, most, 0), rows.k
        unkept = rows.consumer_risk > rows.beta * (1 + SLACK)
        claims.refute(unkept, "{groups} groups do not keep the consumer's risk")
    else:
        groups, k = _largest_plan(rows, np.where(rows.status == INFEASIBLE, np.inf, most), -SLACK)
        beyond = claims.where(rows.status == OVER_LIMIT)
        hopeless = _largest_plan(beyond.rows, np.asarray(np.inf), 100 * SLACK)[0] == 0
        beyond.refute(hopeless, "status is {status}, but no number of groups would do")
    found = claims.having(found_groups=groups, found_k=k)
    found.leave(np.isnan(groups))
    found = found.where(groups > 0)
    found.planned.refute(True, "{found_groups} groups with k = {found_k} keep the risks too")
    planless = found.planless
    _refute_if_it_fits(planless, planless.rows.found_groups, planless.rows.found_k)


def _largest_plan(rows: Block, most: Floats, margin: float) -> tuple[Floats, Floats]:
    """Groups, up to `most`, and a k that keep both risks. The groups are 0 if there are none."""
    log_alpha, log_beta = np.log1p(-rows.alpha * (1 + margin)), np.log(rows.beta * (1 + margin))
    groups, k = np.broadcast_arrays(most, np.broadcast_to(rows.group_size - 1, rows.dims))
    for _ in range(_MOST_ROUNDS):
        allowed = np.floor(log_alpha / -np.abs(_log_pass(rows, k, rows.mean_ratio)))
        groups, before = np.where(k < 0, 0, np.minimum(groups, allowed)), k

        def breaks(k: Floats, groups: Floats = groups) -> Mask:
            return groups * _log_pass(rows, k) > log_beta

        k = first_true(breaks, 0, np.where(groups > 0, k, -1)) - 1
        if (k == before).all():
            break
    return np.where((k == before) & (groups < np.inf), groups, np.nan), k


def _refute_if_it_fits(claims: Claims, groups: Floats, k: Floats) -> None:
    """These rows have a plan, and so are over a limit only if its shortest time is no float."""
    rows = claims.rows
    early, late = (_consumer(rows.replace(time_ratio=t), groups, k) for t in (1e-250, 1e250))
    fits = (early > rows.beta) & (late < rows.beta)
    claims.leave(~fits)
    claims.refute(fits, "status is {status}, but there is a plan")
