"""The (n, k) part of a plan with two risk points, shared by `fixed` and `optimal`."""

from typing import TYPE_CHECKING

import numpy as np

from relplan._families.parts.lots import Lots, lots_at
from relplan._families.parts.phrases import law_line, risk_line
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged
from relplan._model.block import Block, Floats, Results
from relplan._model.columns import Column
from relplan._model.family import Row
from relplan._model.figures import number
from relplan._model.status import INFEASIBLE, OK, OVER_LIMIT, TIE
from relplan_kernels import laws

if TYPE_CHECKING:
    from relplan_kernels.fixed.choice import Plans

RELIABILITY = Column("reliability", "True reliability", "[0, 1]", share=True)


def both_lots(block: Block) -> tuple[Lots, Lots]:
    """The acceptable and the rejectable lots at the block's `time_ratio`."""
    ratio = block.time_ratio * block.acceleration
    good = lots_at(block, one_minus(block.r0), block.r0, ratio, good=True)
    return good, lots_at(block, one_minus(block.r1), block.r1, ratio, good=False)


def complete(block: Block) -> Results:
    """Solve for whichever of n and k is left out."""
    has_n, has_k = block.has("n"), block.has("k")
    return block.cases(
        (~has_n & ~has_k, _smallest), (~has_n, _with_k), (~has_k, _with_n), (True, _given)
    )


def _most(block: Block) -> Floats:
    return block.max_n if block.lacks("lot_size") else np.fmin(block.max_n, block.lot_size)


def _smallest(block: Block) -> Results:
    from relplan_kernels.fixed.choice import smallest_plans

    good, bad = both_lots(block)
    urns = good.urn(good.d_max), bad.urn(good.d_max)
    plans = smallest_plans(*urns, block.alpha, block.beta, _most(block))
    if not block.lacks("shape_max"):  # the worst good lot may fail more often than the best bad one
        plans.status[...] = np.where(good.p > bad.p, INFEASIBLE, plans.status)
    if good.ranged:
        _cover_range(plans, block, good, bad)
    return plans._asdict()


def _cover_range(plans: "Plans", block: Block, good: Lots, bad: Lots) -> None:
    """Enlarge the plans until they keep both risks at every dispersion in the range.

    A plan for the whole range is a plan for any two dispersions in it. So the search carries on
    from each plan that fails, at the dispersions where it fails, until one holds everywhere.
    """
    from relplan_kernels.fixed.choice import first_plans

    while True:
        plans.producer_risk[...], d0 = good.worst(plans.k, plans.n)
        plans.consumer_risk[...], d1 = bad.worst(plans.k, plans.n)
        status = judged((plans.producer_risk, block.alpha), (plans.consumer_risk, block.beta))
        failing = (plans.status == OK) & (status != OK)
        if not failing.any():
            return
        columns = (
            *good.urn(d0),
            *bad.urn(d1),
            block.alpha,
            block.beta,
            plans.n,
            plans.k,
            _most(block),
        )
        p0, q0, d0, p1, q1, d1, alpha, beta, n, k, most = (
            np.broadcast_to(column, failing.shape)[failing] for column in columns
        )
        later = first_plans((p0, q0, d0), (p1, q1, d1), alpha, beta, (n, k), most)
        for result, found in zip(plans, later, strict=True):
            result[failing] = found


def _with_k(block: Block) -> Results:
    good, bad = both_lots(block)
    n, _ = bad.least_n(block.k, block.beta, _most(block))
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
    return {"status": status, "n": n, "k": k, "producer_risk": producer, "consumer_risk": consumer}


def accept_probability(block: Block, reliability: Floats) -> Floats:
    """The OC curve at `shape` and `dispersion`. A finite lot is rounded as at the risk points."""
    nominal = block.replace(shape_max=np.nan, dispersion_max=np.nan)
    ratio = block.time_ratio * block.acceleration

    def passing(good: bool) -> Floats:
        lots = lots_at(nominal, one_minus(reliability), reliability, ratio, good)
        return laws.tails(block.k, block.n, *lots.urn(lots.d)).at_most

    return np.where(reliability > block.r1 * TIE, passing(good=True), passing(good=False))


def risk_points(row: Row) -> list[tuple[float, float]]:
    return [(row["r0"], 1 - row["alpha"]), (row["r1"], row["beta"])]


def risk_lines(row: Row) -> list[str]:
    def at(reliability: str, level: str) -> str:
        stated = row[f"{level.lower()}_percent"]
        also = "" if stated is None else f" ({level} {number(stated)}%)"
        return f"at reliability {number(row[reliability])}{also}"

    return [
        risk_line("Producer", row["producer_risk"], row["alpha"], at("r0", "AQL")),
        risk_line("Consumer", row["consumer_risk"], row["beta"], at("r1", "LTPD")),
        law_line(row, aged=(row.get("time_ratio") or 0) * row["acceleration"] != 1),
    ]
