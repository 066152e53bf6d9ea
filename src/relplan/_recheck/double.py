"""The check of `double`: what a plan does, and that no other expects fewer units."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.block import Block, Floats
from relplan._model.claims import Claims
from relplan._model.status import INFEASIBLE, OK
from relplan._recheck.compiled import Box, largest_plan
from relplan._recheck.two_point import both_lots, check_overlap, tight_limits, with_lots
from relplan_kernels.rows import call, unstacked

_PARTS = "n1", "accept1", "reject1", "n", "k"
_MOST_N, _MOST_FIXED_N, _MOST_FIXED_K = 1e8, 1e6, 100
_FORCED_STRETCH = 10
_OTHER = "({a}, {b}, {c}, {d}, {e})"


def check_double(claims: Claims) -> None:
    rows, has_r0 = claims.rows, "r0" in claims.given
    claims = claims if has_r0 else claims.having(r0=rows.r1)
    claims = with_lots(claims, np.log(rows.time_ratio))
    planned, planless = claims.planned, claims.planless
    _check_form(planned)
    planned = planned.where(~np.isin(planned.places, list(claims.findings.wrong)))
    _check_results(planned, has_r0)
    if has_r0 and planned.places.size:
        _check_fixed_n(planned)
    if "n" in claims.given:
        planless.refute(True, "status is {status}, but a plan was given")
    else:
        _check_best(planned.where(planned.rows.has("fixed_n")))
        planned.refute(~planned.rows.has("fixed_n"), "fixed_n is empty")
        check_overlap(planless)
        _check_over_limit(planless.where(planless.rows.status != INFEASIBLE))


def _on_rows(kernel: Callable[..., None], results: int, rows: Block, *columns: ArrayLike) -> Floats:
    table = np.column_stack([np.broadcast_to(each, rows.dims) for each in columns])
    out = np.zeros((results, len(table)))
    call(kernel, out, np.ascontiguousarray(table, np.float64))
    return out


def _check_form(claims: Claims) -> None:
    n1, low, reject, n, k = (claims.rows.columns[name] for name in _PARTS)
    sound = (low < np.minimum(n1, reject)) & (low <= k) & (n1 <= n) & (k < n)
    claims.refute(~sound, "the parts of its plan contradict each other")
    if "n" not in claims.given:
        idle = np.where(n1 == n, low < k, (low == k) | (reject == low + 1))
        if "reject1" not in claims.given:
            idle = idle | (reject > np.minimum(n1, k) + 1)
        claims.refute(idle, "a part of its plan has no effect")


def _check_results(claims: Claims, has_r0: bool) -> None:
    from relplan_kernels.checker.stages import two_stage_rows

    rows = claims.rows
    plan = [rows.columns[name] for name in _PARTS]
    good, bad = (_on_rows(two_stage_rows, 3, rows, *plan, *lots[:3]) for lots in both_lots(rows))
    claims.compare(rows.slack, consumer_risk=bad[0], expected_n_bad=bad[2])
    if has_r0:
        claims.compare(rows.slack, producer_risk=good[1], expected_n_good=good[2])
        claims.judge((rows.producer_risk, rows.alpha), (rows.consumer_risk, rows.beta))
    else:
        claims.expect_empty("producer_risk", "expected_n_good", "fixed_n")
        claims.judge((rows.consumer_risk, rows.beta))


def _check_fixed_n(claims: Claims) -> None:
    """One stage keeps both risks with that many units and no fewer; if it is empty, with none."""
    rows = claims.rows
    smaller = Box(1, np.fmin(rows.fixed_n - 1, _MOST_N))
    n, _ = largest_plan(*both_lots(rows), *tight_limits(rows), smaller)
    claims.require(n, n == 0, "fixed_n is {fixed_n}, but {size} units will do", size=n)
    claims = claims.where(rows.has("fixed_n"))
    rows = claims.rows
    n, _ = largest_plan(*both_lots(rows), *_loose_limits(rows), Box(rows.fixed_n, rows.fixed_n))
    claims.require(n, n > 0, "fixed_n is {fixed_n}, but one stage of that size breaks a risk")


def _loose_limits(rows: Block) -> tuple[Floats, Floats]:
    return rows.alpha * (1 + rows.slack), rows.beta * (1 + rows.slack)


def _cheaper(claims: Claims, alpha: ArrayLike, most: ArrayLike, budget: ArrayLike) -> list[Floats]:
    from relplan_kernels.checker.stages import cheaper_plan_rows

    rows = claims.rows
    (good, bad), beta = both_lots(rows), tight_limits(rows)[1]
    reject = rows.reject1 if "reject1" in claims.given else np.nan
    question = *good[:2], *bad[:3], alpha, beta, most, budget, reject
    return unstacked(_on_rows(cheaper_plan_rows, len(_PARTS), rows, *question))


def _refute_if_found(claims: Claims, plan: list[Floats], does: str) -> None:
    claims.require(
        plan[0], plan[0] == 0, f"{_OTHER} {does}", **dict(zip("abcde", plan, strict=True))
    )


def _check_best(claims: Claims) -> None:
    """No plan expects fewer units or, if reject1 forces a risk over, is kinder to the producer."""
    rows = claims.rows
    most, ok = np.fmin(np.floor(rows.stretch * rows.fixed_n + 1e-6), rows.max_n), rows.status == OK
    claims.refute(rows.n > most, "n is {n}, which is above its limit")
    claims.refute(rows.consumer_risk > _loose_limits(rows)[1], "it breaks the consumer's risk")
    if "reject1" not in claims.given:
        claims.refute(~ok, "status is {status}, but no plan was given")
    budget = np.where(ok, rows.expected_n_good * (1 - rows.slack), np.inf)
    plan = _cheaper(claims, rows.alpha * (1 - rows.slack), most, budget)
    _refute_if_found(claims, plan, "is a better plan")
    forced = claims.having(most=np.minimum(most, _FORCED_STRETCH * rows.fixed_n)).where(~ok)
    rows = forced.rows
    plan = _cheaper(forced, rows.producer_risk * (1 - rows.slack), rows.most, np.inf)
    _refute_if_found(forced, plan, "is a better plan")


def _check_over_limit(claims: Claims) -> None:
    """The fixed plan is past the size of the search, or else no plan fits within max_n."""
    rows = claims.rows
    searched = Box(1, _MOST_FIXED_N, 0, _MOST_FIXED_K)
    n, _ = largest_plan(*both_lots(rows), *tight_limits(rows), searched)
    claims.leave(np.isnan(n))
    claims = claims.having(enough=n).where(n > 0)
    rows = claims.rows
    # With reject1 given, a plan that kept only the consumer's risk would have been stored.
    alpha = 1.0 if "reject1" in claims.given else tight_limits(rows)[0]
    plan = _cheaper(claims, alpha, np.fmin(rows.max_n, rows.enough), np.inf)
    _refute_if_found(claims, plan, "is a plan within max_n")
