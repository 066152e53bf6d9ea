"""Estimate the dispersion between lots from their history, by maximum likelihood."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from relplan._analysis.arguments import CONFIDENCE
from relplan._analysis.history import read_history
from relplan._model.block import Floats
from relplan._model.figures import figure
from relplan._model.wording import InWords

_FEW_LOTS = 10
_MOST_D = 1e6


@dataclass(frozen=True)
class DispersionFit(InWords):
    """A beta-binomial fit to lot history. `str()` says what to pass to `fixed`."""

    lots: int
    units: int
    failures: int
    mean: float
    """The mean failure probability."""
    dispersion: float
    dispersion_low: float
    dispersion_high: float | None
    """None if the data set no upper limit."""
    confidence: float
    """The level of the profile-likelihood interval."""
    log_likelihood: float
    likelihood_ratio: float
    """Twice the gain in log likelihood over the binomial."""
    p_value: float
    """Of that gain, if lots are alike. It allows for d = 0 being at the edge of the range."""
    warnings: tuple[str, ...] = ()
    """What was left out of the table, and might have changed the fit."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        d, low = figure(self.dispersion, 3), figure(self.dispersion_low, 3)
        high = "no limit" if self.dispersion_high is None else figure(self.dispersion_high, 3)
        verdict = "There is no clear sign that lots differ"
        if self.dispersion_low > 0:
            verdict = "Lots differ by more than chance"
        elif self.p_value < 1 - self.confidence:  # the test has one side, and the interval two
            verdict = "The evidence is borderline: the interval still allows that lots are alike"
        lines = [
            f"{self.lots:,} lots, with {self.failures:,} failures in {self.units:,} units.",
            f"Mean failure probability {figure(self.mean)}.",
            f"Dispersion {d}, with a {self.confidence * 100:.12g}% interval from {low} to {high}.",
            f"{verdict} (p = {self.p_value:.2g} against the binomial).",
            *(f"Warning: {warning}" for warning in self.warnings),
            f"To plan at the estimate: relplan fixed --dispersion {d} ...",
        ]
        if self.dispersion_high is not None:
            lines.append(
                f"To cover the interval:   relplan fixed --dispersion {low} "
                f"--dispersion-max {high} ..."
            )
        if self.lots < _FEW_LOTS:
            lines.append(
                f"With only {self.lots} lots the estimate tends to be low, "
                "and the interval is rough."
            )
        return "\n".join(lines)


class _Likelihood:
    def __init__(self, n: Floats, failures: Floats, lots: Floats) -> None:
        (self.n, self.k), group = np.unique([n, failures], axis=1, return_inverse=True)
        self.lots = np.bincount(group.ravel(), lots)
        self.pooled = float(self.lots @ self.k / (self.lots @ self.n))
        self.constant = -self.lots @ (
            np.log1p(self.n) + special.betaln(self.k + 1, self.n - self.k + 1)
        )

    @staticmethod
    def _log_rising(x: float, d: float, terms: Floats) -> Floats:
        """log of x (x + d) (x + 2 d) ..., without the cancellation of log gammas near d = 0."""
        plain = terms * math.log(x)
        if d < 1e-3 * x:  # Stirling's series
            a = x / max(d, 1e-100)
            return (
                plain
                + (a + terms - 0.5) * np.log1p(terms / a)
                - terms
                + (1 / (a + terms) - 1 / a) / 12
            )
        exact: Floats = (
            terms * math.log(d) + special.gammaln(x / d + terms) - special.gammaln(x / d)
        )
        return exact

    def profile(self, d: float) -> tuple[float, float]:
        """The highest log likelihood at this dispersion, and the mean at which it is."""

        def loss(log_odds: float) -> float:
            p, q = special.expit([log_odds, -log_odds])
            return -float(
                self.lots
                @ (self._log_rising(p, d, self.k) + self._log_rising(q, d, self.n - self.k))
            )

        start = special.logit(self.pooled)
        best = optimize.minimize_scalar(loss, (start, start + 0.1), tol=1e-10).x if d else start
        rest = self.constant - self.lots @ self._log_rising(1.0, d, self.n)
        return float(rest) - loss(best), float(special.expit(best))


def dispersion(
    history: Any, *, confidence: float = 0.95, columns: Mapping[str, str | None] | None = None
) -> DispersionFit:
    """Fit the beta-binomial to a table or a file of lots, with `n`, `failures` and maybe `lots`.

    `columns` is as in `solve`. Raises InputError, saying why, if the history cannot show how lots
    vary.
    """
    confidence = float(CONFIDENCE.check(confidence))
    counts, warnings = read_history(history, columns)
    likelihood = _Likelihood(*counts)
    # The scan is even in log d, from where the largest sample could not notice d.
    ladder = np.array([0, *np.geomspace(1e-4 / likelihood.n.max(), _MOST_D, 60)])
    heights = np.array([likelihood.profile(d)[0] for d in ladder])
    top = int(heights.argmax())
    bounds = ladder[max(top - 1, 0)], ladder[min(top + 1, len(ladder) - 1)]
    found = optimize.minimize_scalar(
        lambda d: -likelihood.profile(d)[0], bounds=bounds, options={"xatol": 1e-9 * bounds[1]}
    )
    d = float(found.x) if -found.fun > heights[0] + 1e-8 else 0.0
    height, mean = likelihood.profile(d)
    ratio = max(0.0, 2 * (height - float(heights[0])))
    floor = height - special.chdtri(1, 1 - confidence) / 2

    def crossing(outside: Floats, nearest: int) -> float | None:
        if not outside.size:
            return None
        return float(
            optimize.brentq(
                lambda x: likelihood.profile(x)[0] - floor,
                d,
                outside[nearest],
                xtol=1e-300,
                rtol=1e-9,
            )
        )

    return DispersionFit(
        lots=int(likelihood.lots.sum()),
        units=int(likelihood.lots @ likelihood.n),
        failures=int(likelihood.lots @ likelihood.k),
        mean=mean,
        dispersion=d,
        dispersion_low=crossing(ladder[(heights < floor) & (ladder < d)], -1) or 0.0,
        dispersion_high=crossing(ladder[(heights < floor) & (ladder > d)], 0),
        confidence=confidence,
        log_likelihood=height,
        likelihood_ratio=ratio,
        # If lots are alike, the ratio is 0 half the time and otherwise chi-squared.
        p_value=float(special.chdtrc(1, ratio) / 2) if ratio else 1.0,
        warnings=tuple(warnings),
    )
