"""Demonstrate a B-life with zero or k failures (Lim and Kwon)."""

from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families.parts import columns, one_point, restated, rules, slips
from relplan._families.parts.phrases import (
    duration,
    in_chamber,
    law_line,
    pass_rule,
    percent,
    percent_at_least,
    stated_percent,
    timed,
    units,
)
from relplan._families.parts.rules import differs
from relplan._families.parts.shapes import imply_shape
from relplan._families.parts.showing import too_many_units
from relplan._model.block import Block, Floats, Mask
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, Slip, column
from relplan._model.figures import figure, number
from relplan._model.senses import called, perhaps
from relplan._recheck.blife import check_blife

_UNKNOWNS = ("fraction", "life", "confidence", "n", "time")
_MEAN_LIFE = Column(
    "mean_life",
    "In place of fraction and life: the mean life to show",
    only_with="mean_life",
    in_place_of=("fraction", "life"),
    timed=True,
    senses=(called("mttf, mean time to failure"),),
)
_RELIABILITY = Column(
    "reliability",
    "In place of fraction: share surviving at the life; 0.9 for B10",
    "[1e-9, 1)",
    only_with="reliability",
    in_place_of=("fraction",),
    usually_above=0.5,
    share=True,
    senses=(called("reliability goal, reliability requirement, rel"),),
)
_FRACTION = Column(
    "fraction",
    "Share failed at the life; 0.1 for B10",
    "(0, 1)",
    Role.SOLVABLE,
    rounds="up",
    label="Share failed",
    share=True,
    senses=(called("fraction failed, fraction failing, failure fraction, unreliability"),),
)
_LIFE = replace(
    columns.LIFE,
    help="The B-life to show",
    label="B-life",
    role=Role.SOLVABLE,
    rounds="down",
    senses=(*columns.LIFE.senses, called("b life, bx life"), perhaps("b10, b10 life")),
)
_SURVIVING = restated.as_complement("fraction", "reliability")


@dataclass(frozen=True)
class BLifePlan(Plan):
    """If at most `k` of `n` units fail within `time`, at most `fraction` fail by `life`."""

    family = "blife"
    dist: str = column(columns.DIST)
    shape: float = column(columns.SHAPE)
    match_weibull: float | None = column(columns.MATCH_WEIBULL)
    shape_max: float | None = column(columns.SHAPE_MAX)
    dispersion: float = column(columns.DISPERSION)
    dispersion_max: float | None = column(columns.DISPERSION_MAX)
    lot_count: int | None = column(columns.LOT_COUNT)
    acceleration: float = column(columns.ACCELERATION)
    max_n: int = column(columns.MAX_N)
    mean_life: float | None = column(_MEAN_LIFE)
    reliability: float | None = column(_RELIABILITY)
    fraction: float = column(_FRACTION)
    life: float = column(_LIFE)
    tolerance: float | None = column(
        Column(
            "tolerance",
            "In place of confidence: the most that 1 - median_reliability may be",
            "(0, 1)",
            share=True,
        )
    )
    confidence: float = column(columns.CONFIDENCE, role=Role.SOLVABLE, rounds="down")
    n: int = column(columns.N)
    k: int = column(columns.FAILURES_SEEN, role=Role.OPTIONAL, default=0)
    time: float = column(columns.TIME)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    median_reliability: float = column(
        columns.chance(
            "median_reliability",
            "Reliability at the life that a pass shows with 50% confidence",
            "Reliability at 50% confidence",
        )
    )
    status: str = column(columns.STATUS)


def blife(
    *,
    dist: str = "weibull",
    shape: float | None = None,
    match_weibull: float | None = None,
    shape_max: float | None = None,
    dispersion: float = 0.0,
    dispersion_max: float | None = None,
    lot_count: int | None = None,
    acceleration: float | None = None,
    max_n: int = 10**6,
    mean_life: float | None = None,
    reliability: float | None = None,
    fraction: float | None = None,
    life: float | None = None,
    tolerance: float | None = None,
    confidence: float | None = None,
    n: int | None = None,
    k: int = 0,
    time: float | None = None,
) -> BLifePlan:
    """A test that shows a B-life. Leave out one of `fraction`, `life`, `confidence`, `n`, `time`.

    With all five given the plan is evaluated. `reliability` may replace `fraction`. `shape` and
    `acceleration` default to 1. `relplan blife --help` explains each argument.
    Raises NoPlanError or InputError.
    """
    return solve_one(BLifePlan, locals())


def _imply_mean(block: Block) -> Block:
    if block.lacks("mean_life"):
        return block
    fraction = one_point.fraction_at_mean(block.filled(dist=0, shape=1))
    return block.filled(
        life=block.mean_life, fraction=np.where(block.has("mean_life"), fraction, np.nan)
    )


def _contradicts_mean(b: Block) -> Mask:
    fraction = one_point.fraction_at_mean(b)
    return b.has("mean_life") & (differs(b.life, b.mean_life) | differs(b.fraction, fraction))


def _too_many_unknowns(b: Block) -> Mask:
    unknowns = sum((~b.has(name)).astype(np.int8) for name in _UNKNOWNS)
    return np.asarray(unknowns - (b.has("tolerance") & ~b.has("confidence")) > 1)


def _accept(block: Block, life: Floats) -> Floats:
    nominal = block.replace(shape_max=np.nan, dispersion_max=np.nan, life=life)
    return one_point.consumer_risk(nominal)


def _describe(row: Row) -> str:
    life = timed(row, row["life"])
    if row["mean_life"] is None:
        claim = f"at most {stated_percent(row['fraction'])} fail by {life}"
    else:
        claim = f"the mean life is at least {life}"
    limit = restated.one_minus(np.asarray(row["confidence"]))
    if row["status"] == "ok":
        verdict = f"A pass shows with {stated_percent(row['confidence'])} confidence that {claim}."
    elif row["consumer_risk"] > limit:
        verdict = (
            f"A pass gives only {percent_at_least(1 - row['consumer_risk'])} confidence, NOT "
            f"{stated_percent(row['confidence'])}, that {claim}."
        )
    else:
        verdict = f"A pass does NOT meet the tolerance of {number(row['tolerance'])}."
    return "\n".join(
        [
            f"Test {units(row)} for {duration(row, row['time'])}{in_chamber(row)}. "
            f"The test passes if {pass_rule(row['k'])}.",
            verdict,
            f"Consumer's risk {percent(row['consumer_risk'])}. With 50% confidence, a pass shows "
            f"reliability {figure(row['median_reliability'])} at {life}.",
            law_line(row),
        ]
    )


def _explain(row: Row) -> str:
    if row["n"] is not None:
        return (
            "The answer is too large or too small for a floating-point number. "
            "Check the shape and the times."
        )
    return too_many_units(FAMILY, row, "this life", "test for longer, or ask for less confidence")


FAMILY = Family(
    name="blife",
    summary="a test that demonstrates a B-life with zero or k failures",
    source=(
        "Lim and Kwon, A Note on Determining Confidence Level in "
        "Reliability Test for Assuring Bx-Life"
    ),
    assumptions=(
        "The lifetime law and its shape are known, and hold for as long as the test lasts.",
        "Units are drawn at random from a large lot.",
        "Only the consumer is protected: a lot that just meets the life will usually fail.",
    ),
    plan=BLifePlan,
    solve=one_point.solve,
    describe=_describe,
    explain=_explain,
    recheck=check_blife,
    example={"fraction": 0.1, "life": 10000, "confidence": 0.9, "n": 5, "shape": 2},
    starter={
        "shape": "[1, 2, 3]",
        "fraction": "[0.01, 0.05, 0.10]",
        "life": "1000",
        "confidence": "[0.8, 0.9, 0.95]",
        "k": "[0, 1, 2]",
        "time": "{ start = 1000, stop = 2000, step = 500 }",
    },
    headline=("n", "k", "time", "fraction", "life", "confidence"),
    rows=("fraction", "k", "n", "time"),
    across=("shape", "confidence"),
    audit=Audit(("n",), effort="n", time="time", restated=(("confidence", "tolerance"),)),
    rules=(
        Rule(
            _too_many_unknowns,
            "Give all but one of fraction, life, confidence, n and time; "
            "only one can be solved for.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.has("tolerance") & ~(b.has("fraction") & b.has("life")),
            "With tolerance, give fraction and life: only n or time can be solved for.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.has("tolerance") & b.has("confidence") & ~(b.has("n") & b.has("time")),
            "Give confidence or tolerance, not both: each would decide the plan.",
            in_tables="refuse",
        ),
        Rule(
            _contradicts_mean, "Give mean_life, or fraction and life, not both.", about="mean_life"
        ),
        _SURVIVING.rule,
        rules.K_BELOW_N,
        *rules.LAW_RULES,
        *rules.RANGE_RULES,
        *rules.LOT_COUNT_RULES,
    ),
    time_base="life",
    slips=(
        Slip(
            "fraction",
            lambda b: b.fraction >= 0.75,
            lambda row: (
                f"fraction={number(row['fraction'])} lets {stated_percent(row['fraction'])} of "
                "units fail by the life. If that share must survive, give it as reliability."
            ),
            unless=("reliability", "mean_life"),
        ),
        slips.LOW_RELIABILITY,
        slips.LOW_CONFIDENCE,
    ),
    implied=(imply_shape, _SURVIVING.fill, _imply_mean),
    curve=Curve(
        Column("life", "True life", timed=True),
        _accept,
        lambda row: [(row["life"], 1 - row["confidence"])],
        lambda row: (
            "True mean life" if row.get("mean_life") else f"True B{row['fraction'] * 100:.6g} life"
        ),
    ),
)
