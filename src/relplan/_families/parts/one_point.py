"""The arithmetic of `blife`: P(pass) <= 1 - confidence, solved for each quantity in turn."""

from collections.abc import Callable

import numpy as np

from relplan._families.parts.lots import Lots, lots_at, most_dispersion
from relplan._families.parts.peaks import highest
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged, nudged
from relplan._model.block import Block, Floats, Results
from relplan._model.status import OVER_LIMIT
from relplan_kernels import laws
from relplan_kernels.laws import Shares


def solve(block: Block) -> Results:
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


def _from_log_odds(x: Floats) -> Shares:
    return Shares(1 / (1 + np.exp(-x)), 1 / (1 + np.exp(x)))


def _log_odds(shares: Shares) -> Floats:
    odds: Floats = np.log(shares.p) - np.log(shares.q)
    return odds


def _bad_lots(b: Block) -> Lots:
    if b.lacks("mean_life"):
        return lots_at(b, b.fraction, one_minus(b.fraction), _ratio(b), good=False)

    def survival(shape: Floats) -> Floats:
        return -_log_odds(
            laws.failed_by(b.dist, shape, _life_position(b, shape) + np.log(_ratio(b)))
        )

    return Lots(
        *_from_log_odds(-_worst_shape(b, survival)), b.dispersion, most_dispersion(b), False
    )


def _needed(b: Block) -> Shares:
    """The (p, q) from which the plan gives the confidence, at every dispersion in the range."""

    def at(d: Floats) -> Shares:
        return laws.failure_probability(b.k, b.n, d, one_minus(b.confidence), b.confidence)

    most = most_dispersion(b)
    if most is b.dispersion:
        return at(most)
    return _from_log_odds(
        highest(lambda d: _log_odds(at(d)), b.dispersion, most, 0.05 / np.fmax(b.n, 1))[0]
    )


def _shown(b: Block) -> Shares:
    """The shares (failed, surviving) at `life` that a pass shows."""
    lots = lots_at(b, *_needed(b), 1 / _ratio(b), good=True)
    return Shares(lots.p, lots.q)


def _least_ratio(b: Block) -> Floats:
    p, q = _needed(b)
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
    """Rounded down, and kept inside (0, 1), so that 1 - confidence is never below the risk."""
    lots = _bad_lots(b)
    risk, d = lots.worst(b.k, b.n)
    confidence = laws.tails(b.k, b.n, *lots.urn(d)).above
    for _ in range(2):  # a float that is read as a decimal may lose half of the first step
        confidence = np.where(one_minus(confidence) < risk, np.nextafter(confidence, 0), confidence)
    return {"confidence": np.clip(confidence, 1e-300, np.nextafter(1, 0))}
