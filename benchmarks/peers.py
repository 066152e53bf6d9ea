"""Other libraries, on the same questions. SurPyval is optional: `pip install surpyval`."""

import numpy as np
from scipy import stats

import relplan
from yardstick import fastest, scatter

HEADINGS = ("Task", "relplan, a second", "Peer, a second", "Ratio", "Answers")


def compared(task, ours, peer, sizes, agreement):
    (our_time, our_answer), (peer_time, peer_answer) = fastest(ours), fastest(peer, repeats=1)
    rates = sizes[0] / our_time, sizes[1] / peer_time
    ratio = rates[0] / rates[1]
    shown = f"{ratio:,.0f}x" if ratio > 10 else f"{ratio:.2g}x"
    return task, *(f"{rate:,.0f}" for rate in rates), shown, agreement(our_answer, peer_answer)


def differing(ours, theirs):
    return f"{sum(a != b for a, b in zip(ours, theirs, strict=False))} of {len(theirs)} differ"


def largest_gap(ours, theirs):
    return f"within {np.abs(theirs / ours[: len(theirs)] - 1).max():.0e}"


def rows():
    rng, size = np.random.default_rng(0), 200_000
    k, n, p, d = (
        rng.integers(0, 10, size),
        rng.integers(20, 300, size),
        rng.uniform(0.01, 0.1, size),
        rng.uniform(1e-4, 0.01, size),
    )
    few = slice(3000)
    yield compared(
        "CDF, against `scipy.stats.betabinom`",
        lambda: relplan.betabinom_cdf(k, n, p, d),
        lambda: stats.betabinom.cdf(k[few], n[few], p[few] / d[few], (1 - p[few]) / d[few]),
        (size, few.stop),
        largest_gap,
    )
    yield compared(
        "CDF at d = 0, against `scipy.stats.binom`",
        lambda: relplan.betabinom_cdf(k, n, p),
        lambda: stats.binom.cdf(k, n, p),
        (size, size),
        largest_gap,
    )
    try:
        from surpyval import test_planning as surpyval
    except ImportError:
        yield "SurPyval is not installed", "", "", "", ""
        return
    asked = scatter("fixed-scatter", rng).drop("dispersion").head(size)
    sample = asked.head(200).to_dicts()

    def their_plans():
        plans = (
            surpyval.demonstration_plan(
                row["r1"],
                row["r0"],
                alpha_ci=row["beta"],
                producer_risk=row["alpha"],
                test_multiple=row["time_ratio"],
                shape=row["shape"],
            )
            for row in sample
        )
        return [(plan.n, plan.failures) for plan in plans]

    def listed(plans, theirs):
        return differing(plans.head(len(theirs)).select("n", "k").rows(), theirs)

    name = "SurPyval's `demonstration_plan`"
    yield compared(
        f"A list of `fixed` plans, against {name}",
        lambda: relplan.solve("fixed", asked),
        their_plans,
        (size, 200),
        listed,
    )
    yield compared(
        "The same, one call for each plan",
        lambda: [(plan.n, plan.k) for plan in (relplan.fixed(**row) for row in sample)],
        their_plans,
        (200, 200),
        differing,
    )
    ratios = rng.uniform(1.5, 3, size)

    def their_times():
        plans = (
            surpyval.mtbf_demonstration_plan(1, ratio, alpha_ci=0.1, producer_risk=0.05)
            for ratio in ratios[:200]
        )
        return np.array([plan.test_time for plan in plans])

    yield compared(
        "A list of `mtbf` plans, against `mtbf_demonstration_plan`",
        lambda: relplan.solve("mtbf", {"discrimination": ratios})["time"].to_numpy(),
        their_times,
        (size, 200),
        largest_gap,
    )
