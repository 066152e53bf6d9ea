"""The numbers of a test in two stages: the search's inputs, and what a plan comes to."""

import numpy as np

from relplan._families.parts import two_point
from relplan._families.parts.columns import MOST_N
from relplan._families.parts.lots import lots_at
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged
from relplan._model.block import ABSENT, Block, Floats, Mask, Results
from relplan._model.status import INFEASIBLE, OK, OVER_LIMIT, TIE
from relplan_kernels import double, laws

PARTS = double.Plans._fields
MOST_FIXED_N, MOST_FIXED_K = 10**6, 100
"""The largest fixed plan for which the search is made. Its work grows about as k^4."""

_FORCED_STRETCH = 10
"""For a plan that breaks a risk anyway. More units would lower that risk for ever, by ever less."""

_LESS = 1 - 1e-9  # a risk that is no lower than this share of another is as good as equal


def solve(b: Block) -> Results:
    fixed = b.cases((b.has("r0"), fixed_plan))
    b = b.replace(**{f"fixed_{name}": fixed.get(name, ABSENT) for name in ("n", "k", "status")})
    small = (b.fixed_status == OK) & (b.fixed_n <= MOST_FIXED_N) & (b.fixed_k <= MOST_FIXED_K)
    results = b.cases((b.has("n"), _evaluated), (small, _designed), (True, _planless))
    return results | {"fixed_n": np.where(b.fixed_status == OK, b.fixed_n, np.nan)}


def fixed_plan(b: Block) -> Results:
    """The smallest plan in one stage, whatever `max_n` is."""
    return two_point.complete(b.replace(n=ABSENT, k=ABSENT, max_n=float(MOST_N)))


def outcomes(b: Block, reliability: Floats, of_failing: bool) -> double.Outcomes:
    """What the block's plan does with lots of this reliability."""
    ratio = b.time_ratio * b.acceleration
    lots = lots_at(b, one_minus(reliability), reliability, ratio, of_failing)
    plans = double.Plans(*(b.columns[name] for name in PARTS))
    return double.outcomes(plans, lots.urn(lots.d), of_failing)


def _planless(b: Block) -> Results:
    return {"status": np.where(b.fixed_status == INFEASIBLE, INFEASIBLE, OVER_LIMIT)}


def _evaluated(b: Block) -> Results:
    """With no r0, the consumer's risk alone decides the status."""
    good, bad = outcomes(b, b.r0, of_failing=True), outcomes(b, b.r1, of_failing=False)
    status = judged((good.risk, b.alpha), (bad.risk, b.beta))
    return {name: b.columns[name] for name in PARTS} | {
        "producer_risk": good.risk,
        "consumer_risk": bad.risk,
        "expected_n_good": good.expected_n,
        "expected_n_bad": bad.expected_n,
        "status": np.where(b.has("n"), status, OVER_LIMIT),
    }


def _designed(b: Block) -> Results:
    b = b.replace(most_n=np.minimum(np.floor(b.stretch * b.fixed_n * TIE), b.max_n))
    competes = (b.fixed_n <= b.most_n) & ~(b.reject1 <= b.fixed_k)
    plans = _best(b.replace(fixed_n=np.where(competes, b.fixed_n, np.nan)))
    forced = b.has("reject1") & np.isnan(plans["n"])
    plans = _overlaid(plans, b.cases((forced, _for_the_consumer)), forced)
    return _evaluated(b.filled(**plans))


def _overlaid(plans: Results, others: Results, where: Mask) -> Results:
    return plans | {name: np.where(where, each, plans[name]) for name, each in others.items()}


def _best(b: Block) -> Results:
    good, bad = two_point.both_lots(b)
    urns, single = (good.urn(good.d), bad.urn(bad.d)), (b.fixed_n, b.fixed_k)
    return double.best_plans(*urns, (b.alpha, b.beta), b.reject1, b.most_n, single)._asdict()


def _for_the_consumer(b: Block) -> Results:
    """Where reject1 lets no plan keep both risks: the one with the least producer's risk.

    The search is repeated with other limits on that risk: by turns just below the least so far,
    which ends it if there is no such plan, and halfway to the most that is known to be too low.
    """
    _, bad = two_point.both_lots(b)
    b = b.replace(most_n=np.minimum(b.most_n, _FORCED_STRETCH * b.fixed_n))
    n = np.broadcast_to(laws.least_n(0.0, *bad.urn(bad.d), b.beta, b.most_n)[0], b.dims)
    plans = double.Plans(n, 0 * n, b.reject1 + 0 * n, n, 0 * n)._asdict()
    b, too_low, halving = b.replace(fixed_n=ABSENT), b.alpha, False
    while True:
        below = outcomes(b.replace(**plans), b.r0, of_failing=True).risk * _LESS
        if not (unsettled := below > too_low).any():
            return plans
        limit = np.sqrt(too_low) * np.sqrt(below) if halving else below
        found = b.replace(alpha=limit).cases((unsettled, _best))
        better = ~np.isnan(found["n"])
        plans = _overlaid(plans, found, better)
        too_low, halving = np.where(unsettled & ~better, limit, too_low), not halving
