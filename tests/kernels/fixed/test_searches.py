"""The fixed kernels against oracles, and the fast ones against the careful one on far more rows."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import oracle
from relplan_kernels import laws
from relplan_kernels.fixed import careful as fixed, jumps
from relplan_kernels.fixed.choice import smallest_plans
from relplan_kernels.rows import over_rows
from support import close, log_uniform


def careful(p0, p1, d, alpha, beta, most):
    return over_rows(
        fixed.smallest_plan_rows, 5, p0, 1 - p0, d, p1, 1 - p1, d, alpha, beta, 1, 0, most
    )


def assert_fast_matches_careful(p0, p1, d, alpha, beta, most=1e5):
    fast = smallest_plans((p0, 1 - p0, d), (p1, 1 - p1, d), alpha, beta, np.asarray(most))
    slow = careful(p0, p1, d, alpha, beta, most)
    np.testing.assert_array_equal(fast[:3], slow[:3])
    np.testing.assert_allclose(fast[3:], slow[3:], rtol=1e-10)
    return slow


def random_rows(rng, size):
    p1 = log_uniform(rng, 1e-5, 0.999, size)
    d = np.where(rng.random(size) < 0.3, 0, p1 * log_uniform(rng, 1e-5, 3, size))
    risks = (log_uniform(rng, rng.choice([1e-8, 0.01], size), 0.5) for _ in range(2))
    return p1 * log_uniform(rng, rng.choice([1e-6, 0.1], size), 0.9), p1, d, *risks


def test_lanes_match_the_careful_search():
    status = assert_fast_matches_careful(*random_rows(np.random.default_rng(0), 30_000))[0]
    assert all((status == each).sum() > 500 for each in (0, 2, 3))


def test_lanes_respect_a_small_max_n():
    rng = np.random.default_rng(1)
    assert_fast_matches_careful(*random_rows(rng, 5000), np.floor(log_uniform(rng, 1, 3000, 5000)))


@pytest.mark.parametrize("seed", range(3))
def test_shared_staircases_match_the_careful_search(seed):
    rng = np.random.default_rng(seed)
    p0, alpha = log_uniform(rng, 1e-4, 0.6, (12, 1, 1, 1, 1)), log_uniform(rng, 1e-4, 0.5, (4, 1))
    p1, beta = log_uniform(rng, 5e-4, 0.99, (12, 1, 1)), log_uniform(rng, 1e-4, 0.5, 4)
    d = np.array([0, 1e-5, 1e-3, 0.02, 0.7]).reshape(5, 1, 1, 1)
    assert_fast_matches_careful(p0, p1, d, alpha, beta)


@pytest.mark.parametrize("offset", [-1e-7, -2e-9, -3e-12, -1e-13, 0, 1e-13, 2e-9])
def test_fast_searches_decide_near_ties_as_the_careful_one_does(offset):
    rng = np.random.default_rng(3)
    p0, p1, d = (
        rng.uniform(0.005, 0.03, 200),
        rng.uniform(0.08, 0.3, 200),
        rng.uniform(0, 0.003, 200),
    )
    _, n, _, producer, consumer = careful(p0, p1, d, 0.05, 0.1, 1e5)
    for alpha, beta in [(producer * (1 + offset), 0.1), (0.05, consumer * (1 + offset))]:
        kept = assert_fast_matches_careful(p0, p1, d, alpha, beta)[1] == n
        assert kept.all() if offset > -1e-12 else not kept.any()
        crossed = np.zeros((20, 1, 1)), np.zeros((20, 1))
        sides = (np.broadcast_to(each, 200)[:30] for each in (p0, p1, d, alpha, beta))
        p0_, p1_, d_, alpha_, beta_ = sides
        assert_fast_matches_careful(p0_ + crossed[0], p1_ + crossed[1], d_, alpha_, beta_)


def every_n(p0, p1, d, alpha, beta, most):
    """The first plan, by SciPy's binomial at every n, or by the urn's own tails if d > 0."""
    n = np.arange(1.0, most + 1)
    if d == 0:
        k = stats.binom.isf(alpha, n, p0)
        works = stats.binom.cdf(k, n, p1) <= beta
    else:
        k = laws.least_k(n, p0, 1 - p0, d, alpha)
        works = laws.tails(k, n, p1, 1 - p1, d)[0] <= beta
    return n[works][0], k[works][0]


@pytest.mark.parametrize(
    ("p0", "p1", "d"),
    [
        (0.05, 0.054, 0),
        (0.5, 0.51, 0),
        (0.002, 0.0029, 0),
        (0.001, 0.002, 3e-5),
        (0.02, 0.1, 0.01599),
        (0.02, 0.03, 4e-4),
        (1e-4, 4e-4, 0),
    ],
)
def test_jumps_walks_and_skips_pass_over_no_plan(p0, p1, d):
    _, n, k, _, _ = careful(p0, p1, d, 0.05, 0.1, 1e6)
    assert n > 8192
    assert (n, k) == every_n(p0, p1, d, 0.05, 0.1, n)


def test_infeasible_means_that_the_beta_quantiles_overlap():
    p0, p1, d, alpha, beta = random_rows(np.random.default_rng(4), 5000)
    alpha[:500] **= 6
    d = d + 1e-7
    with np.errstate(all="ignore"):
        good, bad = (
            stats.beta.isf(alpha, p0 / d, (1 - p0) / d),
            stats.beta.ppf(beta, p1 / d, (1 - p1) / d),
        )
    clear = (np.minimum(good, bad) > 1e-250) & (np.maximum(good, bad) < 1 - 1e-12)
    status = careful(p0, p1, d, alpha, beta, 100)[0]
    assert clear.sum() > 4000
    np.testing.assert_array_equal((status == 2)[clear], (good >= bad)[clear])


def test_the_vector_kernel_matches_the_oracle_on_the_rows_that_it_decides():
    rng = np.random.default_rng(8)
    p1 = rng.uniform(0.05, 0.28, 25)
    p0, d = p1 * rng.uniform(0.05, 0.45, 25), p1 * log_uniform(rng, 1e-9, 0.02, 25)
    answers = over_rows(jumps.jumps_rows, 5, p0, 1 - p0, p1, 1 - p1, d, 0.05, 0.1).T
    assert (answers[:, 0] == 0).sum() > 20
    for (status, n, k, producer, consumer), *lots, spread in zip(answers, p0, p1, d, strict=True):
        good, bad = (partial(oracle.cdf, p=p, d=spread) for p in lots)
        if status == 0:
            plan = oracle.smallest_plan(good, bad, 0.05, 0.1, 2000)
            assert (n, k) == plan
            assert (producer, consumer) == (close(1 - good(*plan[::-1])), close(bad(*plan[::-1])))


def plain_scan(p0, p1, d, alpha, beta, most):
    """The first plan, from each lot's whole distribution, carried forward one unit at a time."""
    chances, failures = np.ones((2, 1)), np.arange(most + 1.0)
    for n in range(1, most + 1):
        fail = (np.array([[p0], [p1]]) + failures[:n] * d) / (1 + (n - 1) * d)
        chances = np.pad(chances * (1 - fail), ((0, 0), (0, 1))) + np.pad(
            chances * fail, ((0, 0), (1, 0))
        )
        k = np.count_nonzero(np.cumsum(chances[0, :0:-1]) > alpha)
        if chances[1, : k + 1].sum() <= beta:
            return n, k
    return None


REGIONS = {
    "close lots": {"p1": (0.1, 0.8), "ratio": (1.15, 1.5), "d": (1e-6, 1e-3), "risk": (0.02, 0.3)},
    "rare failures": {"p1": (2e-3, 0.02), "ratio": (3, 30), "d": (1e-6, 1e-3), "risk": (0.02, 0.3)},
    "tiny risks": {"p1": (0.1, 0.9), "ratio": (2, 20), "d": (1e-6, 2e-3), "risk": (1e-12, 1e-4)},
    "lots that vary": {"p1": (0.5, 0.999), "ratio": (2, 200), "d": (0.02, 2), "risk": (0.02, 0.5)},
    "few survivors": {
        "p1": (0.98, 0.9999),
        "ratio": (1.02, 1.2),
        "d": (1e-5, 0.02),
        "risk": (0.02, 0.3),
    },
}


@pytest.mark.parametrize("region", REGIONS)
def test_the_search_passes_over_no_plan_that_a_plain_scan_finds(region):
    rng, spans, most = np.random.default_rng(9), REGIONS[region], 700
    p1, ratio, d, alpha, beta = (log_uniform(rng, *spans[name], 16) for name in (*spans, "risk"))
    d[::3] = 0
    found = careful(p1 / ratio, p1, d, alpha, beta, most)
    assert (found[0] == 0).sum() >= 6
    for (status, n, k, *_), *row in zip(found.T, p1 / ratio, p1, d, alpha, beta, strict=True):
        assert ((n, k) if status == 0 else None) == plain_scan(*row, most)


def test_a_plan_with_one_survivor_among_thousands_is_the_least():
    good, bad, d = 0.4506304, 0.9911541, 1.655707
    status, n, k, _, _ = careful(good, bad, d, 0.03845479, 0.0756, 1e6)
    assert (status, k) == (0, n - 1)
    assert (
        oracle.pmf(int(n), int(n), good, d)
        <= 0.03845479
        < oracle.pmf(int(n) - 1, int(n) - 1, good, d)
    )
