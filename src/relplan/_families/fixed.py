"""The smallest sample for a given test time (Fernandez et al., section III)."""

from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan, solve_one
from relplan._engine.solving import solve_here
from relplan._families.parts import columns, restated, rules, slips, two_point
from relplan._families.parts.columns import MOST_N
from relplan._families.parts.phrases import count, cut_down, duration, in_chamber, pass_rule, timed
from relplan._families.parts.shapes import imply_shape
from relplan._model.columns import Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.status import INFEASIBLE
from relplan._recheck.fixed import check_fixed

_MOSTLY_FAILED = 1.6  # the sum of two lots' shares; Weibull lives tell most when 80% fail
_TIME = replace(
    columns.TIME,
    help="With life, in place of time_ratio: the test time",
    role=Role.OPTIONAL,
    rounds=None,
    only_with="time",
    in_place_of=("time_ratio",),
    needs=("life",),
)
_LIFE = replace(
    columns.LIFE, only_with="life", in_place_of=("time_ratio",), needs=("time",), idle_alone=True
)
_TIMES = restated.Restatement(
    "time_ratio",
    "time",
    lambda b: b.time / b.life,
    "time_ratio ({time_ratio}) is not time ({time}) over life ({life}). Give one or the others.",
)


@dataclass(frozen=True)
class FixedPlan(Plan):
    """Test `n` units for `time_ratio` times the life, and accept with at most `k` failures."""

    family = "fixed"
    r0: float = column(columns.R0)
    r1: float = column(columns.R1)
    aql_percent: float | None = column(columns.AQL)
    ltpd_percent: float | None = column(columns.LTPD)
    time_ratio: float = column(columns.TIME_RATIO, default=1.0)
    time: float | None = column(_TIME)
    life: float | None = column(_LIFE)
    acceleration: float = column(columns.ACCELERATION)
    dist: str = column(columns.DIST)
    shape: float = column(columns.SHAPE)
    match_weibull: float | None = column(columns.MATCH_WEIBULL)
    shape_max: float | None = column(columns.SHAPE_MAX)
    dispersion: float = column(columns.DISPERSION)
    dispersion_max: float | None = column(columns.DISPERSION_MAX)
    lot_size: int | None = column(columns.LOT_SIZE)
    alpha: float = column(columns.ALPHA)
    beta: float = column(columns.BETA)
    max_n: int = column(columns.MAX_N)
    n: int = column(columns.N)
    k: int = column(columns.K)
    producer_risk: float = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    status: str = column(columns.STATUS)


def fixed(
    *,
    r0: float | None = None,
    r1: float | None = None,
    aql_percent: float | None = None,
    ltpd_percent: float | None = None,
    time_ratio: float | None = None,
    time: float | None = None,
    life: float | None = None,
    acceleration: float | None = None,
    dist: str = "weibull",
    shape: float | None = None,
    match_weibull: float | None = None,
    shape_max: float | None = None,
    dispersion: float = 0.0,
    dispersion_max: float | None = None,
    lot_size: int | None = None,
    alpha: float = 0.05,
    beta: float = 0.1,
    max_n: int = 10**6,
    n: int | None = None,
    k: int | None = None,
) -> FixedPlan:
    """The smallest n, then the smallest k, that pass reliability `r0` and fail `r1`.

    `aql_percent` and `ltpd_percent` may replace those, and `time` and `life` may replace
    `time_ratio`. That, `shape` and `acceleration` default to 1. Give `n`, `k` or both to have them
    evaluated. `relplan fixed --help` explains each argument. Raises NoPlanError or InputError.
    """
    return solve_one(FixedPlan, locals())


def how_long(row: Row) -> str:
    """What follows "Test n units". It is empty for a plain attribute plan, which has no time."""
    ratio, life = row["time_ratio"], "the specified life"
    if row["time"] is not None:
        return f" for {duration(row, row['time'])} ({figure(ratio)} times {life}){in_chamber(row)}"
    if row["life"] is not None:
        life += f" of {timed(row, row['life'])}"
    elif ratio == row["acceleration"] == 1 and "time_ratio" not in row.get("given", ["time_ratio"]):
        return ""
    times = "" if ratio == 1 else f"{number(ratio)} times "
    return f" for {times}{life}{in_chamber(row)}"


def _describe(row: Row) -> str:
    procedure = (
        f"Test {count(row['n'], 'unit')}{how_long(row)}. Accept the lot if {pass_rule(row['k'])}."
    )
    return "\n".join([procedure, *two_point.risk_lines(row)])


def better_time(row: Row) -> str:
    """A longer test tells more, until most units of both lots fail in it."""
    with np.errstate(all="ignore"):
        good, bad = two_point.both_lots(row_block(FAMILY, row))
    return "shorten the test" if (good.p + bad.p).item() > _MOSTLY_FAILED else "test for longer"


def explain(row: Row) -> str:
    points = f"r0={number(row['r0'])} from r1={number(row['r1'])}"
    if row["status"] == "over_limit":
        text = f"No plan of up to max_n={row['max_n']} units separates {points}."
        n = solve_here(FAMILY, row_block(FAMILY, row, max_n=MOST_N))["n"].item()
        if not np.isnan(n):
            return f"{text} It takes {n:,.0f}: raise max_n, {better_time(row)}, or allow more risk."
        return (
            f"{text} Nor does one of {MOST_N:,}. "
            "Move r0 and r1 apart, allow more risk, or change the test time; try `relplan optimal`."
        )
    if row["k"] is not None:
        return (
            f"A rejectable lot of {row['lot_size']:,} holds no more than k={row['k']} bad units, "
            "so it always passes. Lower k, or leave it out."
        )
    alike = row_block(FAMILY, row, dispersion=0, dispersion_max=np.nan, max_n=1)
    if solve_here(FAMILY, alike)["status"].item() == INFEASIBLE:
        return (
            f"No plan can separate {points} for every shape up to "
            f"{number(row['shape_max'])}: at some "
            "shape a good lot fails more often than a bad one does at another. Narrow the range, "
            "or bring the test time closer to the life."
        )
    most = row.get("dispersion_max") or row["dispersion"]
    return (
        f"No plan can separate {points} at dispersion {number(most)}: lots vary too much, whatever "
        f"the sample size. A plan exists below dispersion {cut_down(_edge(row, most))}. "
        "A different test time may also help; try `relplan optimal`."
    )


def _edge(row: Row, infeasible: float) -> float:
    """The dispersion below which the two lots can be told apart."""
    low, high = infeasible * 1e-40, infeasible
    for _ in range(4):
        ladder = np.geomspace(low, high, 32)
        trial = row_block(FAMILY, row, dispersion=ladder, dispersion_max=np.nan, max_n=1)
        first = max(1, int(np.argmax(solve_here(FAMILY, trial)["status"] == INFEASIBLE)))
        low, high = ladder[first - 1 : first + 1]
    return low


FAMILY = Family(
    name="fixed",
    summary="the smallest sample for a given test time",
    source="Fernandez, Perez-Gonzalez, Carrion-Garcia and Giner-Bosch, "
    "Overdispersion Effects on Reliability Test Planning, section III",
    assumptions=(
        "The lifetime law and its shape are known; only the scale differs between lots.",
        "Units are drawn at random from a large lot, unless a lot size is stated.",
        "A lot's chance of failing in the test follows a beta law with the stated dispersion.",
    ),
    plan=FixedPlan,
    solve=two_point.complete,
    describe=_describe,
    explain=explain,
    recheck=check_fixed,
    example={"r0": 0.98, "r1": 0.9, "shape": 2, "time_ratio": 0.8, "dispersion": 0.006},
    starter={
        "shape": "[1, 2, 3]",
        "r0": "[0.98, 0.99]",
        "r1": "[0.88, 0.90]",
        "time_ratio": "[0.8, 1.0, 1.2]",
        "dispersion": "{ start = 0.0, stop = 0.006, step = 0.002 }",
    },
    headline=("n", "k"),
    rows=("r0", "r1", "dispersion"),
    across=("shape", "time_ratio"),
    audit=Audit(("n", "k"), effort="n"),
    rules=(
        restated.AQL.rule,
        restated.LTPD.rule,
        Rule(
            lambda b: b.has("time") & ~b.has("life"),
            "time needs life, the life at which the reliabilities hold. Or give time_ratio alone.",
            about="time",
            in_tables="refuse",
        ),
        Rule(
            lambda b: np.abs(np.log(b.time) - np.log(b.life)) > 690,
            "time ({time}) is out of all proportion to life ({life}).",
            about="time",
        ),
        _TIMES.rule,
        rules.R0_ABOVE_R1,
        rules.K_BELOW_N,
        *rules.LAW_RULES,
        *rules.RANGE_RULES,
        *rules.LOT_SIZE_RULES,
    ),
    slips=(slips.FAILED_SHARES, slips.MANY_LIVES),
    implied=(restated.AQL.fill, restated.LTPD.fill, _TIMES.fill, imply_shape),
    curve=Curve(two_point.RELIABILITY, two_point.accept_probability, two_point.risk_points),
    cut_first=(
        "dist",
        "shape",
        "match_weibull",
        "time_ratio",
        "time",
        "life",
        "acceleration",
        "dispersion",
    ),
)
