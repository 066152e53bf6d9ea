"""The cheapest sample and test time (Fernandez et al., section V)."""

from dataclasses import dataclass

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families import fixed
from relplan._families.parts import columns, restated, rules, slips, two_point
from relplan._families.parts.lots import lots_at
from relplan._families.parts.phrases import (
    count,
    duration,
    in_chamber,
    is_placeholder,
    pass_rule,
    timed,
)
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.shapes import imply_shape
from relplan._model.block import Block, Floats, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.senses import called
from relplan._model.status import OK, OVER_LIMIT, TIE
from relplan._recheck.optimal import check_optimal
from relplan_kernels import laws

_LONGEST = 1e300  # in place of no limit, so that a time is always a float


@dataclass(frozen=True)
class OptimalPlan(Plan):
    """Test `n` units for `time`, and accept with at most `k` failures."""

    family = "optimal"
    r0: float = column(columns.R0)
    r1: float = column(columns.R1)
    aql_percent: float | None = column(columns.AQL)
    ltpd_percent: float | None = column(columns.LTPD)
    life: float = column(columns.LIFE, default=1.0)
    acceleration: float = column(columns.ACCELERATION)
    dist: str = column(columns.DIST)
    shape: float = column(columns.SHAPE)
    match_weibull: float | None = column(columns.MATCH_WEIBULL)
    dispersion: float = column(columns.DISPERSION)
    alpha: float = column(columns.ALPHA)
    beta: float = column(columns.BETA)
    unit_cost: float = column(
        Column("unit_cost", "Cost of each unit", "[0, inf)", Role.REQUIRED, label="Cost of a unit"),
        senses=(called("cost per unit, cost per sample, sample cost, unit price"),),
    )
    time_cost: float = column(
        Column("time_cost", "Cost of each unit of test time", "[0, inf)", Role.REQUIRED),
        timed=True,
        label="Cost of test time",
        senses=(called("cost per hours, cost per test hours, test cost per hours, cost per time"),),
    )
    setup_cost: float = column(
        Column("setup_cost", "Cost of any test", "[0, inf)", default=0.0),
        senses=(called("set up cost, fixed cost"),),
    )
    max_time: float | None = column(
        Column("max_time", "Longest test considered", timed=True, label="Longest test"),
        senses=(called("max test time, max duration, max test hours, max hours, time limit"),),
    )
    max_n: int = column(columns.MAX_N)
    n: int = column(columns.N)
    k: int = column(columns.K)
    time: float = column(columns.TIME)
    cost: float = column(columns.result("cost", "setup_cost + unit_cost n + time_cost time"))
    producer_risk: float = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    status: str = column(columns.STATUS)


def optimal(
    *,
    r0: float | None = None,
    r1: float | None = None,
    aql_percent: float | None = None,
    ltpd_percent: float | None = None,
    life: float | None = None,
    acceleration: float | None = None,
    dist: str = "weibull",
    shape: float | None = None,
    match_weibull: float | None = None,
    dispersion: float = 0.0,
    alpha: float = 0.05,
    beta: float = 0.1,
    unit_cost: float,
    time_cost: float,
    setup_cost: float = 0.0,
    max_time: float | None = None,
    max_n: int = 10**6,
    n: int | None = None,
    k: int | None = None,
    time: float | None = None,
) -> OptimalPlan:
    """The (n, k, time) of least cost that passes reliability `r0` at `life` and fails `r1`.

    `aql_percent` and `ltpd_percent` may replace those. Give any of `n`, `k` and `time` to hold it
    fixed. `life`, `shape` and `acceleration` default to 1. `relplan optimal --help` explains each
    argument. Raises NoPlanError or InputError.
    """
    return solve_one(OptimalPlan, locals())


def _solve(block: Block) -> Results:
    results = block.cases((block.has("time"), _at_given_time), (True, _cheapest))
    cost = block.setup_cost + block.unit_cost * results["n"] + block.time_cost * results["time"]
    return results | {"cost": cost}


def _as_fixed(block: Block) -> Block:
    return block.replace(time_ratio=block.time / block.life)


def _at_given_time(block: Block) -> Results:
    return two_point.complete(_as_fixed(block)) | {"time": block.time}


def _cheapest(b: Block) -> Results:
    from relplan_kernels.optimal.choice import Questions, cheapest_plans

    origin = laws.log_time(b.dist, b.shape, one_minus(b.r1), b.r1)
    gap = origin - laws.log_time(b.dist, b.shape, one_minus(b.r0), b.r0)
    to_time = np.log(b.life) - np.log(b.acceleration) - origin
    longest = np.log(np.fmin(b.max_time, _LONGEST) * TIE) - to_time
    time_cost = np.log(b.time_cost) + to_time
    question = Questions(
        b.dispersion, b.alpha, b.beta, b.dist, b.shape, gap, longest, b.unit_cost, time_cost
    )
    most = np.where(gap > 0, b.max_n, 0) if (gap <= 0).any() else b.max_n  # r0 <= r1: no search
    n, k, u, producer = cheapest_plans(question, b.k, b.n, most)
    # A plan that is well within alpha can run a hair longer, and then no rounding can break beta.
    # At ordinary scales the hair moves neither risk by 1e-9, so they need not be computed again.
    ordinary = (gap > 0.1) & (gap < 100) & (np.abs(to_time) < 100) & (b.beta > 1e-6)
    roomy = ordinary & (producer >= 0)
    time = np.exp(u + (to_time + 1e-12 * gap * roomy))
    plan = b.replace(n=n, k=k, time=time, producer_risk=producer)
    risks = plan.cases((roomy, _as_found), (True, _evaluated))
    return {"n": n, "k": k} | risks


def _as_found(b: Block) -> Results:
    return {
        "status": np.asarray(OK),
        "time": b.time,
        "producer_risk": b.producer_risk,
        "consumer_risk": b.beta,
    }


def _evaluated(b: Block) -> Results:
    def risk(reliability: Floats, time: Floats, good: bool) -> Floats:
        ratio = time / b.life * b.acceleration
        return lots_at(b, one_minus(reliability), reliability, ratio, good).risk(b.k, b.n)

    time = np.minimum(b.time, np.fmin(b.max_time, np.inf))
    time, consumer = nudged(time, +1, lambda time: risk(b.r1, time, False), b.beta)
    producer = risk(b.r0, time, True)
    status = np.where(b.has("n"), judged((producer, b.alpha), (consumer, b.beta)), OVER_LIMIT)
    return {"status": status, "time": time, "producer_risk": producer, "consumer_risk": consumer}


def _describe(row: Row) -> str:
    time = duration(row, row["time"])
    cost = f"The test costs {figure(row['cost'], 5)}."
    if is_placeholder(row, "life"):
        time = f"{number(row['time'])} times the specified life"
        cost += " time_cost is taken as the cost of testing for that life."
    else:
        cost += f" Reliabilities are at life {timed(row, row['life'])}."
    procedure = (
        f"Test {count(row['n'], 'unit')} for {time}{in_chamber(row)}. "
        f"Accept the lot if {pass_rule(row['k'])}."
    )
    return "\n".join([procedure, cost, *two_point.risk_lines(row)])


def _explain(row: Row) -> str:
    if row["time"] is not None:
        reason = fixed.explain({**row, "time_ratio": row["time"] / row["life"]})
        return reason.replace("try `relplan optimal`", "leave out time to have it chosen")
    limits = [
        f"{name}={number(row[name])}" for name in ("n", "k", "max_time") if row[name] is not None
    ]
    limits += [f"max_n={row['max_n']}"] * (row["n"] is None)
    text = (
        f"No plan with {' and '.join(limits)} separates "
        f"r0={number(row['r0'])} from r1={number(row['r1'])}"
    )
    if row["max_time"] is not None:
        return (
            f"{text}. Allow a longer test or more units, move r0 and r1 apart, or allow more risk."
        )
    if row["dispersion"]:
        return (
            f"{text} at dispersion {number(row['dispersion'])}, at any test "
            "time: lots vary too much "
            "for so small a difference. Move r0 and r1 apart, lower the "
            "dispersion, or allow more risk."
        )
    return f"{text} at any test time. Raise max_n, move r0 and r1 apart, or allow more risk."


FAMILY = Family(
    name="optimal",
    summary="the cheapest sample and test time",
    source=fixed.FAMILY.source.replace("III", "V"),
    assumptions=(
        "The lifetime law and its shape are known, and hold for as long as the test lasts.",
        "Units are drawn at random from a large lot, and are all tested at once.",
        "A lot's chance of failing in the test follows a beta law with the stated dispersion.",
    ),
    plan=OptimalPlan,
    solve=_solve,
    describe=_describe,
    explain=_explain,
    recheck=check_optimal,
    example={"r0": 0.98, "r1": 0.88, "shape": 2, "life": 10, "unit_cost": 1, "time_cost": 5},
    starter={
        "shape": "[1, 2, 3]",
        "r0": "[0.98, 0.99]",
        "r1": "[0.88, 0.90]",
        "dispersion": "{ start = 0.0, stop = 0.006, step = 0.002 }",
        "life": "10",
        "unit_cost": "1",
        "time_cost": "[1, 5]",
    },
    headline=("n", "k", "time", "cost"),
    rows=("r0", "r1", "dispersion"),
    across=("shape",),
    audit=Audit(("n", "k", "time"), effort="cost", time="time"),
    rules=(
        restated.AQL.rule,
        restated.LTPD.rule,
        rules.R0_ABOVE_R1,
        rules.K_BELOW_N,
        *rules.LAW_RULES,
        Rule(
            lambda b: b.time > b.max_time * (1 + 1e-9),
            "time ({time}) is above max_time ({max_time}).",
        ),
    ),
    slips=(slips.FAILED_SHARES,),
    implied=(restated.AQL.fill, restated.LTPD.fill, imply_shape),
    curve=Curve(
        two_point.RELIABILITY,
        lambda block, reliability: two_point.accept_probability(_as_fixed(block), reliability),
        two_point.risk_points,
    ),
    time_base="life",
    can_be_slow=True,
    cut_first=(
        "dispersion",
        "alpha",
        "beta",
        "dist",
        "shape",
        "match_weibull",
        "r0",
        "r1",
        "aql_percent",
        "ltpd_percent",
    ),
)
