"""The arithmetic of `rate`: Q(k + 1, service time / MTBF) <= 1 - confidence.

A gamma prior adds its time to the service time, and its failures to k in place of the 1.
"""

import numpy as np

from relplan._families.parts.columns import MOST_N
from relplan._families.parts.galloping import least_whole
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.showing import as_confidence
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.status import OVER_LIMIT, TIE
from relplan_kernels import laws
from relplan_kernels.rows import some

BILLION = 1e9
MOST_K = 1e8


def solve(block: Block) -> Results:
    b = block.replace(mtbf=np.fmax(block.mtbf, BILLION / block.fit / TIE))
    b = b.filled(prior_failures=1.0, prior_time=0.0)
    solved = b.cases(
        (~b.has("time"), _time),
        (~b.has("mtbf"), _mtbf),
        (~b.has("n"), _n),
        (~b.has("confidence"), _confidence),
        (~b.has("k"), _k),
        (True, lambda b: {"doubt": _doubt(b)}),
    )
    doubt, plan = solved.pop("doubt"), b.filled(**solved)
    status = judged((doubt, one_minus(plan.confidence)))
    failures = np.where(plan.k > 0, plan.k, np.nan)
    fewest = laws.gamma_quantile(failures, one_minus(plan.confidence), plan.confidence)
    service = _service(plan)
    return solved | {
        "consumer_risk": doubt if block.lacks("prior_time") else passing(plan, plan.mtbf),
        "estimate": service / failures,
        "upper_mtbf": service / fewest,
        "status": np.where(np.isnan(doubt), OVER_LIMIT, status),
    }


def passing(b: Block, mtbf: Floats) -> Floats:
    return laws.gamma_tails(b.k + 1, _service(b) / mtbf).q


def _service(b: Block) -> Floats:
    return b.n * b.acceleration * b.time


def _belief(b: Block) -> laws.Shares:
    """The confidence that the plan gives, and one less that."""
    return laws.gamma_tails(b.prior_failures + b.k, (b.prior_time + _service(b)) / b.mtbf)


def _doubt(b: Block) -> Floats:
    return _belief(b).q


def _mtbfs_needed(b: Block) -> Floats:
    return laws.gamma_quantile(b.prior_failures + b.k, b.confidence, one_minus(b.confidence))


def _service_needed(b: Block) -> Floats:
    return np.maximum(b.mtbf * _mtbfs_needed(b) - b.prior_time, 0)


def _kept(b: Block, name: str, value: Floats, direction: int) -> Results:
    def doubt(value: Floats) -> Floats:
        return _doubt(b.replace(**{name: value}))

    kept = nudged(value, direction, doubt, one_minus(b.confidence))
    return dict(zip((name, "doubt"), kept, strict=True))


def _time(b: Block) -> Results:
    needed = _service_needed(b)
    time = needed / (b.n * b.acceleration)
    underflows = (time < 1e-300) & ((needed > 0) | (b.prior_time == 0))
    return _kept(b, "time", np.where(underflows, np.nan, time) if some(underflows) else time, +1)


def _mtbf(b: Block) -> Results:
    found = _kept(b, "mtbf", (b.prior_time + _service(b)) / _mtbfs_needed(b), -1)
    return found | {"fit": BILLION / found["mtbf"]}


def _n(b: Block) -> Results:
    """The quantile is right to well within 1e-9, so only a near tie needs a second look."""
    n = np.maximum(np.ceil(_service_needed(b) / (b.time * b.acceleration) * (1 - 1e-9)), 1)
    doubt = _doubt(b.replace(n=n))
    if some(short := doubt > one_minus(b.confidence) * TIE):
        n = n + short
        doubt = _doubt(b.replace(n=n))
    return {"n": n, "doubt": np.where(n <= MOST_N, doubt, np.nan)}


def _confidence(b: Block) -> Results:
    confidence, doubt = _belief(b)
    return {"confidence": as_confidence(confidence, doubt), "doubt": doubt}


def _k(b: Block) -> Results:
    from scipy.special import ndtri

    mtbfs, limit = (b.prior_time + _service(b)) / b.mtbf, one_minus(b.confidence) * TIE
    guess = mtbfs - ndtri(b.confidence) * np.sqrt(mtbfs) - b.prior_failures + 0.5

    def too_many(k: Floats) -> Mask:
        confidence, doubt = _belief(b.replace(k=k))
        return np.where(b.confidence < 0.5, confidence * TIE < b.confidence, doubt > limit)

    k = np.maximum(least_whole(too_many, guess, 0, MOST_K + 1) - 1, 0)
    return {"k": k, "doubt": _doubt(b.replace(k=np.where(k <= MOST_K, k, np.nan)))}
