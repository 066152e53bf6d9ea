"""Each step of the proof in docs/searches.md, and the bound that rests on it."""

import mpmath as mp
import numba
import numpy as np
from scipy import special

from relplan_kernels import laws
from relplan_kernels.fixed.choice import first_plans
from relplan_kernels.optimal.careful import _moment
from relplan_kernels.optimal.chords import Fit, hopeless_size
from relplan_kernels.optimal.question import Question
from support import log_uniform

NODES, WEIGHTS = np.polynomial.legendre.leggauss(400)


def test_the_term_that_is_not_concave_becomes_so_with_half_a_logarithm():
    for x in np.geomspace(1e-3, 1e6, 40):
        assert 1 / mp.mpf(x) - mp.psi(1, mp.mpf(x) + 1) < 1 / (2 * mp.mpf(x) ** 2)


def failing(k, n, p, d):
    """P(U < theta) for a real k, by quadrature over the lots' quantiles."""
    theta = special.betaincinv(p / d, (1 - p) / d, (NODES + 1) / 2) if d else np.full(NODES.size, p)
    return WEIGHTS @ special.betainc(k + 1, n - k, theta) / 2


def test_each_risk_is_log_concave_in_k_and_p_but_for_the_stated_term():
    rng, without_term = np.random.default_rng(0), 0
    for _ in range(300):
        n, d = log_uniform(rng, 10, 300), rng.choice([0, log_uniform(rng, 1e-4, 0.03)])
        p = rng.uniform(0.05, 0.95, 2)
        k = np.clip(n * p + rng.normal() * np.sqrt(n * p * (1 - p)) - 0.5, 0.1, n - 1.1)
        exponents = [k, n - 1 - k, *([p / d - 1, (1 - p) / d - 1] if d else [])]
        term = sum((a - b) ** 2 / (16 * a * b) for a, b in exponents)
        weights = rng.dirichlet([2, 2])
        risks = np.array(
            [
                failing(*each, d)
                for each in ((k[0], n, p[0]), (k[1], n, p[1]), (weights @ k, n, weights @ p))
            ]
        )
        for *ends, middle in (np.log(risks), np.log1p(-risks)):
            assert middle >= weights @ ends - term
            without_term += middle < weights @ ends - 1e-4
    assert without_term > 0


@numba.njit
def bound(d, alpha, beta, kind, shape, gap, start, end):
    question, fit = Question(d, alpha, beta, (kind, shape), gap, 600.0, 1.0, 0.0), Fit(0.0, 0.0)
    ends = _moment(question, start), _moment(question, end)
    least = 20.0 / min(ends[0].good[0], ends[1].bad[1])
    return hopeless_size(question, ends, (fit, fit), least, 2e4, 0.5)[0]


def test_no_time_in_a_span_has_a_plan_within_its_bound_and_the_bound_is_close():
    rng, shortfalls = np.random.default_rng(1), []
    for _ in range(300):
        kind, shape, p = float(rng.integers(3)), log_uniform(rng, 0.5, 3), rng.uniform(0.1, 0.9)
        d, (alpha, beta) = (
            rng.choice([0, log_uniform(rng, 1e-5, 3e-3)]),
            log_uniform(rng, 1e-3, 0.4, 2),
        )
        odds = p / (1 - p) * np.exp([0, log_uniform(rng, 0.01, 0.7), -rng.uniform(0.15, 0.5)])
        start, end, good = laws.log_time(kind, shape, odds / (1 + odds), 1 / (1 + odds))
        proved = bound(d, alpha, beta, kind, shape, start - good, start, end)
        times = np.linspace(start, end, 200)
        lots = (laws.failed_by(kind, shape, u) for u in (times - (start - good), times))
        plans = first_plans(*((*each, d) for each in lots), alpha, beta, (1, 0), 2e4 + 1)
        least = np.fmin.reduce(plans.n)
        assert not least <= proved
        shortfalls += [1 - proved / least] * bool(proved > 0 and least > 0)
    assert len(shortfalls) > 100
    assert np.median(shortfalls) < 0.03
