"""The arithmetic of `blife`: P(pass) <= 1 - confidence, solved for each quantity in turn."""

from collections.abc import Callable

import numpy as np

from relplan._families.parts.lots import Lots, lots_at, lots_failing
from relplan._families.parts.peaks import highest
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.showing import (
    by_lot_count,
    confidence_against,
    from_log_odds,
    log_odds,
    shares_ruled_out,
)
from relplan._model.block import Block, Floats, Results
from relplan._model.status import OVER_LIMIT
from relplan_kernels import laws
from relplan_kernels.laws import Shares


def solve(block: Block) -> Results:
    return by_lot_count(_solve, block)


def _solve(block: Block) -> Results:
    by_tolerance = block.has("tolerance") & ~block.has("confidence")
    solved = block.cases((by_tolerance, _from_tolerance), (~block.has("n"), _sized), (True, _other))
    risk = solved.pop("consumer_risk")
    plan = block.filled(**solved)
    median = _median_plan(plan)
    status = judged((risk, one_minus(plan.confidence)))
    if not block.lacks("tolerance"):
        status = np.maximum(status, judged((consumer_risk(median), median.confidence)))
    return solved | {
        "consumer_risk": risk,
        "median_reliability": _shown(median).q,
        "status": np.where(plan.has("n"), status, OVER_LIMIT),
    }


def fraction_at_mean(b: Block) -> Floats:
    fraction = laws.failed_by(b.dist, b.shape, laws.log_mean(b.dist, b.shape)).p
    return np.minimum(fraction, np.nextafter(1, 0))


def consumer_risk(b: Block) -> Floats:
    return _bad_lots(b).risk(b.k, b.n)


def _with_risk(block: Block, solved: Results) -> Results:
    return solved | {"consumer_risk": consumer_risk(block.filled(**solved))}


def _other(block: Block) -> Results:
    return _with_risk(block, _missing(block))


def _missing(block: Block) -> Results:
    return block.cases(
        (~block.has("n"), _n),
        (~block.has("time"), _time),
        (~block.has("life"), _life),
        (~block.has("fraction"), _fraction),
        (~block.has("confidence"), _confidence),
    )


def _median_plan(b: Block) -> Block:
    """Meeting a tolerance is showing that fraction with 50% confidence."""
    return b.replace(fraction=b.tolerance, confidence=0.5, mean_life=np.nan)


def _from_tolerance(b: Block) -> Results:
    """The confidence is that of the test which meets the tolerance exactly: equation 10."""
    median = _median_plan(b)
    solved = _missing(median)
    exact = _time(median.filled(**solved))
    return _with_risk(b, solved | _confidence(b.filled(**solved).replace(**exact)))


def _ratio(b: Block) -> Floats:
    return b.time / b.life * b.acceleration


def _life_position(b: Block, shape: Floats) -> Floats:
    """Where `life` lies on the log-time axis of a lot that just fails the requirement."""
    position = laws.log_time(b.dist, shape, b.fraction, one_minus(b.fraction))
    if not b.lacks("mean_life"):
        return np.where(b.has("mean_life"), laws.log_mean(b.dist, shape), position)
    return position


def _worst_shape(b: Block, height: Callable[[Floats], Floats]) -> Floats:
    """The maximum over the range of shapes. Only a mean life can put it inside the range."""
    if b.lacks("shape_max"):
        return height(b.shape)
    most = np.fmax(b.shape, b.shape_max)
    if not b.lacks("mean_life"):
        return highest(height, b.shape, most)[0]
    return np.maximum(height(b.shape), height(most))


def _bad_lots(b: Block) -> Lots:
    if b.lacks("mean_life"):
        return lots_at(b, b.fraction, one_minus(b.fraction), _ratio(b), good=False)

    def survival(shape: Floats) -> Floats:
        return -log_odds(
            laws.failed_by(b.dist, shape, _life_position(b, shape) + np.log(_ratio(b)))
        )

    return lots_failing(b, *from_log_odds(-_worst_shape(b, survival)), good=False)


def _shown(b: Block) -> Shares:
    """The shares (failed, surviving) at `life` that a pass shows."""
    lots = lots_at(b, *shares_ruled_out(b), 1 / _ratio(b), good=True)
    return Shares(lots.p, lots.q)


def _least_ratio(b: Block) -> Floats:
    p, q = shares_ruled_out(b)
    return np.exp(_worst_shape(b, lambda s: laws.log_time(b.dist, s, p, q) - _life_position(b, s)))


def _kept(b: Block, name: str, value: Floats, direction: int) -> Results:
    def risk(value: Floats) -> Floats:
        return consumer_risk(b.replace(**{name: value}))

    return {name: nudged(value, direction, risk, one_minus(b.confidence))[0]}


def _n(b: Block) -> Results:
    return {"n": _sized(b)["n"]}


def _sized(b: Block) -> Results:
    n, risk = _bad_lots(b).least_n(b.k, one_minus(b.confidence), b.max_n)
    return {"n": n, "consumer_risk": risk}


def _time(b: Block) -> Results:
    return _kept(b, "time", _least_ratio(b) * b.life / b.acceleration, +1)


def _life(b: Block) -> Results:
    return _kept(b, "life", b.time * b.acceleration / _least_ratio(b), -1)


def _fraction(b: Block) -> Results:
    return _kept(b, "fraction", _shown(b).p, +1)


def _confidence(b: Block) -> Results:
    return {"confidence": confidence_against(_bad_lots(b), b)}
