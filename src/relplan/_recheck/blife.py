"""The check of `blife`: the plan's confidence, and that of a plan with a little less."""

import numpy as np

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import SLACK, Claims
from relplan._model.status import OK, OVER_LIMIT
from relplan._recheck.bisection import first_true
from relplan._recheck.compiled import Lots, SeveralLots, shares
from relplan._recheck.lives import age_at, lots_of, mean_age
from relplan._recheck.one_point import check_confidence, check_n, sampled, slack_of

_NEAR = 1e-9
_TINY, _HUGE = 1e-290, 1e290
_STEP = 2.0**-36  # of a log time


def check_blife(claims: Claims) -> None:
    rows = claims.rows
    by_tolerance = "tolerance" in claims.given and "confidence" not in claims.given
    unknown = {"n", "time", "life", "fraction"}.difference(claims.given)
    claims = claims.having(surviving=1 - rows.fraction, limit=1 - rows.confidence, later=0.0)
    # Only a scan finds the worst shape for a mean life.
    claims.leave("mean_life" in claims.given and rows.shape_max > rows.shape)
    claims.leave(underflows := claims.rows.fraction < _TINY)
    claims = claims.where(~underflows)
    rows = claims.rows
    _check_results(claims.planned, by_tolerance)
    target = claims.having(**_median(rows)) if by_tolerance else claims
    planless = target.planless
    planless.refute(planless.rows.status != OVER_LIMIT, "status is {status}, not over_limit")
    if not unknown:
        planless.refute(True, "status is {status}, but the plan was given")
    elif "n" in unknown:
        check_n(target, _excess, rows.max_n)
    else:
        _check_solved(target, unknown.pop())


def _median(rows: Block) -> dict[str, Floats | float]:
    """Meeting a tolerance is showing that fraction with 50% confidence."""
    shown = {"fraction": rows.tolerance, "surviving": 1 - rows.tolerance}
    return {**shown, "limit": 0.5, "mean_life": np.nan}


def _bad_lots(rows: Block) -> Lots:
    log_ratio = np.log(rows.time) - np.log(rows.life) + np.log(rows.acceleration) + rows.later
    if rows.lacks("mean_life"):
        shares_at_life = rows.fraction, rows.surviving
        return lots_of(rows, lambda s: age_at(rows.dist, s, *shares_at_life) + log_ratio, False)
    if not rows.lacks("shape_max"):
        rows = rows.replace(shape=_kindest_shape(rows, log_ratio), shape_max=np.nan)
    return lots_of(rows, lambda shape: mean_age(rows.dist, shape) + log_ratio, False)


def _sample(rows: Block) -> Lots | SeveralLots:
    return sampled(rows, _bad_lots(rows))


def _kindest_shape(rows: Block, log_ratio: Floats) -> Floats:
    """The shape at which fewest units fail by a multiple of the mean life: ever finer scans."""
    low, high, _ = np.broadcast_arrays(rows.shape, rows.shape_max, np.empty(rows.dims))
    for _ in range(6):
        shapes = np.geomspace(low, high, 33)
        p, q = shares(rows.dist, shapes, mean_age(rows.dist, shapes) + log_ratio)
        best = np.argmin(np.log(p) - np.log(q), axis=0)
        low, shape, high = (
            np.take_along_axis(shapes, np.clip(best + side, 0, 32)[None], 0)[0]
            for side in (-1, 0, 1)
        )
    return np.asarray(shape)


def _excess(rows: Block, side: int) -> Floats:
    """The risk over its limit, which is widened (+1) or narrowed (-1) by the slack."""
    limit = rows.limit * (1 + side * slack_of(rows))
    return _sample(rows).passing(rows.k, rows.n, limit) / limit


def _moved(rows: Block, name: str, side: int) -> Block:
    """The plan made a hair safer (+1) or less safe (-1) in one quantity."""
    if name != "fraction":
        return rows.replace(later=side * _NEAR)
    change = side * (_NEAR * np.minimum(rows.fraction, rows.surviving) + rows.blur)
    return rows.replace(
        fraction=np.clip(rows.fraction + change, 0, 1),
        surviving=np.clip(rows.surviving - change, 0, 1),
    )


def _check_at_limit(claims: Claims, name: str, template: str) -> None:
    safer, riskier = (_excess(_moved(claims.rows, name, side), side) for side in (1, -1))
    claims.require(safer + riskier, (safer <= 1) & (riskier > 1), template)


def _check_results(claims: Claims, by_tolerance: bool) -> None:
    rows = claims.rows
    lots, slack = _sample(rows), SLACK + np.minimum(1e-14 / rows.surviving, 0.1)
    claims.compare(slack, consumer_risk=lots.worst(rows.k, rows.n, rows.consumer_risk, slack))
    if by_tolerance:
        _check_confidence(claims.having(later=_to_median(rows.replace(**_median(rows)))))
    elif "confidence" not in claims.given:
        _check_confidence(claims)
    risks = [(rows.consumer_risk, rows.limit)]
    if "tolerance" in claims.given:
        median = rows.replace(**_median(rows))
        broken, kept = _excess(median, 1) > 1, _excess(median, -1) <= 1
        risks.append((np.where(broken | (~kept & (rows.status != OK)), 2.0, 0.0), np.ones(())))
    claims.judge(*risks, blur=slack_of(rows) - SLACK + 1e-13)
    shown = {"surviving": rows.median_reliability, "fraction": 1 - rows.median_reliability}
    _check_at_limit(
        claims.having(
            **shown, limit=0.5, mean_life=np.nan, blur=3e-16 * shown["surviving"] + _TINY
        ),
        "fraction",
        "median_reliability is {median_reliability}, but such a lot does not pass half the time",
    )
    claims.refute(~rows.has("median_reliability"), "median_reliability is empty")


def _to_median(rows: Block) -> Floats:
    """The change of log time at which the risk reaches its limit."""

    def keeps(steps: Floats) -> Mask:
        lots = _sample(rows.replace(later=steps * _STEP))
        return lots.passing(rows.k, rows.n, rows.limit) <= rows.limit

    reach = np.full(rows.dims, 2048 / _STEP)
    return first_true(keeps, -reach, reach) * _STEP


def _check_confidence(claims: Claims) -> None:
    check_confidence(claims, _bad_lots(claims.rows))


def _check_solved(claims: Claims, name: str) -> None:
    """A solved time, life or fraction is where the risk is at its limit, if a float can hold it."""
    planned, planless = claims.planned, claims.planless
    template = f"{name} is {{{name}}}, which does not give the confidence exactly"
    _check_at_limit(planned.having(blur=1e-14 * planned.rows.fraction), name, template)
    ends = {"time": (_HUGE, _TINY), "life": (_TINY, _HUGE), "fraction": (1 - 1e-15, _TINY)}[name]
    safest, riskiest = (planless.rows.replace(**{name: end}) for end in ends)
    best, worst = (
        _excess(each.replace(surviving=1 - each.fraction), side)
        for each, side in ((safest, -1), (riskiest, 1))
    )
    planless.require(best + worst, (best > 1) | (worst <= 1), f"some {name} gives the confidence")
