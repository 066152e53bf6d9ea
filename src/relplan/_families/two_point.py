"""The (n, k) part of a plan with two risk points, shared by `fixed` and `optimal`."""

import numpy as np

from relplan import _maths
from relplan._block import Block, Floats, Results
from relplan._columns import Column
from relplan._families.lots import Lots, lots_at
from relplan._families.shared import judged, law_line, risk_line
from relplan._family import INFEASIBLE, OK, OVER_LIMIT, TIE, Row
from relplan._rounding import number

RELIABILITY = Column("reliability", "True reliability", "[0, 1]")

_ANSWER = ("status", "n", "k", "producer_risk", "consumer_risk")
_smallest_plan_from = _maths.row_kernel("fixed", "smallest_plan", len(_ANSWER))


def both_lots(block: Block) -> tuple[Lots, Lots]:
    """The acceptable and the rejectable lots at the block's `time_ratio`."""
    ratio = block.time_ratio * block.acceleration
    good = lots_at(block, 1 - block.r0, block.r0, ratio, good=True)
    return good, lots_at(block, 1 - block.r1, block.r1, ratio, good=False)


def complete(block: Block) -> Results:
    """Solve for whichever of n and k is left out."""
    has_n, has_k = block.has("n"), block.has("k")
    return block.cases(
        (~has_n & ~has_k, _smallest), (~has_n, _with_k), (~has_k, _with_n), (True, _given)
    )


def _most(block: Block) -> Floats:
    return np.fmin(block.max_n, block.columns.get("lot_size", np.nan))


def _smallest(block: Block) -> Results:
    from relplan_kernels.searches import smallest_plans

    good, bad = both_lots(block)
    limits, most = (block.alpha, block.beta), _most(block)
    answer = smallest_plans((*good[:2], good.d_max), (*bad[:2], good.d_max), *limits, most)
    if not block.lacks("shape_max"):  # the worst good lot may fail more often than the best bad one
        answer[0] = np.where(good.p > bad.p, INFEASIBLE, answer[0])
    # A plan for the whole range is a plan for any two dispersions in it. So carry on the search
    # from each plan that fails, at the dispersions where it fails, until one holds everywhere.
    while good.ranged:
        status, n, k = answer[:3]
        (answer[3], d0), (answer[4], d1) = good.worst(k, n), bad.worst(k, n)
        failing = (status == OK) & (judged((answer[3], block.alpha), (answer[4], block.beta)) != OK)
        if not failing.any():
            break
        columns = (*good[:2], d0, *bad[:2], d1, *limits, n, k, most)
        answer[:, failing] = _smallest_plan_from(
            *(np.broadcast_to(c, n.shape)[failing] for c in columns)
        )
    return dict(zip(_ANSWER, answer, strict=True))


def _with_k(block: Block) -> Results:
    good, bad = both_lots(block)
    n = bad.least_n(block.k, block.beta, _most(block))
    results = _evaluated(block, good, bad, block.k, n)
    never = (bad.d < 0) & (bad.p <= block.k)  # the lot holds too few bad units to fail the test
    planless = np.where(never, INFEASIBLE, OVER_LIMIT)
    return results | {"status": np.where(np.isnan(n), planless, results["status"])}


def _with_n(block: Block) -> Results:
    good, bad = both_lots(block)
    k = np.minimum(good.tightest_k(block.n, block.alpha), bad.tightest_k(block.n, block.beta))
    return _evaluated(block, good, bad, np.maximum(k, 0), block.n)


def _given(block: Block) -> Results:
    return _evaluated(block, *both_lots(block), block.k, block.n)


def _evaluated(block: Block, good: Lots, bad: Lots, k: Floats, n: Floats) -> Results:
    producer, consumer = good.risk(k, n), bad.risk(k, n)
    status = judged((producer, block.alpha), (consumer, block.beta))
    return dict(zip(_ANSWER, (status, n, k, producer, consumer), strict=True))


def accept_probability(block: Block, reliability: Floats) -> Floats:
    """The OC curve at `shape` and `dispersion`. A finite lot is rounded as at the risk points."""
    nominal = block.replace(shape_max=np.nan, dispersion_max=np.nan)
    ratio = block.time_ratio * block.acceleration
    curves = [
        _maths.tails(
            block.k, block.n, *lots_at(nominal, 1 - reliability, reliability, ratio, good)[:3]
        )[0]
        for good in (True, False)
    ]
    return np.asarray(np.where(reliability > block.r1 * TIE, curves[0], curves[1]))


def risk_points(row: Row) -> list[tuple[float, float]]:
    return [(row["r0"], 1 - row["alpha"]), (row["r1"], row["beta"])]


def risk_lines(row: Row) -> list[str]:
    return [
        risk_line(
            "Producer", row["producer_risk"], row["alpha"], f"at reliability {number(row['r0'])}"
        ),
        risk_line(
            "Consumer", row["consumer_risk"], row["beta"], f"at reliability {number(row['r1'])}"
        ),
        law_line(row),
    ]
