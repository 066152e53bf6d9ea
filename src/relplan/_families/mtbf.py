"""The fixed-duration exponential test (Li and Jiang; MIL-HDBK-781, GJB 899)."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families.parts import columns, restated
from relplan._families.parts.phrases import (
    at_least,
    failures,
    in_chamber,
    is_placeholder,
    percent,
    risk_line,
    stated_percent,
    timed,
    total_time,
)
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.rules import differs
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.senses import called, perhaps
from relplan._model.status import OVER_LIMIT
from relplan._recheck.mtbf import check_mtbf
from relplan_kernels import laws

# alpha, beta, discrimination, k, and the time over min_mtbf, from Tables 1 and 2 of Li and Jiang.
# A limiting-quality scheme "B-j" has beta B% and k = j - 1, and its time follows from those.
_SCHEMES = {
    "10": (0.1, 0.2, 1.5, 25, 29.9),
    "11": (0.2, 0.2, 1.5, 17, 21.5),
    "13": (0.1, 0.2, 2.0, 9, 12.4),
    "14": (0.2, 0.2, 2.0, 5, 7.8),
    "16": (0.1, 0.2, 3.0, 3, 5.4),
    "17": (0.2, 0.2, 3.0, 2, 4.3),
} | {
    f"{beta}-{j}": (np.nan, beta / 100, np.nan, j - 1, np.nan)
    for beta in (10, 20)
    for j in range(1, 21)
}
_SCHEME_TABLE = np.array([*_SCHEMES.values(), [np.nan] * 5])

SCHEME = Column(
    "scheme",
    "A standard plan of GJB 899, with its nominal risks and discrimination",
    kind=str,
    choices=tuple(_SCHEMES),
    choices_text="10, 11, 13, 14, 16, 17, 10-1 to 10-20, or 20-1 to 20-20",
)
QUALITY = Column("mtbf", "True MTBF", timed=True, label="MTBF")
_CONFIDENCE = replace(
    columns.CONFIDENCE,
    help="In place of beta: the confidence, 1 - beta",
    within="[0.5, 1)",
    only_with="confidence",
    in_place_of=("beta",),
)
_AS_CONFIDENCE = restated.as_complement("beta", "confidence")
_TIME = replace(
    columns.TIME,
    help="Test time, summed over all units",
    label="Total test time",
    senses=(
        called("test time, test hours, total time, total test time, total hours, total test hours"),
        called("cumulative test time, unit hours, device hours, test duration, test length"),
        perhaps(
            "hours, duration",
            unless=lambda c: not {"discrimination", "k", "scheme"}.isdisjoint(c.named),
        ),
    ),
)


@dataclass(frozen=True)
class MtbfPlan(Plan):
    """Run units for a total of `time`, and accept with at most `k` failures."""

    family = "mtbf"
    scheme: str | None = column(SCHEME)
    min_mtbf: float = column(columns.MIN_MTBF)
    discrimination: float = column(columns.DISCRIMINATION, role=Role.SOLVABLE, rounds="up")
    alpha: float = column(columns.ALPHA)
    beta: float = column(columns.BETA)
    confidence: float | None = column(_CONFIDENCE)
    acceleration: float = column(columns.ACCELERATION)
    true_mtbf: float | None = column(columns.TRUE_MTBF)
    k: int = column(columns.FAILURES_SEEN)
    time: float = column(_TIME)
    producer_risk: float = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    observed_mtbf: float = column(
        columns.result(
            "observed_mtbf",
            "Service time / (k + 1); the rate family gives the usual estimate, time / k",
            timed=True,
            label="Time over k + 1",
        )
    )
    demonstrated_mtbf: float = column(
        columns.result(
            "demonstrated_mtbf",
            "Lower bound on the MTBF after the most failures allowed, at confidence 1 - beta",
            timed=True,
            label="MTBF shown",
            bound="lower",
        )
    )
    accept_prob: float | None = column(columns.ACCEPT_PROB)
    status: str = column(columns.STATUS)


def mtbf(
    *,
    scheme: str | None = None,
    min_mtbf: float | None = None,
    discrimination: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    confidence: float | None = None,
    acceleration: float | None = None,
    true_mtbf: float | None = None,
    k: int | None = None,
    time: float | None = None,
) -> MtbfPlan:
    """A fixed-duration test that fails `min_mtbf` and passes `discrimination` times that.

    `alpha` and `beta` default to the scheme's, or else to 0.05 and 0.1. `confidence` may replace
    `beta`. Without `min_mtbf`, times are multiples of it.
    Give `time` and the failures seen as `k` to learn what a finished test has shown.
    `relplan mtbf --help` explains each argument. Raises NoPlanError or InputError.
    """
    return solve_one(MtbfPlan, locals())


def _scheme(b: Block) -> Results:
    """What each row's scheme brings; NaN for a row without one."""
    rows = _SCHEME_TABLE[np.nan_to_num(b.scheme, nan=-1).astype(int)]
    alpha, beta, discrimination, k, length = np.moveaxis(rows, -1, 0)
    length = np.where(np.isnan(length), laws.gamma_quantile(k + 1, 1 - beta, beta), length)
    time = length * b.min_mtbf / b.acceleration
    # A standard length times a round MTBF is round: drop the float noise from the product.
    tidy = np.round(time, 6)
    time = np.where(np.abs(tidy - time) < 1e-15 * time, tidy, time)
    return {"alpha": alpha, "beta": beta, "discrimination": discrimination, "k": k, "time": time}


def _imply_scheme(block: Block) -> Block:
    if block.lacks("scheme"):
        return block
    return block.filled(**_scheme(block.filled(min_mtbf=1, acceleration=1)))


def _contradicts_scheme(b: Block) -> Mask:
    scheme = _scheme(b)
    # A printed time is rounded, so it counts as the scheme's to one part in a thousand.
    return differs(b.k, scheme["k"]) | (np.abs(b.time / scheme["time"] - 1) > 1e-3)


def _tails(b: Block, true_mtbf: Floats) -> laws.Shares:
    """P(fail) and P(pass)."""
    return laws.gamma_tails(b.k + 1, b.time * b.acceleration / true_mtbf)


def _least_k(b: Block) -> Results:
    from relplan_kernels.poisson import least_failures

    return {"k": least_failures(b.discrimination, b.alpha, b.beta)}


def _k_at_time(b: Block) -> Results:
    from relplan_kernels.poisson import most_failures

    return {"k": most_failures(b.time * b.acceleration / b.min_mtbf, b.beta)}


def _solve(b: Block) -> Results:
    b = b.filled(**b.cases((~b.has("k") & b.has("time"), _k_at_time), (~b.has("k"), _least_k)))
    least_exposure = laws.gamma_quantile(b.k + 1, 1 - b.beta, b.beta)
    shortest = least_exposure * b.min_mtbf / b.acceleration

    def consumer(time: Floats) -> Floats:
        return _tails(b.replace(time=time), b.min_mtbf).q

    def producer(discrimination: Floats) -> Floats:
        return _tails(b, b.min_mtbf * discrimination).p

    if b.lacks("time"):
        time, consumer_risk = nudged(shortest, +1, consumer, b.beta)
        b = b.replace(time=time)
    else:
        if not b.has("time").all():
            b = b.filled(time=nudged(shortest, +1, consumer, b.beta)[0])
        consumer_risk = consumer(b.time)
    service = b.time * b.acceleration
    if not b.has("discrimination").all():
        ratio = service / b.min_mtbf / laws.gamma_quantile(b.k + 1, b.alpha, 1 - b.alpha)
        ratio = np.maximum(ratio, np.nextafter(1, 2))
        b = b.filled(discrimination=nudged(ratio, +1, producer, b.alpha)[0])
    producer_risk = producer(b.discrimination)
    status = judged((producer_risk, b.alpha), (consumer_risk, b.beta))
    return {
        "discrimination": b.discrimination,
        "k": b.k,
        "time": b.time,
        "producer_risk": producer_risk,
        "consumer_risk": consumer_risk,
        "observed_mtbf": service / (b.k + 1),
        "demonstrated_mtbf": service / least_exposure,
        "accept_prob": np.asarray(np.nan) if b.lacks("true_mtbf") else _tails(b, b.true_mtbf).q,
        "status": np.where(b.has("k"), status, OVER_LIMIT),
    }


def risk_points(row: Row) -> list[tuple[float, float]]:
    good = row["min_mtbf"] * row["discrimination"]
    return [(good, 1 - row["alpha"]), (row["min_mtbf"], row["beta"])]


def risk_lines(row: Row) -> list[str]:
    (good, _), (bad, _) = risk_points(row)

    def at(mtbf: float) -> str:
        if not is_placeholder(row, "min_mtbf"):
            return f"MTBF {timed(row, f'{mtbf:.12g}')}"
        return f"{mtbf:.12g} times " * (mtbf != 1) + "the rejectable MTBF"

    lines = [
        risk_line("Producer", row["producer_risk"], row["alpha"], f"at {at(good)}"),
        risk_line("Consumer", row["consumer_risk"], row["beta"], f"at {at(bad)}"),
    ]
    if row["accept_prob"] is not None:
        lines.append(
            f"At {at(row['true_mtbf'])} the chance of passing is {percent(row['accept_prob'])}."
        )
    return lines


def _finding(given: Collection[str]) -> tuple[str, ...]:
    is_finished = {"time", "k"} <= {*given} <= {"time", "k", "beta", "confidence", "acceleration"}
    return ("demonstrated_mtbf",) * is_finished


def _finished(row: Row) -> str:
    """With only a time and its failures, there is no requirement whose risks could be stated."""
    flags = f"--time {number(row['time'])} --k {row['k']} --confidence {1 - row['beta']:.12g}"
    flags += f" --acceleration {number(row['acceleration'])}" * (row["acceleration"] != 1)
    return (
        f"The test shows an MTBF of at least {timed(row, at_least(row['demonstrated_mtbf']))}, at "
        f"{stated_percent(1 - row['beta'])} confidence, from {failures(row['k'])} in "
        f"{total_time(row, row['time'])}{in_chamber(row)}.\n"
        f"Give min_mtbf for its risks. observed_mtbf, {figure(row['observed_mtbf'])}, is time / "
        f"(k + 1). For the usual estimate, time / k, and the FIT: relplan rate {flags}"
    )


def _describe(row: Row) -> str:
    given = {*row.get("given", ())}
    if _finding(given):
        return _finished(row)
    time = total_time(row, row["time"])
    shown = timed(row, at_least(row["demonstrated_mtbf"]))
    if is_placeholder(row, "min_mtbf"):
        time, shown = f"{time} times the rejectable MTBF", f"{shown} times the rejectable one"
    lines = [
        f"Run units for {time}{in_chamber(row)}, replacing any that fail. "
        f"Accept with {'at most ' * (row['k'] > 0)}{failures(row['k'])}.",
        *risk_lines(row),
        f"With {failures(row['k'])} the test shows an MTBF of at least {shown}, at "
        f"{stated_percent(1 - row['beta'])} confidence.",
    ]
    if {"time", "k"} <= given:
        lines.append(
            f"observed_mtbf, {figure(row['observed_mtbf'])}, is time / (k + 1). `relplan rate` "
            "gives the usual estimate, time / k."
        )
    return "\n".join(lines)


def _explain(row: Row) -> str:
    return (
        "The plan would allow more than 100,000,000 failures, or its time would not fit a "
        "floating-point number. Raise discrimination, shorten the test, or allow more risk."
    )


CONSTANT_RATE = (
    "Failures come at a constant rate: lives are exponential, with no wear-out or infant mortality."
)
ASSUMPTIONS = (
    CONSTANT_RATE,
    "Time is summed over all units on test, and failed units are repaired or replaced.",
)

FAMILY = Family(
    name="mtbf",
    summary="a fixed-duration MTBF test",
    source=(
        "Li and Jiang, Selection of Parameters in Fixed-Duration "
        "Reliability Qualification Test Scheme"
    ),
    assumptions=ASSUMPTIONS,
    plan=MtbfPlan,
    solve=_solve,
    describe=_describe,
    explain=_explain,
    recheck=check_mtbf,
    example={"min_mtbf": 100, "discrimination": 2, "alpha": 0.2, "beta": 0.2, "true_mtbf": 150},
    starter={
        "min_mtbf": "1000",
        "discrimination": "{ start = 1.5, stop = 3.0, step = 0.25 }",
        "alpha": "[0.1, 0.2, 0.3]",
        "beta": "[0.1, 0.2, 0.3]",
    },
    headline=("k", "time", "discrimination", "accept_prob"),
    rows=("scheme", "discrimination", "k"),
    across=("alpha", "beta"),
    audit=Audit(("k", "time"), effort="time", time="time", restated=(("scheme", "scheme"),)),
    rules=(
        Rule(
            lambda b: ~(b.has("discrimination") | b.has("k") | b.has("time")),
            "Give at least one of discrimination, k, time and scheme.",
            in_tables="refuse",
        ),
        _AS_CONFIDENCE.rule,
        Rule(
            _contradicts_scheme,
            "Scheme {scheme} has its own k and time. Leave them out, or leave out the scheme.",
            about="scheme",
        ),
    ),
    finding=_finding,
    time_base="min_mtbf",
    implied=(_AS_CONFIDENCE.fill, _imply_scheme),
    curve=Curve(QUALITY, lambda block, true_mtbf: _tails(block, true_mtbf).q, risk_points),
)
