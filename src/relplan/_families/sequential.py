"""The truncated sequential MTBF test, with exact risks."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan, printed_row, solve_one
from relplan._families import bench, mtbf
from relplan._families.parts import columns
from relplan._families.parts.risks import judged
from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import number
from relplan._model.senses import called, perhaps
from relplan._model.status import OK, OVER_LIMIT, TIE
from relplan._recheck.sequential import check_sequential
from relplan_kernels import laws

MOST_K = 3000
_SPARE_FAILURES = 0.3  # the test may run on for this share more failures than the fixed one
_NEAR_K = 12  # if the usual k fails, every k within this many of it is tried,
_FAR_K = (0.75, 1.5, 0.5, 2.0, 0.25, 3.0, 0.0)  # and then these multiples of it
_LINES = ("slope", "accept_intercept", "reject_intercept", "k", "max_time")
_DECISIONS = ("accept", "reject", "continue")

if TYPE_CHECKING:
    from relplan_kernels.sequential import Outcomes


def _time(name: str, help: str, label: str) -> Column:
    return columns.result(name, help, timed=True, label=label)


@dataclass(frozen=True)
class SequentialPlan(Plan):
    """Two lines in total test time and failures. The test runs until it meets one of them."""

    family = "sequential"
    min_mtbf: float = column(columns.MIN_MTBF)
    discrimination: float = column(columns.DISCRIMINATION, role=Role.REQUIRED)
    alpha: float = column(columns.ALPHA, within="[1e-9, 0.5]")
    beta: float = column(columns.BETA, within="[1e-9, 0.5]")
    acceleration: float = column(columns.ACCELERATION)
    true_mtbf: float | None = column(columns.TRUE_MTBF)
    elapsed: float | None = column(
        Column(
            "elapsed",
            "For a running test: total test time so far",
            "[0, inf)",
            only_with="elapsed",
            timed=True,
            senses=(called("elapsed time"),),
            label="Time so far",
        )
    )
    failures: int | None = column(
        Column(
            "failures",
            "For a running test: failures so far",
            "[0, 1e8]",
            kind=int,
            only_with="failures",
            label="Failures so far",
        )
    )
    slope: float = column(
        Column(
            "slope",
            "Test time by which each failure moves both lines",
            role=Role.SOLVABLE,
            rounds="up",
            timed=True,
        )
    )
    accept_intercept: float = column(
        Column(
            "accept_intercept",
            "Accept when the time reaches this + slope x failures",
            role=Role.SOLVABLE,
            rounds="up",
            timed=True,
        )
    )
    reject_intercept: float = column(
        Column(
            "reject_intercept",
            "Reject at a failure by the time slope x failures - this",
            "[0, inf)",
            Role.SOLVABLE,
            rounds="up",
            timed=True,
        )
    )
    k: int = column(columns.K, within=f"[0, {MOST_K}]")
    max_time: float = column(
        Column(
            "max_time",
            "Accept at this time in any case",
            role=Role.SOLVABLE,
            rounds="up",
            timed=True,
            label="Longest test",
            senses=(called("max test time, truncation time"), perhaps("time, test time")),
        )
    )
    producer_risk: float = column(columns.PRODUCER_RISK)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    expected_time_good: float = column(
        _time("expected_time_good", "Mean test time at the acceptable MTBF", "Mean time if good")
    )
    expected_time_bad: float = column(
        _time("expected_time_bad", "Mean test time at min_mtbf", "Mean time if bad")
    )
    fixed_time: float = column(
        _time(
            "fixed_time", "Time of the fixed-duration test with these risks", "Time of a fixed test"
        )
    )
    accept_prob: float | None = column(columns.ACCEPT_PROB)
    expected_time: float | None = column(
        _time("expected_time", "Mean test time at true_mtbf", "Mean test time")
    )
    decision: str | None = column(
        columns.result("decision", "What a running test should do now", str),
        choices=_DECISIONS,
        only_with="elapsed",
    )
    status: str = column(columns.STATUS)

    def decide(self, *, elapsed: float, failures: int) -> str:
        """`accept`, `reject` or `continue`. Ask at each failure, and as time passes."""
        state = Block({name: getattr(self, name) for name in _LINES}, ()).replace(
            elapsed=FAMILY.input("elapsed").check(elapsed),
            failures=FAMILY.input("failures").check(failures),
        )
        return _DECISIONS[int(_decision(state))]

    def __str__(self) -> str:
        row = printed_row(self)
        return bench.describe(row, bench.bench_text(bench_table(row)))


def sequential(
    *,
    min_mtbf: float | None = None,
    discrimination: float,
    alpha: float = 0.05,
    beta: float = 0.1,
    acceleration: float | None = None,
    true_mtbf: float | None = None,
    elapsed: float | None = None,
    failures: int | None = None,
    slope: float | None = None,
    accept_intercept: float | None = None,
    reject_intercept: float | None = None,
    k: int | None = None,
    max_time: float | None = None,
) -> SequentialPlan:
    """The narrowest accept and reject lines whose exact risks are within `alpha` and `beta`.

    Any part of the plan may be given. `relplan sequential --help` explains each argument.
    Raises NoPlanError or InputError.
    """
    return solve_one(SequentialPlan, locals())


def _unit(b: Block) -> Floats:
    """The test time that stands for one rejectable MTBF."""
    return b.min_mtbf / b.acceleration


def _lines(b: Block) -> list[Floats]:
    return [b.k if name == "k" else b.columns[name] / _unit(b) for name in _LINES]


def _tidy(values: Floats, digits: int) -> Floats:
    scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(np.fmax(values, 1e-30))), -22, 22)
    tidy = np.where(
        scale >= 1, np.rint(values * scale) / scale, np.rint(values * scale) * np.rint(1 / scale)
    )
    return np.where(np.abs(tidy - values) <= values * 10.0 ** (1 - digits), tidy, values)


def _truncated(b: Block, fixed_k: Floats) -> Block:
    """Wald's slope, and a last stop that would keep both risks with room to spare on its own."""
    from relplan_kernels.poisson import most_failures

    ratio, unit = b.discrimination, _unit(b)
    most_k = most_failures(np.fmin(b.max_time / unit, 1e5), b.beta)
    usual_k = fixed_k + np.ceil(_SPARE_FAILURES * (fixed_k + 1))
    b = b.filled(k=np.where(b.has("max_time"), np.minimum(most_k, MOST_K), usual_k))
    b = b.replace(k=np.where(b.k <= MOST_K, b.k, np.nan))
    shortest = laws.gamma_quantile(b.k + 1, 1 - b.beta, b.beta)
    longest = ratio * laws.gamma_quantile(b.k + 1, b.alpha, 1 - b.alpha)
    middle = _tidy(np.minimum(np.sqrt(shortest * longest), 2 * shortest), 4)
    slope = _tidy(np.log(ratio) / (1 - 1 / ratio), 4)
    max_time = np.fmax(middle, shortest * (1 + 1e-11))
    return b.filled(slope=_tidy(slope * unit, 14), max_time=_tidy(max_time * unit, 14))


def _intercepts(b: Block) -> Results:
    from relplan_kernels.sequential import narrowest_lines

    accept, reject = narrowest_lines(_lines(b), b.discrimination, b.alpha, b.beta)
    return {
        "accept_intercept": _tidy(accept * _unit(b), 14),
        "reject_intercept": _tidy(reject * _unit(b), 14),
    }


def _evaluated(b: Block) -> Results:
    bad, good = _at(b, b.min_mtbf), _at(b, b.min_mtbf * b.discrimination)
    return {name: b.columns[name] for name in _LINES} | {
        "producer_risk": good.reject,
        "consumer_risk": bad.accept,
        "expected_time_good": good.expected_time * _unit(b),
        "expected_time_bad": bad.expected_time * _unit(b),
    }


def _for_the_consumer(b: Block) -> Results:
    """The plan with the widest reject line that keeps the consumer's risk, or else with 0."""
    from relplan_kernels.sequential import STEPS_PER_MTBF

    def moved(steps: Floats) -> Block:
        return b.replace(reject_intercept=_tidy(steps / STEPS_PER_MTBF * _unit(b), 14))

    high = np.rint(b.reject_intercept / _unit(b) * STEPS_PER_MTBF)
    low = np.zeros_like(high)
    while (high - low > 1).any():
        middle = np.floor((low + high) / 2)
        keeps = _at(moved(middle), b.min_mtbf).accept <= b.beta * TIE
        low, high = np.where(keeps, middle, low), np.where(keeps, high, middle)
    return _evaluated(moved(low))


def _completed(asked: Block) -> Results:
    """The plan for one k. If no intercepts keep both risks, the consumer's comes first."""
    b = _truncated(asked, asked.fixed_k)
    b = b.filled(**b.cases((b.has("k"), _intercepts)))
    plan = _evaluated(b)
    mend = ~asked.has("reject_intercept") & (plan["consumer_risk"] > b.beta * TIE)
    return _overlaid(plan, b.cases((mend, _for_the_consumer)), mend)


def _overlaid(plan: Results, other: Results, where: Mask) -> Results:
    return plan | {name: np.where(where, each, plan[name]) for name, each in other.items()}


def _status(b: Block, plan: Results) -> Floats:
    return judged((plan["producer_risk"], b.alpha), (plan["consumer_risk"], b.beta))


def _with_best_k(b: Block) -> Results:
    """The plan with the usual k, or if that breaks a risk and k is free, with a better one."""

    def shortfall(plan: Results) -> Floats:
        """Keeping both risks is best, then the consumer's alone, and then the least k."""
        keeps = plan["consumer_risk"] <= b.beta * TIE
        broken = np.where(keeps, plan["producer_risk"], 2 + plan["k"])
        return np.where(keeps & (_status(b, plan) == OK), 0.0, broken)

    plan = _completed(b)
    usual = plan["k"]
    failing = ~b.has("k") & (_status(b, plan) != OK)
    if not failing.any():
        return plan
    near = [usual + sign * step for step in range(1, _NEAR_K + 1) for sign in (1, -1)]
    far = [np.minimum(np.rint(usual * factor), MOST_K) for factor in _FAR_K]
    for k in (*near, *(np.where(np.abs(k - usual) > _NEAR_K, k, np.nan) for k in far)):
        trying = failing & (k >= 0) & (k <= MOST_K)
        if other := b.replace(k=k).cases((trying, _completed)):
            better = trying & (shortfall(other) < shortfall(plan) * (1 - 1e-9))
            plan = _overlaid(plan, other, better)
            failing = failing & (_status(b, plan) != OK)
    return plan


def _decision(b: Block) -> Floats:
    line = b.slope * b.failures
    noise = 1e-12 * (line + b.elapsed)  # a time typed as exactly on a line is on it
    rejects = (b.failures > b.k) | (
        (b.failures > 0) & (b.elapsed <= line - b.reject_intercept + noise)
    )
    accepts = b.elapsed + noise >= np.minimum(line + b.accept_intercept, b.max_time)
    return np.where(b.has("elapsed"), np.where(rejects, 1.0, np.where(accepts, 0.0, 2.0)), np.nan)


def _at(b: Block, true_mtbf: Floats) -> "Outcomes":
    """The expected time is in units of `_unit`."""
    from relplan_kernels.sequential import outcomes

    return outcomes(_lines(b), true_mtbf / b.min_mtbf)


def _solve(b: Block) -> Results:
    from relplan_kernels.poisson import least_failures

    fixed_k = least_failures(b.discrimination, b.alpha, b.beta)
    plan = _with_best_k(b.replace(fixed_k=fixed_k))
    b = b.replace(**{name: plan[name] for name in _LINES})
    predicted = _at(b, b.true_mtbf)
    return plan | {
        "fixed_time": laws.gamma_quantile(fixed_k + 1, 1 - b.beta, b.beta) * _unit(b),
        "accept_prob": predicted.accept,
        "expected_time": predicted.expected_time * _unit(b),
        "decision": _decision(b),
        "status": np.where(np.isnan(plan["consumer_risk"] + fixed_k), OVER_LIMIT, _status(b, plan)),
    }


def bench_table(row: Row) -> list[tuple[str, str, str]]:
    """For each count of failures, the time by which it rejects and the time at which it accepts."""

    def keeps_risks(lines: bench.Lines) -> bool:
        b = row_block(FAMILY, row, **{name: float(each) for name, each in lines._asdict().items()})
        return bool(_status(b, _evaluated(b)).item() == OK)

    return bench.bench_lines(row, keeps_risks)


FAMILY = Family(
    name="sequential",
    summary="a sequential MTBF test that stops as soon as the answer is clear",
    source="Wald's probability ratio test, truncated, with intercepts solved from the exact risks",
    assumptions=(*mtbf.ASSUMPTIONS, "The lines are checked at every failure, and as time passes."),
    plan=SequentialPlan,
    solve=_solve,
    describe=bench.describe,
    explain=lambda row: (
        f"At discrimination {number(row['discrimination'])} the test would have to allow more than "
        f"{MOST_K:,} failures. Raise discrimination, allow more risk, or use `relplan mtbf`."
    ),
    recheck=check_sequential,
    example={"min_mtbf": 100, "discrimination": 2, "alpha": 0.1, "beta": 0.1},
    starter={
        "min_mtbf": "1000",
        "discrimination": "[1.5, 2.0, 3.0]",
        "alpha": "[0.1, 0.2, 0.3]",
        "beta": "[0.1, 0.2, 0.3]",
    },
    headline=_LINES,
    rows=("discrimination", "alpha", "beta"),
    across=(),
    audit=Audit(_LINES, effort="expected_time_good", time="accept_intercept"),
    rules=(
        Rule(
            lambda b: b.has("elapsed") != b.has("failures"),
            "For a running test, give both elapsed and failures.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: np.fmax(b.max_time, b.slope * MOST_K) / _unit(b) > 1e12,
            "slope or max_time is out of all proportion to min_mtbf ({min_mtbf}).",
        ),
    ),
    time_base="min_mtbf",
    can_be_slow=True,
    curve=Curve(
        mtbf.QUALITY, lambda block, true_mtbf: _at(block, true_mtbf).accept, mtbf.risk_points
    ),
)
