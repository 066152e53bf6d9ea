"""Demonstrate an MTBF or a failure rate in FIT, at one confidence."""

from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families import mtbf as two_risks
from relplan._families.parts import columns, exposure, rules, slips
from relplan._families.parts.exposure import BILLION
from relplan._families.parts.phrases import (
    at_least,
    at_most,
    count,
    duration,
    failures,
    in_chamber,
    percent,
    percent_at_least,
    solved_for,
    stated_percent,
    timed,
    total_time,
)
from relplan._model.block import Block
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.senses import Disguise, called, headed, perhaps
from relplan._recheck.rate import check_rate

_AS_PRINTED = 2.1e-3  # by which an MTBF and its FIT can differ, if each is rounded to four digits
_IN_FIT = (1e4, 1e6)  # the MTBFs from which the FIT is worth stating, and is the usual measure
_MTBF = Column(
    "mtbf",
    "The MTBF to show, or the MTTF",
    "[1e-290, 1e290]",
    Role.SOLVABLE,
    rounds="down",
    in_place_of=("fit",),
    timed=True,
    label="MTBF",
    senses=(
        called("mttf, mcbf, mtbf goal, mtbf requirement, min mtbf, lower mtbf, mttf goal"),
        called("mean time between failures, mean time to failure"),
    ),
)
_FIT = Column(
    "fit",
    "In place of mtbf: the failure rate to show, in failures per 10^9 hours",
    "[1e-281, 1e299]",
    Role.SOLVABLE,
    rounds="up",
    in_place_of=("mtbf",),
    label="FIT",
    per_hour=True,
    senses=(
        called("fits, fit rate, fit goal, max fit, failure rate fit, failures in time"),
        perhaps("failure rate, lambda"),
    ),
)
_TIME = replace(
    columns.TIME,
    help="Test time of each unit",
    label="Test time per unit",
    within="[0, inf)",
    senses=(
        called("test time, test hours, test duration, test length, duration, hours"),
        called("test time per unit, hours per unit, time per unit, stress hours, stress time"),
        called(
            "total time, total test time, total hours, total test hours, unit hours, device hours",
            when=lambda contents: "n" not in contents.beside,
            unless=lambda contents: "n" in contents.beside,
        ),
    ),
    disguises=(
        Disguise(
            headed(r"\b(total|cumulative|unit|device)\b.*\b(time|hours|hrs)\b"),
            "seems to hold the time of all units together. If so, read it with --column "
            "'{heading}=time', and leave the number of units unread.",
        ),
    ),
)


@dataclass(frozen=True)
class RatePlan(Plan):
    """If `n` units each run for `time` with at most `k` failures, the `mtbf` is shown."""

    family = "rate"
    mtbf: float = column(_MTBF)
    fit: float = column(_FIT)
    confidence: float = column(columns.CONFIDENCE, role=Role.SOLVABLE, rounds="down")
    acceleration: float = column(columns.ACCELERATION)
    prior_failures: float | None = column(
        Column(
            "prior_failures",
            "A gamma prior on the failure rate: its shape a, like earlier failures",
            "[0.01, 1e6]",
            only_with="prior_failures",
            senses=(called("prior a, prior shape"),),
        )
    )
    prior_time: float | None = column(
        Column(
            "prior_time",
            "A gamma prior on the failure rate: its b, like earlier service time. If the prior is "
            "enough, the test time is 0",
            "[0, inf)",
            only_with="prior_time",
            timed=True,
            senses=(called("prior b, prior hours"),),
        )
    )
    n: int = column(
        columns.N,
        help="Units on test; 1 if another quantity but k is left out",
        usual=1,
        senses=(*columns.N.senses, called("devices, devices tested, systems, ss"), perhaps("qty")),
    )
    time: float = column(_TIME)
    k: int = column(columns.FAILURES_OR_NONE)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    estimate: float | None = column(
        columns.result(
            "estimate",
            "The usual estimate: service time over k",
            timed=True,
            label="Estimated MTBF",
        )
    )
    upper_mtbf: float | None = column(
        columns.result(
            "upper_mtbf",
            "One-sided upper bound on the MTBF after k failures, at the same confidence",
            timed=True,
            label="Upper bound on the MTBF",
            bound="upper",
        )
    )
    status: str = column(columns.STATUS)


def rate(
    *,
    mtbf: float | None = None,
    fit: float | None = None,
    confidence: float | None = None,
    acceleration: float | None = None,
    prior_failures: float | None = None,
    prior_time: float | None = None,
    n: int | None = None,
    time: float | None = None,
    k: int | None = None,
) -> RatePlan:
    """A test that shows an MTBF or a FIT. Leave out `mtbf` and `fit`, `confidence`, or `time`.

    `n` is then 1 and `k` is 0, unless given. With those three given, `n` is solved for, or if that
    is given too, `k`. `relplan rate --help` explains each argument.
    Raises NoPlanError or InputError.
    """
    return solve_one(RatePlan, locals())


def _imply(b: Block) -> Block:
    b = b.filled(mtbf=BILLION / b.fit).filled(fit=BILLION / b.mtbf)
    stated = b.has("mtbf") & b.has("confidence") & b.has("time")
    return b.filled(k=np.where(stated & b.has("n"), np.nan, 0.0), n=np.where(stated, np.nan, 1.0))


def _goal(row: Row) -> str:
    """The MTBF and the FIT, with the one that the user gave first. The other is rounded safely."""
    given = row.get("given", ())
    life = timed(row, row["mtbf"] if "mtbf" in given else float(at_least(row["mtbf"])))
    fit = number(row["fit"]) if "fit" in given else at_most(row["fit"])
    in_hours = str(row.get("time_unit") or "h").lower().startswith("h")
    if "mtbf" not in given and ("fit" in given or (in_hours and row["mtbf"] >= _IN_FIT[1])):
        return f"a failure rate of at most {fit} FIT (an MTBF of {life})"
    also = f" (at most {fit} FIT)" if in_hours and row["mtbf"] >= _IN_FIT[0] else ""
    return f"an MTBF of at least {life}{also}"


def _answer(row: Row) -> str:
    """Two sentences, which start with what was asked for."""
    confidence, seen = stated_percent(row["confidence"]), failures(row["k"])
    claim = f"{_goal(row)} at {confidence} confidence"
    run = f"{count(row['n'], 'unit')} for {duration(row, row['time'])} each{in_chamber(row)}"
    if row["n"] == 1:
        run = f"for {total_time(row, row['time'])}{in_chamber(row)}"
    finished = f"That is from testing {run}, with {seen}."
    asked = solved_for(row, ("mtbf", "confidence", "time", "n", "k"), {"fit": "mtbf"})
    if row["status"] != "ok":
        shown = f": the confidence is only {percent_at_least(1 - row['consumer_risk'])}"
        shown = shown if row["prior_time"] is None else ", even with the prior"
        return f"The test does NOT show {claim}{shown}.\n{finished}"
    if not row["time"]:
        even = f", even with {seen} added," * (row["k"] > 0)
        return f"No test is needed: the prior{even} gives {claim}."
    if asked in ("time", "n"):
        return f"Test {run}, and allow {seen}.\nA pass shows {claim}."
    if asked == "k":
        return f"Allow {seen}, in testing {run}.\nA pass shows {claim}."
    if asked == "confidence":
        return f"The test gives {confidence} confidence in {_goal(row)}.\n{finished}"
    return f"The test shows {claim}.\n{finished}"


def _describe(row: Row) -> str:
    risk, lines = row["consumer_risk"], [_answer(row)]
    if row["prior_time"] is not None:
        lines.append(
            f"That leans on the prior of {number(row['prior_failures'])} failures in "
            f"{duration(row, row['prior_time'])}. The test alone gives "
            f"{percent_at_least(1 - risk)} confidence in that MTBF."
        )
    if row["estimate"]:
        usual, upper = float(figure(row["estimate"])), float(at_most(row["upper_mtbf"]))
        bound = f", and its upper bound at that confidence is {timed(row, upper)}"
        lines.append(
            f"After exactly {failures(row['k'])}, the test's estimate of the MTBF is "
            f"{timed(row, usual)}{bound * (row['confidence'] > 0.5)}."
        )
    lines.append(f"Consumer's risk {percent(risk)}: the chance of passing at exactly that MTBF.")
    hours = " FIT takes the times to be hours." * ("FIT" in lines[0] and not row.get("time_unit"))
    return "\n".join([*lines, f"Assumes a constant failure rate.{hours}"])


def _explain(row: Row) -> str:
    if row["n"] is None:
        return (
            "The test would take more than 100,000,000 units. Test for longer or under stress "
            "(acceleration), or check that time and the MTBF are in the same unit."
        )
    if row["k"] is None:
        return "The test would allow more than 100,000,000 failures. Check time against the MTBF."
    return "The answer is too large or too small for a floating-point number. Check the times."


FAMILY = Family(
    name="rate",
    summary="a test that shows an MTBF or a failure rate in FIT",
    source="The chi-squared bound for a test that stops at a set time; with a prior, the "
    "NIST/SEMATECH e-Handbook of Statistical Methods, 8.3.1.5",
    assumptions=(
        two_risks.CONSTANT_RATE,
        "Every unit runs for the whole test time. One that fails is repaired or replaced.",
        "Only the consumer is protected: a design that just has the MTBF will usually fail.",
    ),
    plan=RatePlan,
    solve=exposure.solve,
    describe=_describe,
    explain=_explain,
    recheck=check_rate,
    example={"n": 231, "time": 1000, "acceleration": 77.6, "confidence": 0.6},
    starter={
        "fit": "[10, 100, 1000]",
        "confidence": "[0.6, 0.9]",
        "k": "[0, 1, 2]",
        "time": "[1000, 2000]",
    },
    headline=("n", "time", "k", "mtbf", "fit", "confidence"),
    rows=("mtbf", "n", "time", "k"),
    across=("confidence",),
    audit=Audit(("time",), effort="time", time="time"),
    rules=(
        Rule(
            rules.fewer_than(2, "mtbf", "confidence", "time"),
            "Give at least two of mtbf (or fit), confidence and time; only one can be solved for.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.has("prior_failures") != b.has("prior_time"),
            "A prior needs both prior_failures and prior_time.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: np.abs(b.mtbf * b.fit - BILLION) > _AS_PRINTED * BILLION,
            "mtbf ({mtbf}) and fit ({fit}) disagree, since FIT is 10^9 / MTBF. Give only one.",
            about="fit",
        ),
        Rule(
            lambda b: (b.time == 0) & ~(b.has("n") & (b.prior_time > 0)),
            "time must be above 0. Leave it out to have it solved for.",
            about="time",
        ),
    ),
    slips=(slips.LOW_CONFIDENCE,),
    implied=(_imply,),
    curve=Curve(
        two_risks.QUALITY, exposure.passing, lambda row: [(row["mtbf"], 1 - row["confidence"])]
    ),
    time_base="mtbf",
)
