"""What life tests have shown: Johnson's odds, beside the true confidence by simulation."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, overload

import numpy as np
from scipy.special import expit

from relplan._analysis import weibull
from relplan._analysis.arguments import EVIDENCE
from relplan._analysis.samples import Fit, read_lives, read_samples
from relplan._analysis.weibayes import Weibayes, weibayes
from relplan._families.parts.phrases import percent
from relplan._model.errors import InputError
from relplan._model.figures import figure, number
from relplan._model.wording import InWords

_MOST_TRIALS, _LEAST_TRIALS = 400_000, 10_000
_MOST_LIVES = 100_000_000  # simulated in all


@dataclass(frozen=True)
class Sample:
    """One sample's fit and odds, and the standing of the evidence up to and including it."""

    name: str
    n: int
    failures: int
    shape: float
    scale: float
    b_life: float
    life_ratio: float
    odds: float
    running_odds: float
    confidence: float
    """Johnson's: the running odds as a probability."""
    true_confidence: float | None
    """The share of tests of a design exactly at its goal that give lower running odds."""
    points: tuple[tuple[float, float], ...] = field(repr=False)
    """Each failure's life and median rank."""
    suspensions: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Evidence(InWords):
    """The evidence of all the samples together. `str()` reports it."""

    goal: float
    fraction: float
    samples: tuple[Sample, ...]
    odds: float
    confidence: float
    true_confidence: float | None
    """None where it cannot be simulated; `warnings` then says why."""
    required_odds: float | None
    decision: str | None
    """`accept` or `continue`, by Johnson's odds."""
    true_decision: str | None
    """The same, by the true confidence."""
    false_accept_risk: float | None
    """The chance that a design exactly at its goal is accepted after any of these samples."""
    life_ratio: float | None
    ratio_confidence: float | None
    """Johnson's confidence that the B-life is at least `life_ratio` times the goal."""
    ratio_true_confidence: float | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        b_life = f"B{self.fraction * 100:.12g}"
        table = [["sample", "n", "failed", "slope", b_life, "odds", "running", "Johnson", "true"]]
        for each in self.samples:
            figures = (
                figure(each.shape, 3),
                figure(each.b_life),
                figure(each.odds, 3),
                figure(each.running_odds, 3),
            )
            true = "-" if each.true_confidence is None else percent(each.true_confidence)
            table.append(
                [
                    each.name,
                    str(each.n),
                    str(each.failures),
                    *figures,
                    percent(each.confidence),
                    true,
                ]
            )
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in table]
        claim = f"the {b_life} life is at least {number(self.goal)}"
        lines.append(f"Confidence that {claim}: {_both(self.confidence, self.true_confidence)}.")
        if self.ratio_confidence is not None:
            lines.append(
                f"That it is at least {self.life_ratio:g} times that: "
                f"{_both(self.ratio_confidence, self.ratio_true_confidence)}."
            )
        if self.required_odds is None or self.decision is None:
            lines.append("Give gain and loss, or required_odds, for a decision.")
        else:
            lines.append(
                f"Odds of {figure(self.odds, 3)} against {figure(self.required_odds)} required: "
                f"{self.decision.upper()}, by Johnson's rule."
            )
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def _both(johnson: float, true: float | None) -> str:
    return f"{percent(johnson)} by Johnson" + (
        "" if true is None else f", {percent(true)} by simulation"
    )


@overload
def evidence(data: Any, *, shape: float, **options: Any) -> Weibayes: ...


@overload
def evidence(data: Any, *, goal: float, shape: None = None, **options: Any) -> Evidence: ...


def evidence(  # type: ignore[misc]
    data: Any,
    *,
    goal: float | None = None,
    shape: float | None = None,
    confidence: float | None = None,
    fraction: float = 0.1,
    required_odds: float | None = None,
    gain: float | None = None,
    loss: float | None = None,
    profit_ratio: float = 1.0,
    life_ratio: float | None = None,
    seed: int = 0,
    columns: Mapping[str, str | None] | None = None,
) -> Evidence | Weibayes:
    """Weigh the lives from one or more samples against a `goal` for the B-life at `fraction`.

    `data` is a list of lives, a list of such lists, a table, or the path of a file. A table has
    `life`, and optionally `sample`, `failed` and `count`. A sample whose lives are lost is a row,
    or a mapping in the list, with `n`, `shape` and `b_life`. `columns` is as in `solve`.

    For a decision, give `required_odds`, or `gain` and `loss`.

    With `shape`, the slope is taken as known, and the result is the Weibayes lower bound on the
    B-life. That needs no failure and no goal. Its `confidence` is 0.9, or what the stakes call for.
    """
    goal, life_ratio = _if_given("goal", goal), _if_given("life_ratio", life_ratio)
    shape, confidence = _if_given("shape", shape), _if_given("confidence", confidence)
    fraction, seed = _checked("fraction", fraction), int(_checked("seed", seed))
    required_odds = _required(required_odds, gain, loss, profit_ratio)
    if shape is not None:
        if life_ratio is not None:
            raise InputError(
                "life_ratio is for Johnson's odds. With shape, give that life as goal."
            )
        level = _level(confidence, required_odds)
        lives = read_lives(data, columns)
        return weibayes(*lives, shape=shape, fraction=fraction, confidence=level, goal=goal)
    if confidence is not None:
        raise InputError(
            "confidence is that of the Weibayes bound, which needs shape, the known Weibull slope. "
            "To fit the slope instead, give required_odds: 9 is a confidence of 90%."
        )
    if goal is None:
        raise InputError(
            "The evidence needs goal (--goal), the B-life that the design must have. Or give "
            "shape (--shape), a known Weibull slope, for a lower bound on the B-life."
        )
    return _weighed(
        *read_samples(data, fraction, columns), goal, fraction, required_odds, life_ratio, seed
    )


def _level(confidence: float | None, required_odds: float | None) -> float:
    if required_odds is None:
        return confidence or 0.9
    if confidence is not None:
        raise InputError("Give confidence or the stakes, not both: each would set the confidence.")
    return _checked("confidence", required_odds / (1 + required_odds))


def _weighed(
    fits: list[Fit],
    warnings: list[str],
    goal: float,
    fraction: float,
    required_odds: float | None,
    life_ratio: float | None,
    seed: int,
) -> Evidence:
    simulated, unsimulated = _simulated(fits, fraction, seed)
    warnings += unsimulated

    def running_log_odds(ratio: float) -> list[float]:
        logs = (math.log(fit.b_life) - math.log(goal) - math.log(ratio) for fit in fits)
        each = [
            weibull.log_odds(fit.failures, fit.shape, log, fraction)
            for fit, log in zip(fits, logs, strict=True)
        ]
        return [0.0, *np.cumsum(each).tolist()]

    def true_confidence(samples: int, log_odds: float) -> float | None:
        if samples > len(simulated):
            return None
        return float((simulated[samples - 1] < log_odds).sum() / (simulated.shape[1] + 1))

    logs = running_log_odds(1.0)
    samples = tuple(
        Sample(
            fit.name,
            fit.n,
            fit.failures,
            fit.shape,
            scale=_exp(math.log(fit.b_life) - weibull.paper_height(fraction).item() / fit.shape),
            b_life=fit.b_life,
            life_ratio=_exp(math.log(fit.b_life) - math.log(goal)),
            odds=_exp(logs[place] - logs[place - 1]),
            running_odds=_exp(logs[place]),
            confidence=float(expit(logs[place])),
            true_confidence=true_confidence(place, logs[place]),
            points=fit.points,
            suspensions=fit.suspensions,
        )
        for place, fit in enumerate(fits, 1)
    )
    last, decision, true_decision, risk = samples[-1], None, None, None
    if required_odds is not None:
        decision = "accept" if last.running_odds >= required_odds else "continue"
    if required_odds is not None and last.true_confidence is not None:
        needed = required_odds / (1 + required_odds)
        true_decision = "accept" if last.true_confidence >= needed else "continue"
        risk = float((simulated.max(axis=0) >= math.log(required_odds)).mean())
        if true_decision != decision:
            warnings.append(
                f"Johnson's odds say {decision}, but the true confidence of "
                f"{percent(last.true_confidence)}, "
                f"against the {percent(needed)} required, says {true_decision}. "
                "With these sample sizes, "
                f"his rule accepts {percent(risk)} of designs that are exactly at the goal."
            )
    at_ratio = None if life_ratio is None else running_log_odds(life_ratio)[-1]
    return Evidence(
        goal=goal,
        fraction=fraction,
        samples=samples,
        odds=last.running_odds,
        confidence=last.confidence,
        true_confidence=last.true_confidence,
        required_odds=required_odds,
        decision=decision,
        true_decision=true_decision,
        false_accept_risk=risk,
        life_ratio=life_ratio,
        ratio_confidence=None if at_ratio is None else float(expit(at_ratio)),
        ratio_true_confidence=None if at_ratio is None else true_confidence(len(fits), at_ratio),
        warnings=tuple(warnings),
    )


def _exp(log: float) -> float:
    return math.exp(min(log, 700.0))


def _required(
    odds: float | None, gain: float | None, loss: float | None, profit_ratio: float
) -> float | None:
    if gain is None and loss is None and _checked("profit_ratio", profit_ratio) == 1:
        return _if_given("required_odds", odds)
    if odds is not None or gain is None or loss is None:
        raise InputError("Give required_odds, or else both gain and loss.")
    stake = _checked("profit_ratio", profit_ratio) * _checked("loss", loss)
    return _checked("required_odds", stake / _checked("gain", gain))


def _checked(name: str, value: float) -> float:
    return float(EVIDENCE[name].check(value))


def _if_given(name: str, value: float | None) -> float | None:
    return None if value is None else _checked(name, value)


def _simulated(fits: list[Fit], fraction: float, seed: int) -> tuple[Any, list[str]]:
    """Running log odds, by sample and trial, as far as they can be simulated; and why not all."""
    sizes: list[int] = []
    reasons = []
    for fit in fits:
        if fit.failures < fit.n:
            reasons.append(
                f"sample {fit.name} has suspensions, and the rule that stopped its units is unknown"
            )
        elif (sum(sizes) + fit.n) * _LEAST_TRIALS > _MOST_LIVES:
            reasons.append("there are too many units to simulate")
        if reasons:
            break
        sizes.append(fit.n)
    trials = min(_MOST_TRIALS, _MOST_LIVES // max(5 * sum(sizes), 1))
    each = list(weibull.simulated_log_odds(sizes, fraction, max(trials, _LEAST_TRIALS), seed))
    warnings = [
        f"The true confidence cannot be computed: {why}. Johnson's figure is optimistic."
        for why in reasons
    ]
    return np.cumsum(each, axis=0), warnings
