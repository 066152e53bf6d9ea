"""The check of `rate`: Poisson sums for the test, and SciPy's gamma law for a prior."""

import numpy as np
import scipy

from relplan._model.block import Block, Floats, Mask
from relplan._model.claims import SLACK, Claims
from relplan._model.status import OK
from relplan._recheck.compiled import poisson
from relplan._recheck.mtbf import MOST_FAILURES, check_over_limit
from relplan._recheck.one_point import slack_of

_MOST_N = 1e8
_NEAR = 1e-9


def check_rate(claims: Claims) -> None:
    rows = claims.rows
    claims = claims.having(limit=1 - rows.confidence, goal=np.fmax(rows.mtbf, 1e9 / rows.fit))
    unknown = {"mtbf", "confidence", "time", "n", "k"}.difference(claims.given)
    planned, planless = claims.planned, claims.planless
    _check_results(planned)
    if unknown <= {"k"}:
        blur = slack_of(planned.rows) - SLACK * planned.rows.lacks("prior_time") + 1e-13
        risk = planned.rows.consumer_risk if rows.lacks("prior_time") else _doubt(planned.rows)[0]
        planned.judge((risk, planned.rows.limit), blur=blur)
    else:
        planned.refute(planned.rows.status != OK, "status is {status}, but no plan was given")
    for name in unknown:
        _check_solved(planned, name)
    too_many: Mask = np.asarray(False)
    if "n" in unknown:
        too_many = _fails(planless.rows.replace(n=_MOST_N))
    elif "k" in unknown:
        too_many = _holds(planless.rows.replace(k=MOST_FAILURES))
    check_over_limit(planless, too_many)


def _service(rows: Block) -> Floats:
    return rows.n * rows.time * rows.acceleration


def _doubt(rows: Block) -> list[Floats]:
    """One less the confidence that the plan gives, and that confidence."""
    if rows.lacks("prior_time"):
        return poisson(rows.k, _service(rows) / rows.goal)
    seen = rows.prior_failures + rows.k, (rows.prior_time + _service(rows)) / rows.goal
    return [scipy.special.gammaincc(*seen), scipy.special.gammainc(*seen)]


def _holds(rows: Block) -> Mask:
    """Whether the plan gives the confidence, with the benefit of the slack."""
    risk, confidence = _doubt(rows)
    return (risk <= rows.limit * (1 + slack_of(rows))) & (confidence > 0)


def _fails(rows: Block) -> Mask:
    """Whether it does not, likewise."""
    risk, confidence = _doubt(rows)
    small = rows.confidence < 0.5
    near = np.where(small, confidence < rows.confidence * (1 + SLACK), True)
    return (risk > rows.limit * (1 - slack_of(rows))) & near


def _check_results(claims: Claims) -> None:
    rows = claims.rows
    claims.compare(consumer_risk=poisson(rows.k, _service(rows) / rows.goal)[0])
    claims.where(rows.k == 0).expect_empty("estimate", "upper_mtbf")
    failed = claims.where(rows.k > 0)
    failed.compare(estimate=_service(failed.rows) / failed.rows.k)
    tested = failed.where(failed.rows.time > 0)
    rows = tested.rows
    fewer, more = poisson(rows.k - 1, _service(rows) / rows.upper_mtbf)
    slack = 10 * slack_of(rows)
    agrees = np.abs(np.where(fewer < more, fewer / rows.confidence, more / rows.limit) - 1) <= slack
    tested.refute(~agrees, "upper_mtbf is {upper_mtbf}, which is not the bound")
    failed.where(failed.rows.time == 0).compare(upper_mtbf=np.zeros(()))


def _check_solved(claims: Claims, name: str) -> None:
    """The value gives the confidence, and one that claims a little more does not."""
    rows = claims.rows
    safer = riskier = rows
    at_end: Mask = np.asarray(False)
    if name == "confidence":
        risk, confidence = _doubt(rows)
        agrees = np.abs(risk - rows.limit) <= 10 * SLACK * risk + 3e-16
        agrees &= np.abs(confidence - rows.confidence) <= 10 * SLACK * confidence + 1e-290
        claims.refute(~agrees, "confidence is {confidence}, but comes to {right}", right=confidence)
        return
    if name == "mtbf":
        claims.compare(fit=1e9 / rows.mtbf)
        safer, riskier = (rows.replace(goal=rows.goal * (1 + side * _NEAR)) for side in (-1, 1))
    elif name == "time":
        safer, riskier = (rows.replace(time=rows.time * (1 + side * _NEAR)) for side in (1, -1))
        at_end = rows.time == 0
    elif name == "n":
        riskier, at_end = rows.replace(n=rows.n - 1), rows.n == 1
    else:
        riskier = rows.replace(k=rows.k + 1)
    forced = (name == "k") & (rows.k == 0)
    claims.refute(
        ~_holds(safer) & ~forced, f"{name} is {{{name}}}, which does not give the confidence"
    )
    claims.refute(~_fails(riskier) & ~at_end, f"{name} is {{{name}}}, but a bolder one would do")
