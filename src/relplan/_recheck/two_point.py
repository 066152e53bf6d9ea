"""The check of an (n, k) at a stated test time, for `fixed` and `optimal`."""

import numpy as np

from relplan._model.block import Block, Floats
from relplan._model.claims import SLACK, Claims
from relplan._model.status import INFEASIBLE, OK
from relplan._recheck.compiled import Box, Lots, largest_plan, overlap
from relplan._recheck.lives import age_at, lots_of


def with_lots(claims: Claims, log_ratio: Floats) -> Claims:
    """Add the columns that `both_lots` reads, for a test of so many times the life."""
    rows = claims.rows
    columns: dict[str, Floats] = {}
    for name in ("r0", "r1"):
        left = rows.columns[name]

        def age(shape: Floats, left: Floats = left) -> Floats:
            return age_at(rows.dist, shape, 1 - left, left) + log_ratio + np.log(rows.acceleration)

        lots = lots_of(rows, age, good=name == "r0")
        columns |= {f"{name}_{part}": values for part, values in lots._asdict().items()}
    return claims.having(**columns, slack=slack_of(rows))


def slack_of(rows: Block) -> Floats:
    """A float holds 1 - r0 only to 1e-16, and a risk moves by a multiple of that share of it."""
    blur: Floats = 2e-15 * np.sqrt(np.fmax(rows.k, 0) + 1) / (1 - rows.r0)
    return np.asarray(SLACK + blur.clip(max=0.1))


def both_lots(rows: Block) -> tuple[Lots, Lots]:
    good, bad = (
        Lots(*(rows.columns[f"{r}_{part}"] for part in Lots._fields)) for r in ("r0", "r1")
    )
    return good, bad


def tight_limits(rows: Block) -> tuple[Floats, Floats]:
    """A plan that keeps these clearly keeps the risks."""
    return rows.alpha * (1 - rows.slack), rows.beta * (1 - rows.slack)


def check_risks(claims: Claims) -> None:
    rows = claims.rows
    (good, bad), k, n = both_lots(rows), rows.k, rows.n
    claims.compare(
        rows.slack,
        producer_risk=good.mirrored.worst(n - k - 1, n, rows.producer_risk, rows.slack),
        consumer_risk=bad.worst(k, n, rows.consumer_risk, rows.slack),
    )
    claims.judge((rows.producer_risk, rows.alpha), (rows.consumer_risk, rows.beta))
    if "n" not in claims.given:
        claims.refute(n > _most(rows), "n is {n}, which is above its limit")
    if "n" not in claims.given or "k" not in claims.given:
        claims.refute(k >= n, "k is {k}, so every lot would pass")


def check_counts(claims: Claims) -> None:
    """Rows `with_lots`: their risks, and that what was solved for is the best."""
    check_risks(claims.planned)
    if "n" in claims.given:
        claims.planless.refute(True, "status is {status}, but n was given")
        if "k" not in claims.given:
            _check_k(claims.planned)
    elif "k" in claims.given:
        _check_n(claims)
    else:
        planned, infeasible = claims.planned, claims.rows.status == INFEASIBLE
        planned.refute(planned.rows.status != OK, "status is {status}, but no plan was given")
        _check_k(planned)
        _check_none_smaller(claims.where(~infeasible))
        check_overlap(claims.planless)


def _most(rows: Block) -> Floats:
    return rows.max_n if rows.lacks("lot_size") else np.minimum(rows.max_n, rows.lot_size)


def _check_k(claims: Claims) -> None:
    """The least that keeps the producer's risk, or else the most that keeps the consumer's."""
    rows = claims.rows
    (good, bad), (alpha, beta), k, n = both_lots(rows), tight_limits(rows), rows.k, rows.n
    fewer = good.failing(k - 1, n, alpha)
    claims.require(fewer, fewer > alpha, "k = {less} keeps the producer's risk too", less=k - 1)
    if (rows.status != OK).any():
        unkind = (k > 0) & (rows.consumer_risk > rows.beta * (1 + rows.slack))
        claims.refute(unkind, "a smaller k would be kinder to the consumer")
        more = bad.passing(k + 1, n, beta)
        best = (more > beta) | (rows.producer_risk <= rows.alpha * (1 + rows.slack))
        claims.require(more, best, "k = {more} keeps the consumer's risk too", more=k + 1)


def _check_n(claims: Claims) -> None:
    """With k given, it is the least that keeps the consumer's risk."""
    rows = claims.rows
    bad, beta, smaller = both_lots(rows)[1], tight_limits(rows)[1], np.fmin(rows.n - 1, _most(rows))
    risk = bad.passing(rows.k, smaller, beta)
    claims.require(risk, risk > beta, "n = {smaller} keeps the consumer's risk", smaller=smaller)
    unkept = rows.consumer_risk > rows.beta * (1 + rows.slack)
    claims.refute(unkept, "n is {n}, which does not keep the consumer's risk")
    never = (bad.d < 0) & (bad.p <= rows.k)
    claims.refute(never != (rows.status == INFEASIBLE), "status is {status}, unlike its lot's")


def _check_none_smaller(claims: Claims) -> None:
    rows = claims.rows
    box = Box(1, np.fmin(rows.n - 1, _most(rows)), 0, np.fmin(rows.k, np.inf))
    (good, bad), limits = both_lots(rows), tight_limits(rows)
    n, k = largest_plan(good._replace(d=good.most_d), bad._replace(d=bad.most_d), *limits, box)
    if not rows.lacks("dispersion_max"):  # a plan for the range is one for its top, and no larger
        n, k = np.where(n > 0, largest_plan(good, bad, *limits, Box(1, n, 0, k)), (n, k))
    claims.require(n, n == 0, "(n, k) = ({size}, {allowed}) keeps both risks", size=n, allowed=k)


def check_overlap(claims: Claims) -> None:
    """`infeasible` is claimed if, and only if, no sample at all would do."""
    rows = claims.rows
    (good, bad), claimed = both_lots(rows), rows.status == INFEASIBLE
    margin = 1 + np.where(claimed, -rows.slack, 100 * rows.slack)
    hopeless = overlap(good, bad, rows.alpha * margin, rows.beta * margin)
    crossed = (good.p >= bad.p * (1 - rows.slack * 1e-3)) & (not rows.lacks("shape_max"))
    crossed &= good.q <= bad.q * (1 + rows.slack)
    remote = (bad.p < 1e-12) | (good.q < 1e-290)  # no sample would see a failure, or a survivor
    unshown = claimed & ~hopeless & ~(crossed & (np.minimum(bad.p, good.q) > 1e-290))
    claims.leave(unshown & remote)
    claims.refute(unshown & ~remote, "a large enough sample tells the two lots apart")
    distinct = (good.p < bad.p) & (np.minimum(good.p, bad.q) > 1e-200) & (good.most_d > 1e-20)
    hopeless = (hopeless & distinct) | (crossed & (good.p > bad.p * (1 + rows.slack)))
    claims.refute(~claimed & hopeless, "status is {status}, but no sample would do")
