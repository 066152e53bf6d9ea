"""Where the cheapest plan probably is. No result rests on it."""

import math

from relplan_kernels.jit import fused, inlined
from relplan_kernels.laws.elementary import exp_and_expm1, floor, log, log_of
from relplan_kernels.laws.guesses import rough_z
from relplan_kernels.laws.lifetimes import failed_by, log_time
from relplan_kernels.optimal.question import Question

_MOST_HAZARD = 5.0
_MOST_K = 1000.0


@inlined
def _time_at(question: Question, hazard: float) -> float:
    """The log time at which the bad lot has this cumulative hazard."""
    q, minus_p = exp_and_expm1(-hazard)
    return log_time(question.law, -minus_p, q)


@inlined
def _mean_count(k: float, z: float, nd: float) -> float:
    """About the mean count that is z deviations from more than k failures (Wilson and Hilferty)."""
    spread = (1.0 + nd) / (9.0 * (k + 1.0))
    root = max(1.0 - spread + z * math.sqrt(spread), 0.25)
    return (k + 1.0) * root * root * root


@inlined
def _likely_size(question: Question, k: float, n: float, u: float, hazard: float) -> float:
    """About the cheapest n for a k, from any one plan. Time is nearly a power of the hazard."""
    power = 10.0 * (u - _time_at(question, hazard * math.exp(-0.1)))
    units = n - 0.5 * k
    worth = power * math.exp(question.log_time_cost + u) / (question.unit_cost * units)
    change = max(
        log(min(max(worth, 1e-9), 1e9)) / (1.0 + power), (u - question.longest) / power + 0.01
    )
    return max(floor(units * math.exp(min(change, 5.0)) + 0.5 * k + 0.5), k + 1.0)


@fused
def likely_plan(question: Question) -> tuple[float, float, float]:
    """About its n, its k and its log time, from two rounds of normal approximations."""
    z_alpha, z_beta, d = rough_z(question.alpha), rough_z(question.beta), question.d
    k, n, hazard = 1.0, 0.0, 0.2
    u = _time_at(question, hazard)
    for _ in range(2):
        p0, q0 = failed_by(question.law, u - question.gap)
        root = math.sqrt(hazard / -log_of(max(q0, 1e-299), p0))
        count = (0.5 * (z_beta + z_alpha * root) / (root - 1.0)) ** 2
        k = floor(count / max(1.0 - count * d * root * root / hazard, 1e-3) - 0.3)
        k = max(k, 0.0) if k < _MOST_K else _MOST_K
        mean = _mean_count(k, z_beta, d * n)
        n = _likely_size(question, min(k, 30.0), mean / hazard + 0.5 * k, u, hazard)
        hazard = min(mean / max(n - 0.5 * k, 0.5), _MOST_HAZARD)
        u = _time_at(question, hazard)
    return n, k, u
