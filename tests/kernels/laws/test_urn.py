import mpmath as mp
import numpy as np
import pytest

import oracle
import relplan
from relplan_kernels import laws
from support import close, log_uniform


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        (relplan.betabinom_cdf, (2, 52, 0.1, 1e-15), 0.096633285137),
        (relplan.betabinom_sf, (60, 100, 0.01, 0.005), 1.65399725977e-35),
        (relplan.betabinom_cdf, (0, 100, 0.5, 0), 7.88860905221e-31),
    ],
)
def test_cases_that_defeat_a_log_gamma_sum(function, arguments, expected):
    assert function(*arguments) == close(expected, 1e-11)


def assert_matches_oracle(k, n, p, d):
    expected = oracle.cdf(k, n, p, d), oracle.sf(k, n, p, d), oracle.pmf(k, n, p, d)
    for found, exact in zip(laws.tails(k, n, p, 1 - p, d), expected, strict=True):
        assert found == pytest.approx(float(exact), rel=1e-10, abs=1e-300), (k, n, p, d)


@pytest.mark.parametrize("seed", range(8))
def test_tails_match_the_oracle_over_wide_ranges(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        n = int(log_uniform(rng, 1, 1500))
        p = float(log_uniform(rng, 1e-12, 0.5))
        p = 1 - p if rng.random() < 0.3 else p
        d = float(log_uniform(rng, *[(1e-40, 1e-6), (1e-6, 1), (1, 1e9)][rng.integers(3)]))
        k = rng.integers(n + 1) if rng.random() < 0.5 else min(n, rng.poisson(n * p))
        assert_matches_oracle(int(k), n, p, 0.0 if rng.random() < 0.2 else d)


@pytest.mark.parametrize("n", [40, 41, 400])
@pytest.mark.parametrize("k", [0, 39, 48, 49])
@pytest.mark.parametrize("d", [0.0, 0.004, 0.017, 0.025, 1.0, 1.001])
def test_tails_agree_where_the_short_cuts_hand_over(k, n, d):
    for p in (0.001, 0.3, 0.99):
        assert_matches_oracle(min(k, n), n, p, d)


@pytest.mark.parametrize(
    ("k", "n", "p", "d"),
    [
        (20_754, 410_491, 0.05, 0.0),
        (9_000, 300_000, 0.05, 0.01),
        (30_000, 10**8, 0.001, 0.0002),
        (12_000, 10**8, 1e-6, 0.3),
        (5, 10**8, 1e-7, 1e-9),
        (25_000, 30_000, 0.4, 5.0),
        (1_000, 10**8, 1.3e-5, 0.0),
    ],
)
def test_large_samples_match_the_oracle(k, n, p, d):
    lower = oracle.cdf(k, n, p, d)
    assert relplan.betabinom_cdf(k, n, p, d) == close(lower, 1e-10)
    assert relplan.betabinom_sf(k, n, p, d) == close(1 - lower, 1e-10)


def test_integrated_blocks_match_a_closed_form_at_the_largest_n():
    # With a = 2 and b = 1 the pmf is proportional to k + 1.
    n, k = 10**8, np.array([3e3, 1e6, 5e7, 1e8 - 5e4, 1e8 - 3e3])
    lower, upper, _ = laws.tails(k, n, 2 / 3, 1 / 3, 1 / 3)
    whole = (n + 1) * (n + 2)
    np.testing.assert_allclose(lower, (k + 1) * (k + 2) / whole, rtol=1e-11)
    np.testing.assert_allclose(upper, (n - k) * (n + k + 3) / whole, rtol=1e-11)


def test_a_finite_lot_matches_the_hypergeometric_law():
    rng = np.random.default_rng(1)
    for _ in range(150):
        size = int(log_uniform(rng, 1, 600))
        bad, n = int(rng.integers(size + 1)), int(rng.integers(1, size + 1))
        k = int(rng.integers(n + 1))
        exact = oracle.hypergeometric_cdf(k, n, bad, size)
        rest = oracle.hypergeometric_cdf(n - k - 1, n, size - bad, size)
        lower, upper, _ = laws.tails(k, n, bad, size - bad, -1.0)
        assert (lower, upper) == (close(exact, 1e-11), close(rest, 1e-11)), (k, n, bad, size)


def test_public_functions_broadcast_and_extend_past_the_ends():
    k = np.array([[-1], [0], [3], [4]])
    assert relplan.betabinom_cdf(k, 3, [0, 0.5, 1]).tolist() == [
        [0, 0, 0],
        [1, pytest.approx(0.125), 0],
        [1, 1, 1],
        [1, 1, 1],
    ]
    assert relplan.betabinom_pmf(k, 3, 1.0, 0.1).ravel().tolist() == [0, 0, 1, 0]
    assert relplan.betabinom_sf(0, 0, 0.3) == 0.0


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((1.5, 3, 0.1), "k"),
        ((1, -3, 0.1), "n"),
        ((1, 3, np.nan), "p"),
        ((1, 3, 0.1, -1), "dispersion"),
        (("a", 3, 0.1), "k"),
        (([1, 2], [3, 4, 5], 0.1), "broadcast"),
    ],
)
def test_public_functions_refuse_bad_arguments(arguments, named):
    with pytest.raises(relplan.InputError, match=named):
        relplan.betabinom_cdf(*arguments)


def test_gamma_tails_and_quantile_match_the_oracle():
    rng = np.random.default_rng(2)
    for _ in range(200):
        a, tail = (
            log_uniform(rng, 0.01, 1e4),
            log_uniform(rng, 1e-30 if rng.random() < 0.3 else 1e-3, 0.5),
        )
        p, q = (tail, 1 - tail) if rng.random() < 0.5 else (1 - tail, tail)
        u = float(laws.log_time(1, a, p, q))
        ends = (0, mp.exp(u)) if p < q else (mp.exp(u), mp.inf)
        assert mp.gammainc(a, *ends, regularized=True) == close(tail, 1e-10), (a, p, q)
        assert min(laws.failed_by(1, a, u)) == close(tail, 1e-10)


@pytest.mark.parametrize("z", [-6, -1, 0, 2, 6])
def test_gamma_tails_hold_at_the_largest_shape(z):
    a = 10**8
    x = a + z * 10**4
    with mp.workdps(40):
        lower = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(
            1, a + 1, x, maxterms=10**6
        )
    assert tuple(laws.gamma_tails(a, x)) == (close(lower, 1e-10), close(1 - lower, 1e-10))
