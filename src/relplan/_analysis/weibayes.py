"""The Weibayes bound: what a test with few failures, or none, shows if the slope is known.

With slope b, lives to the power b are exponential. So r failures in an exposure of sum(t^b) bound
the scale as they would an MTBF in a test that stops at a set time.
"""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy import special

from relplan._analysis import weibull
from relplan._families.parts.phrases import (
    at_least,
    count,
    failures,
    percent_at_least,
    stated_percent,
)
from relplan._model.block import Floats, Mask
from relplan._model.errors import InputError
from relplan._model.figures import figure, number
from relplan._model.wording import InWords

_FEWEST_FOR_A_SLOPE = 3  # failures
_CONTRADICTED = 6.635  # chi-squared with one degree of freedom, at 99%


@dataclass(frozen=True)
class Weibayes(InWords):
    """The lower bound on a B-life at a known Weibull slope. `str()` reports it."""

    shape: float
    fraction: float
    confidence: float
    n: int
    failures: int
    b_life: float
    """The lower bound on the life by which `fraction` fail."""
    scale: float
    """The lower bound on the characteristic life."""
    estimate: float | None
    """The most likely B-life. There is none without a failure."""
    goal: float | None
    goal_confidence: float | None
    """The confidence that the B-life is at least the goal."""
    decision: str | None
    """`accept` if the bound reaches the goal, or else `continue`."""
    warnings: tuple[str, ...]
    points: tuple[tuple[float, float], ...] = field(repr=False)
    """Each failure's life and median rank."""
    suspensions: tuple[float, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        b_life = f"B{self.fraction * 100:.12g} life"
        lines = [
            f"The {b_life} is at least {at_least(self.b_life)}, at "
            f"{stated_percent(self.confidence)} confidence: the Weibayes bound from "
            f"{count(self.n, 'unit')} with {failures(self.failures)}.",
            f"The characteristic life is at least {at_least(self.scale)}."
            + (f" The most likely {b_life} is {figure(self.estimate)}." if self.estimate else ""),
        ]
        if self.goal and self.goal_confidence is not None:
            verdict = "is shown" if self.decision == "accept" else "is NOT yet shown"
            lines.append(
                f"The goal of {number(self.goal)} {verdict}: the confidence in it is "
                f"{percent_at_least(self.goal_confidence)}."
            )
        lines.append(f"Assumes Weibull lives with slope {number(self.shape)}.")
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def weibayes(
    lives: Floats,
    failed: Mask,
    warnings: list[str],
    *,
    shape: float,
    fraction: float,
    confidence: float,
    goal: float | None,
) -> Weibayes:
    logs, seen = np.log(lives), int(failed.sum())
    exposure = float(special.logsumexp(shape * logs))
    height = weibull.paper_height(fraction).item()

    def life(expected_failures: float, height: float) -> float:
        log = (exposure - math.log(expected_failures) + height) / shape
        if abs(log) > 700:
            raise InputError("The bound is beyond the range of a float. Check shape and the times.")
        return math.exp(log)

    most_expected = float(special.gammaincinv(seen + 1, confidence))
    bound, goal_confidence = life(most_expected, height), None
    if goal is not None:
        expected = math.exp(min(exposure + height - shape * math.log(goal), 700))
        goal_confidence = float(special.gammainc(seen + 1, expected))
    times, ranks = weibull.median_ranks(lives, failed)
    return Weibayes(
        shape=shape,
        fraction=fraction,
        confidence=confidence,
        n=len(lives),
        failures=seen,
        b_life=bound,
        scale=life(most_expected, 0.0),
        estimate=life(seen, height) if seen else None,
        goal=goal,
        goal_confidence=goal_confidence,
        decision=None if goal is None else "accept" if bound >= goal * (1 - 1e-12) else "continue",
        warnings=(*warnings, *_doubts(logs, failed, shape)),
        points=tuple(zip(times.tolist(), ranks.tolist(), strict=True)),
        suspensions=tuple(np.sort(lives[~failed]).tolist()),
    )


def _doubts(logs: Floats, failed: Mask, shape: float) -> list[str]:
    """A warning if the failures contradict the slope, by the likelihood ratio."""
    from scipy.optimize import minimize_scalar

    if len(np.unique(logs[failed])) < _FEWEST_FOR_A_SLOPE:
        return []

    def deviance(log_slope: float) -> float:
        scaled = math.exp(log_slope) * logs
        likelihood = scaled[failed].mean() + log_slope - special.logsumexp(scaled)
        return float(-2 * failed.sum() * likelihood)

    best = minimize_scalar(deviance, bounds=(-5, 10))
    if deviance(math.log(shape)) - best.fun < _CONTRADICTED:
        return []
    return [
        f"The failures contradict a slope of {number(shape)}: they point to about "
        f"{math.exp(best.x):.2g}. The bound holds only if the slope is right."
    ]
