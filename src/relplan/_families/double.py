"""The test in two stages that expects to use the fewest units on a good lot."""

from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan, solve_one
from relplan._families import fixed
from relplan._families.parts import columns, restated, rules, stage_columns, stages, two_point
from relplan._families.parts.phrases import count, pass_rule, percent
from relplan._families.parts.stages import MOST_FIXED_K, MOST_FIXED_N, PARTS
from relplan._model.block import Block, Floats, Mask
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.status import OK, TIE
from relplan._recheck.double import check_double

_MOST_OPEN = 100_000  # counts of failures that lead to the second stage of a given plan
_WHOLE_PLAN = "all of n1, accept1, reject1, n and k"


_STRETCH = Column(
    "stretch",
    "Most units in both stages, as a multiple of the fixed plan's",
    "[1, 1e8]",
    default=2.0,
    unit="times the fixed plan's units",
)


def _expected(name: str, lot: str) -> Column:
    return columns.result(
        f"expected_n_{name}",
        f"Mean units tested on {lot} lot",
        label=f"Units expected if {name}",
    )


@dataclass(frozen=True)
class DoublePlan(Plan):
    """Test `n1` units. Accept with at most `accept1` failures, and reject with `reject1` or more.

    Otherwise test more of the same lot, to `n` in all, and accept with at most `k` in all.
    """

    family = "double"
    r0: float | None = column(columns.R0, role=Role.OPTIONAL)
    r1: float = column(stage_columns.R1)
    aql_percent: float | None = column(columns.AQL)
    ltpd_percent: float | None = column(columns.LTPD)
    time_ratio: float = column(fixed.FAMILY.columns["time_ratio"])
    time: float | None = column(fixed.FAMILY.columns["time"])
    life: float | None = column(fixed.FAMILY.columns["life"])
    acceleration: float = column(columns.ACCELERATION)
    dist: str = column(columns.DIST)
    shape: float = column(columns.SHAPE)
    dispersion: float = column(columns.DISPERSION)
    alpha: float = column(columns.ALPHA)
    beta: float = column(columns.BETA)
    max_n: int = column(columns.MAX_N)
    stretch: float = column(_STRETCH)
    n1: int = column(stage_columns.N1)
    accept1: int = column(stage_columns.ACCEPT1)
    reject1: int = column(stage_columns.REJECT1)
    n: int = column(stage_columns.N)
    k: int = column(stage_columns.K)
    producer_risk: float | None = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    expected_n_good: float | None = column(_expected("good", "an acceptable"))
    expected_n_bad: float = column(_expected("bad", "a rejectable"))
    fixed_n: int | None = column(
        columns.result(
            "fixed_n", "Units of the fixed plan with these risks", int, label="Units in one stage"
        )
    )
    status: str = column(columns.STATUS)


def double(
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
    dispersion: float = 0.0,
    alpha: float = 0.05,
    beta: float = 0.1,
    max_n: int = 10**6,
    stretch: float = 2.0,
    n1: int | None = None,
    accept1: int | None = None,
    reject1: int | None = None,
    n: int | None = None,
    k: int | None = None,
) -> DoublePlan:
    """The two-stage plan that keeps both risks with the fewest units expected at `r0`.

    The requirement is stated as for `fixed`. Give all five parts of a plan to have it evaluated,
    for which `r0` may be left out; or give `reject1` alone. `relplan double --help` explains each
    argument. Raises NoPlanError or InputError.
    """
    return solve_one(DoublePlan, locals())


def expected_units(block: Block, reliability: Floats) -> Floats:
    return stages.outcomes(block, reliability, of_failing=False).expected_n


def _has_second_stage(row: Row) -> bool:
    return bool(row["n"] > row["n1"] and row["reject1"] > row["accept1"] + 1)


def _procedure(row: Row) -> list[str]:
    n1, low, reject, n, k = (row[name] for name in PARTS)
    first = f"Test {count(n1, 'unit')}{fixed.how_long(row)}. Accept the lot if"
    if not _has_second_stage(row):
        return [f"{first} {pass_rule(min(k, reject - 1))}. There is no second stage."]
    early = f", and reject it if {reject:,} or more fail" if reject <= n1 else ""
    return [
        f"{first} {pass_rule(low)}{early}.",
        f"Otherwise test {n - n1:,} more from the same lot in the same way, and accept it if "
        f"{pass_rule(k)} among all {n:,}.",
    ]


def _risk_lines(row: Row) -> list[str]:
    if row["r0"] is not None:
        return two_point.risk_lines(row)
    _, consumer, law = two_point.risk_lines({**row, "r0": row["r1"], "producer_risk": 0.0})
    return [
        consumer,
        "The producer's risk is not known without an acceptable reliability, r0.",
        law,
    ]


def _second_chance(row: Row) -> list[str]:
    """Names the mistake, if a sound single test was spoilt by adding units after a failure."""
    if (
        row["n"] == row["n1"]
        and row["reject1"] > row["accept1"] + 1
        and "n" in row.get("given", ())
    ):
        return ["For a second stage, give n as the units of both stages together."]
    if row["consumer_risk"] <= row["beta"] * TIE or not _has_second_stage(row):
        return []
    alone = row_block(FAMILY, row, n=row["n1"], k=row["accept1"])
    risk = stages.outcomes(alone, alone.r1, of_failing=False).risk.item()
    if risk > row["beta"] * TIE:
        return []
    return [
        f"The first stage alone has a consumer's risk of {percent(risk)}. Adding units after a "
        "failure gives a bad lot a second chance, so both stages must be planned together."
    ]


def _mean_units(mean: float) -> str:
    return figure(mean, 3) if mean < 999.5 else f"{mean:,.0f}"


def _faults(row: Row) -> list[str]:
    if row["status"] != "ok" and "n" not in row.get("given", ("n",)):
        return [
            f"No plan that rejects at {count(row['reject1'], 'failure')} keeps both risks, and "
            "this one comes nearest. Raise reject1, or leave it out."
        ]
    if _has_second_stage(row) and row["k"] == row["accept1"]:
        return ["No lot can pass in the second stage, since k counts the failures of both."]
    return _second_chance(row)


def _units_lines(row: Row) -> list[str]:
    single = "" if row["fixed_n"] is None else f" A fixed plan takes {row['fixed_n']:,}."
    if not _has_second_stage(row):
        return [single.strip()] if single and row["fixed_n"] != row["n1"] else []
    bad = _mean_units(row["expected_n_bad"])
    units = f"{bad} units on average on a rejectable lot"
    if row["r0"] is not None:
        good = _mean_units(row["expected_n_good"])
        units = f"{good} units on average on an acceptable lot, and {bad} on a rejectable one"
    lot, name = ("rejectable", "bad") if row["r0"] is None else ("acceptable", "good")
    share = (row[f"expected_n_{name}"] - row["n1"]) / (row["n"] - row["n1"])
    often = "under 0.1%" if share < 0.001 else percent(share)
    return [
        f"The test takes {units}.{single}",
        f"A second stage doubles the calendar time, and {often} of {lot} lots need it.",
    ]


def _describe(row: Row) -> str:
    *risks, law = _risk_lines(row)
    return "\n".join([*_procedure(row), *risks, *_faults(row), *_units_lines(row), law])


def _explain(row: Row) -> str:
    if row["status"] == "infeasible":
        return f"{fixed.explain(row)} A second stage from the same lot cannot help."
    points = f"r0={number(row['r0'])} from r1={number(row['r1'])}"
    time = fixed.better_time(row)
    advice = f"Move r0 and r1 apart, allow more risk, or {time}"
    with np.errstate(all="ignore"):
        single = {k: each.item() for k, each in stages.fixed_plan(row_block(FAMILY, row)).items()}
    if single["status"] != OK:
        return f"No fixed plan of up to {columns.MOST_N:,} units separates {points}. {advice}."
    n, k = int(single["n"]), int(single["k"])
    if n > MOST_FIXED_N or k > MOST_FIXED_K:
        return (
            f"The fixed plan that separates {points} has {n:,} units and k={k:,}. The search for "
            f"two stages is made only up to {MOST_FIXED_N:,} units and k={MOST_FIXED_K}, since it "
            f"would take too long. {advice}; or use `relplan fixed`."
        )
    return (
        f"No plan of up to max_n={row['max_n']} units, in one stage or two, separates {points}. "
        f"One stage takes {n:,}: raise max_n, {time}, or allow more risk."
    )


def _is_whole(b: Block) -> Mask:
    return b.has("n1") & b.has("accept1") & b.has("reject1") & b.has("n") & b.has("k")


def _risk_points(row: Row) -> list[tuple[float, float]]:
    return [point for point in two_point.risk_points(row) if point[0] is not None]


FAMILY = Family(
    name="double",
    summary="a test in two stages, with the fewest units expected of a good lot",
    source="Double sampling with exact risks, by the criterion of Simon's optimal designs",
    assumptions=(
        "The lifetime law and its shape are known; only the scale differs between lots.",
        "Both samples are drawn at random from the same large lot, and tested in the same way.",
        "A lot's chance of failing in the test follows a beta law with the stated dispersion.",
    ),
    plan=DoublePlan,
    solve=stages.solve,
    describe=_describe,
    explain=_explain,
    recheck=check_double,
    example={"r0": 0.98, "r1": 0.9, "dispersion": 0.004},
    starter={
        "r0": "[0.98, 0.99]",
        "r1": "[0.85, 0.90]",
        "beta": "[0.05, 0.10]",
        "dispersion": "{ start = 0.0, stop = 0.006, step = 0.002 }",
    },
    headline=PARTS,
    rows=("r0", "r1"),
    across=("dispersion",),
    audit=Audit(PARTS, effort="expected_n_good", may_lack_best=True),
    rules=(
        restated.AQL.rule,
        restated.LTPD.rule,
        *(rule for rule in fixed.FAMILY.rules if rule.about == "time"),
        Rule(
            lambda b: (b.has("n1") | b.has("accept1") | b.has("n") | b.has("k")) & ~_is_whole(b),
            f"Give {_WHOLE_PLAN} to evaluate a plan, or leave them out to have it designed. "
            "Only reject1 may be given alone. n counts the units of both stages.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: ~b.has("r0") & ~b.has("n"),
            "The plan needs r0 or aql_percent: the acceptable reliability. Without it, give "
            f"{_WHOLE_PLAN} to have a plan's consumer's risk evaluated.",
            in_tables="refuse",
        ),
        replace(rules.R0_ABOVE_R1, in_tables="skip"),
        Rule(
            lambda b: b.n1 > b.n,
            "n ({n}) counts the units of both stages, so it cannot be below n1 ({n1}).",
            about="n",
        ),
        Rule(
            lambda b: b.accept1 >= b.reject1,
            "accept1 ({accept1}) must be below reject1 ({reject1}), or the first stage would both "
            "accept and reject.",
            about="n",
        ),
        Rule(
            lambda b: b.accept1 >= b.n1,
            "accept1 ({accept1}) must be below n1 ({n1}), or every lot would pass.",
            about="n",
        ),
        Rule(
            lambda b: b.accept1 > b.k,
            "k ({k}) counts both stages' failures, so it cannot be below accept1 ({accept1}).",
            about="n",
        ),
        replace(
            rules.K_BELOW_N,
            message="k ({k}) must be below n ({n}), or the second stage would pass every lot.",
        ),
        Rule(
            lambda b: np.minimum(np.minimum(b.reject1, b.k), b.n1) - b.accept1 > _MOST_OPEN,
            f"reject1 ({{reject1}}) can be at most {_MOST_OPEN:,} above accept1 ({{accept1}}).",
            about="n",
        ),
        *rules.LAW_RULES,
    ),
    slips=fixed.FAMILY.slips,
    implied=fixed.FAMILY.implied,
    curve=Curve(
        two_point.RELIABILITY,
        lambda block, reliability: stages.outcomes(block, reliability, of_failing=False).risk,
        _risk_points,
    ),
    can_be_slow=True,
)
