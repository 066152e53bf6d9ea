"""Testers that each hold several units: the economic group plan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families.parts import columns, rules
from relplan._families.parts.phrases import (
    count,
    in_chamber,
    law_line,
    percent,
    risk_line,
)
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.shapes import imply_shape
from relplan._model.block import Block, Floats, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import number
from relplan._model.senses import called, perhaps
from relplan._model.status import OK, OVER_LIMIT, TIE
from relplan._recheck.group import check_group
from relplan_kernels import laws

_MEAN_LIVES = "times the specified mean life"


@dataclass(frozen=True)
class GroupPlan(Plan):
    """Fill `groups` testers, and accept if none has more than `k` failures by `time_ratio`."""

    family = "group"
    group_size: int = column(
        Column(
            "group_size",
            "Units in each tester",
            "[1, 1e6]",
            Role.REQUIRED,
            int,
            label="Units in a group",
        ),
        senses=(called("units per group, units per tester, items per group, tester size"),),
    )
    mean_ratio: float = column(
        Column(
            "mean_ratio",
            "Acceptable mean life over the specified one",
            "(1, inf)",
            Role.REQUIRED,
            label="Acceptable mean life",
            unit=_MEAN_LIVES,
        )
    )
    time_ratio: float = column(
        columns.TIME_RATIO,
        help="Test time over the specified mean life",
        role=Role.SOLVABLE,
        unit=_MEAN_LIVES,
        rounds="up",
        senses=(
            *columns.TIME_RATIO.senses,
            called("termination ratio"),
            perhaps("time, test time"),
        ),
    )
    acceleration: float = column(columns.ACCELERATION)
    dist: str = column(columns.DIST)
    shape: float = column(columns.SHAPE)
    match_weibull: float | None = column(columns.MATCH_WEIBULL)
    alpha: float = column(columns.ALPHA)
    beta: float = column(columns.BETA)
    max_n: int = column(columns.MAX_N)
    groups: int = column(
        Column("groups", "Testers used", "[1, 1e8]", Role.SOLVABLE, int),
        senses=(called("testers"),),
    )
    k: int = column(
        columns.K,
        help="Most failures allowed in any one tester",
        label="Failures allowed in a group",
    )
    n: int = column(columns.result("n", "Units on test", int, label="Units"))
    producer_risk: float = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    min_time_ratio: float = column(
        columns.result("min_time_ratio", "The shortest time_ratio at which the plan keeps beta"),
        rounds="up",
        stands_for="time_ratio",
        label="Shortest test time",
        unit=_MEAN_LIVES,
    )
    min_time_producer_risk: float = column(
        columns.chance(
            "min_time_producer_risk",
            "The producer's risk at min_time_ratio",
            "Producer's risk in the shortest test",
        )
    )
    status: str = column(columns.STATUS)


def group(
    *,
    group_size: int,
    mean_ratio: float,
    time_ratio: float | None = None,
    acceleration: float | None = None,
    dist: str = "weibull",
    shape: float | None = None,
    match_weibull: float | None = None,
    alpha: float = 0.05,
    beta: float = 0.1,
    max_n: int = 10**6,
    groups: int | None = None,
    k: int | None = None,
) -> GroupPlan:
    """The fewest groups, then the smallest k, that pass `mean_ratio` times the specified mean life.

    With `groups` and `k` given, `time_ratio` may be left out. `shape` and `acceleration` default
    to 1. `relplan group --help` explains each argument. Raises NoPlanError or InputError.
    """
    return solve_one(GroupPlan, locals())


def _with_mean(b: Block) -> Block:
    return b.replace(log_mean=laws.log_mean(b.dist, b.shape))


def _failed(b: Block, time_ratio: Floats, mean_ratio: Floats | float) -> laws.Shares:
    age = np.log(time_ratio * b.acceleration / mean_ratio)
    return laws.failed_by(b.dist, b.shape, b.log_mean + age)


def _log_pass(b: Block, time_ratio: Floats, mean_ratio: Floats | float) -> Floats:
    """log P(one tester passes)."""
    lower, upper, _ = laws.tails(b.k, b.group_size, *_failed(b, time_ratio, mean_ratio), 0.0)
    # What rounding took from `lower` is put back from `upper`, which matters when that is tiny.
    return np.asarray(np.log(lower) + (1 - lower - upper) * (upper < 0.5) / np.maximum(lower, 0.5))


def _accept(b: Block, mean_ratio: Floats | float) -> Floats:
    return np.exp(b.groups * _log_pass(b, b.time_ratio, mean_ratio))


def _producer_risk(b: Block, time_ratio: Floats) -> Floats:
    return 0.0 - np.expm1(b.groups * _log_pass(b, time_ratio, b.mean_ratio))


def _fewest(b: Block) -> Results:
    from relplan_kernels.group import fewest_groups

    good, bad = _failed(b, b.time_ratio, b.mean_ratio), _failed(b, b.time_ratio, 1.0)
    most = np.floor(b.max_n / b.group_size)
    found = fewest_groups(b.group_size, good, bad, b.alpha, b.beta, most)
    return dict(
        zip(("status", "groups", "k", "producer_risk", "consumer_risk"), found, strict=True)
    )


def _with_k(b: Block) -> Results:
    groups = np.fmax(1, np.ceil(np.log(b.beta * TIE) / -np.abs(_log_pass(b, b.time_ratio, 1.0))))
    fits = groups * b.group_size <= b.max_n
    return {"status": np.where(fits, OK, OVER_LIMIT), "groups": np.where(fits, groups, np.nan)}


def _with_groups(b: Block) -> Results:
    size, (p1, q1) = b.group_size, _failed(b, b.time_ratio, 1.0)
    each_alpha = -np.expm1(np.log1p(-b.alpha) / b.groups)
    least = laws.least_k(size, *_failed(b, b.time_ratio, b.mean_ratio), 0.0, each_alpha)
    # A tester must fail a bad lot with at least this chance, which may be too small for 1 - it.
    must_fail = -np.expm1(np.log(b.beta * TIE) / b.groups)
    most = np.where(
        must_fail < 0.5,
        laws.least_k(size, p1, q1, 0.0, must_fail / TIE) - 1,
        size - 1 - laws.least_k(size, q1, p1, 0.0, b.beta ** (1 / b.groups)),
    )
    return {"k": np.maximum(np.minimum(least, most), 0)}


def _shortest_time(b: Block) -> Floats:
    each = np.log(b.beta) / b.groups
    needed = laws.failure_probability(b.k, b.group_size, 0.0, np.exp(each), -np.expm1(each))
    age = laws.log_time(b.dist, b.shape, *needed) - b.log_mean

    def risk(time_ratio: Floats) -> Floats:
        return _accept(b.replace(time_ratio=time_ratio), 1.0)

    return nudged(np.exp(age) / b.acceleration, +1, risk, b.beta)[0]


def _evaluated(complete: Callable[[Block], Results], b: Block) -> Results:
    """What `complete` adds to a plan, with the shortest time if it has none, and its risks."""
    solved = complete(b)
    found, plan = solved.pop("status", np.asarray(OK)), b.filled(**solved)
    if not plan.has("time_ratio").all():
        plan = plan.filled(time_ratio=_shortest_time(plan))
    producer, consumer = _producer_risk(plan, plan.time_ratio), _accept(plan, 1.0)
    return solved | {
        "time_ratio": plan.time_ratio,
        "producer_risk": producer,
        "consumer_risk": consumer,
        "status": np.fmax(found, judged((producer, b.alpha), (consumer, b.beta))),
    }


def _solve(block: Block) -> Results:
    block, has_groups, has_k = _with_mean(block), block.has("groups"), block.has("k")
    solved = block.cases(
        (~has_groups & ~has_k, _fewest),
        (~has_groups, partial(_evaluated, _with_k)),
        (~has_k, partial(_evaluated, _with_groups)),
        (True, partial(_evaluated, lambda given: {})),
    )
    plan = block.filled(**{name: solved[name] for name in ("groups", "k") if name in solved})
    shortest = _shortest_time(plan)
    return solved | {
        "n": plan.groups * plan.group_size,
        "min_time_ratio": shortest,
        "min_time_producer_risk": _producer_risk(plan, shortest),
    }


def _describe(row: Row) -> str:
    rule = (
        "no unit fails" if row["k"] == 0 else f"no group has more than {count(row['k'], 'failure')}"
    )
    good = f"at {number(row['mean_ratio'])} times the specified mean life"
    return "\n".join(
        [
            f"Test {count(row['groups'], 'group')} of {row['group_size']:,} "
            f"({count(row['n'], 'unit')}) "
            f"for {number(row['time_ratio'])} times the specified mean life{in_chamber(row)}. "
            f"Accept the lot if {rule}.",
            risk_line("Producer", row["producer_risk"], row["alpha"], good),
            risk_line("Consumer", row["consumer_risk"], row["beta"], "at the specified mean life"),
            "The shortest test that protects the consumer is "
            f"{number(row['min_time_ratio'])} times that "
            f"life, with a producer's risk of {percent(row['min_time_producer_risk'])}.",
            law_line(row),
        ]
    )


def _explain(row: Row) -> str:
    if row["status"] == "infeasible":
        return (
            f"No number of groups of {row['group_size']} keeps both risks at mean_ratio "
            f"{number(row['mean_ratio'])}: each added group is another chance to fail a good lot. "
            "Use larger groups, a shorter test, a larger mean_ratio, or allow more risk."
        )
    return (
        f"No plan of up to max_n={row['max_n']} units in groups of {row['group_size']} keeps the "
        "risks. Raise max_n, test for longer, or use larger groups."
    )


FAMILY = Family(
    name="group",
    summary="a plan for testers that each hold several units",
    source="The economic reliability test plan for truncated Weibull life tests, "
    "which extends the group plans of Aslam and Jun (2009)",
    assumptions=(
        "The lifetime law and its shape are known; only the mean life differs between lots.",
        "Units are drawn at random from a large lot, and fail independently, even in one tester.",
        "A lot at the specified mean life is the rejectable one.",
    ),
    plan=GroupPlan,
    solve=_solve,
    describe=_describe,
    explain=_explain,
    recheck=check_group,
    example={"group_size": 5, "mean_ratio": 4, "time_ratio": 0.5, "shape": 3, "beta": 0.05},
    starter={
        "shape": "[1, 2, 3]",
        "group_size": "[5, 10]",
        "mean_ratio": "{ start = 2, stop = 10, step = 2 }",
        "time_ratio": "[0.5, 1.0]",
        "beta": "[0.25, 0.10, 0.05, 0.01]",
    },
    headline=("groups", "k", "time_ratio", "min_time_ratio"),
    rows=("beta", "mean_ratio"),
    across=("group_size", "time_ratio"),
    audit=Audit(("groups", "k"), effort="n", time="time_ratio"),
    rules=(
        Rule(
            lambda b: ~b.has("time_ratio") & ~(b.has("groups") & b.has("k")),
            "Give time_ratio, or give both groups and k to have it solved for.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.k >= b.group_size,
            "k ({k}) must be below group_size ({group_size}), or every lot would pass.",
        ),
        *rules.LAW_RULES,
    ),
    implied=(imply_shape,),
    curve=Curve(
        Column("mean_ratio", "True mean life over the specified one"),
        lambda block, mean_ratio: _accept(_with_mean(block), mean_ratio),
        lambda row: [(row["mean_ratio"], 1 - row["alpha"]), (1.0, row["beta"])],
    ),
)
