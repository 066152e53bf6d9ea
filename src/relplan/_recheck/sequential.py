"""The check of `sequential`: what the lines do, and that no narrower ones keep both risks."""

import numpy as np

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import SLACK, Claims
from relplan._model.status import OK
from relplan._recheck.bisection import first_true
from relplan._recheck.compiled import outcomes
from relplan._recheck.mtbf import MOST_FAILURES, can_keep_both, check_over_limit, least_exposure

_INTERCEPTS = "accept_intercept", "reject_intercept"
_STEP = 0.001  # of a solved intercept, in rejectable MTBFs
_MOST_K, _SPARE = 3000, 0.3
_ACCEPT, _REJECT, _CONTINUE = range(3)


def check_sequential(claims: Claims) -> None:
    planned, planless = claims.planned, claims.planless
    _check_results(planned)
    if "elapsed" in claims.given:
        _check_decision(planned)
    if free := [name for name in _INTERCEPTS if name not in claims.given]:
        _check_narrowest(planned, free)
        _leave_if_unkind(planned.where(planned.rows.consumer_risk > planned.rows.beta), free)
    fixed_k = _fixed_k(planless.rows, -SLACK)
    too_many = fixed_k > MOST_FAILURES
    if "k" not in claims.given and "max_time" not in claims.given:
        too_many = fixed_k + np.ceil(_SPARE * (fixed_k + 1)) > _MOST_K
    check_over_limit(planless, too_many)


def _fixed_k(rows: Block, margin: float) -> Floats:
    most = np.full(rows.dims, MOST_FAILURES)
    return first_true(lambda k: can_keep_both(rows, k, margin), 0, most)


def _at(rows: Block, mtbf: Floats) -> list[Floats]:
    """P(accept), P(reject) and the mean test time."""
    unit = mtbf / rows.acceleration
    lines = (rows.columns[name] / unit for name in ("slope", *_INTERCEPTS))
    accept, reject, time = outcomes(*lines, rows.k, rows.max_time / unit)
    return [accept, reject, time * unit]


def _check_results(claims: Claims) -> None:
    rows = claims.rows
    consumer, _, bad_time = _at(rows, rows.min_mtbf)
    _, producer, good_time = _at(rows, rows.min_mtbf * rows.discrimination)
    claims.compare(
        producer_risk=_unless_tiny(producer, rows.producer_risk),
        consumer_risk=_unless_tiny(consumer, rows.consumer_risk),
        expected_time_good=good_time,
        expected_time_bad=bad_time,
    )
    claims.judge((rows.producer_risk, rows.alpha), (rows.consumer_risk, rows.beta))
    if "true_mtbf" in claims.given:
        accept, _, time = _at(rows, rows.true_mtbf)
        claims.compare(accept_prob=_unless_tiny(accept, rows.accept_prob), expected_time=time)
    else:
        claims.expect_empty("accept_prob", "expected_time")
    unit = rows.min_mtbf / rows.acceleration
    one, other = (least_exposure(_fixed_k(rows, m), rows.beta) * unit for m in (-SLACK, SLACK))
    claims.compare(fixed_time=np.fmin(np.fmax(rows.fixed_time, other), one))  # one k, but for ties


def _unless_tiny(chance: Floats, stored: Floats) -> Floats:
    """Each step drops terms below 1e-24, so chances agree if they differ by less than their sum."""
    return np.where(np.abs(chance - stored) < 1e-20, stored, chance)


def _check_decision(claims: Claims) -> None:
    rows = claims.rows
    line = rows.slope * rows.failures
    noise = 1e-12 * (line + rows.elapsed)
    early = (rows.failures > 0) & (rows.elapsed - noise <= line - rows.reject_intercept)
    late = rows.elapsed + noise >= np.minimum(line + rows.accept_intercept, rows.max_time)
    right = np.select([early | (rows.failures > rows.k), late], [_REJECT, _ACCEPT], _CONTINUE)
    claims.refute(rows.decision != right, "decision is not that of its lines")


def _leave_if_unkind(claims: Claims, free: list[str]) -> None:
    """Other intercepts would keep the consumer's risk. Release 0.1.0 wrote such rows."""
    rows = claims.rows
    strictest = dict(zip(_INTERCEPTS, (rows.max_time, np.zeros(())), strict=True))
    risk = _at(rows.replace(**{name: strictest[name] for name in free}), rows.min_mtbf)[0]
    claims.leave((risk <= rows.beta * (1 - SLACK)) & (rows.status != OK))


def _check_narrowest(claims: Claims, free: list[str]) -> None:
    """Raising an intercept lowers one risk and raises the other, so raise each in turn."""
    rows = claims.rows
    step = _STEP * rows.min_mtbf / rows.acceleration
    useless = dict(zip(_INTERCEPTS, (rows.max_time, rows.slope * rows.k), strict=True))
    most = {
        name: np.where(rows.status == OK, rows.columns[name], useless[name] + step) / step
        for name in free
    }
    steps = {name: np.full(rows.dims, float(name == "accept_intercept")) for name in free}

    def keeps(name: str, tried: dict[str, Floats]) -> Mask:
        lines = rows.replace(**{each: count * step for each, count in tried.items()})
        if name == "accept_intercept":
            return _at(lines, rows.min_mtbf)[0] <= rows.beta * (1 - SLACK)
        return _at(lines, rows.min_mtbf * rows.discrimination)[1] <= rows.alpha * (1 - SLACK)

    rising = np.ones(rows.dims, bool)
    while rising.any():
        before = dict(steps)
        for name in free:
            top = np.where(rising, np.minimum(np.rint(most[name]), 2.0**52), -1)
            found = first_true(lambda n, e=name: keeps(e, steps | {e: n}), steps[name], top)  # type: ignore[misc]
            steps[name] = np.where(rising, np.where(found <= top, found, np.nan), steps[name])
        rising = np.any([steps[name] > before[name] for name in free], axis=0)
    narrower = np.any([steps[name] < most[name] - 0.5 for name in free], axis=0)
    works = keeps(_INTERCEPTS[0], steps) & keeps(_INTERCEPTS[1], steps)
    claims.refute(works & (narrower | (rows.status != OK)), "narrower lines keep both risks")
