"""The fast searches against the careful ones, on far more rows than the oracle could check."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import oracle
from relplan_kernels import laws
from relplan_kernels.fixed import careful as fixed, jumps, lanes
from relplan_kernels.fixed.choice import smallest_plans
from relplan_kernels.optimal import careful as optimal, screen, smooth
from relplan_kernels.optimal.choice import _run, cheapest_plans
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


def time_and_log_spread(dist, shape, d, alpha, beta, k, m):
    times = (
        laws.log_time(dist, shape, *laws.failure_probability(k, k + m, d, *targets))
        for targets in [(beta, 1 - beta), (1 - alpha, alpha)]
    )
    return (first := next(times)), np.log(first - next(times))


def test_the_spread_and_the_time_bend_less_than_the_search_assumes():
    rng, size = np.random.default_rng(5), 4000
    law = rng.integers(3, size=size), log_uniform(rng, 0.01, 1e4, size)
    d = np.where(rng.random(size) < 0.2, 0, log_uniform(rng, 1e-9, 100, size))
    risks = [log_uniform(rng, rng.choice([1e-30, 1e-4, 0.01], size), 0.49) for _ in range(2)]
    few, many = (
        np.floor(log_uniform(rng, 1, 1e5, size)),
        np.floor(log_uniform(rng, smooth.SMOOTH_FROM, 1e7, size)),
    )
    swap = rng.random(size) < 0.5
    x, y = np.where(swap, few, many), np.where(swap, many, few)
    for along_k in (True, False):
        start = x if along_k else y
        points = [start, np.ceil(start * 1.1), np.ceil(np.ceil(start * 1.1) * 1.1)]
        values = [
            time_and_log_spread(*law, d, *risks, *((at - 1, y) if along_k else (x - 1, at)))
            for at in points
        ]
        logs = np.log(points)
        slopes = np.diff(values, axis=0) / np.diff(logs, axis=0)[:, None]
        bend = 2 * (slopes[1] - slopes[0]) / (logs[2] - logs[0])
        bound = np.vectorize(smooth.curvature)(*risks)
        assert (bend[1] < bound / 2).all()
        assert (bend[0] < bound * np.abs(slopes[:, 0]).mean(axis=0)).all()


def random_questions(rng, dims):
    """Laws and risks along the first dimension, gaps along the second and costs along the third."""
    first = (dims[0], 1, 1)
    law = rng.integers(3, size=first).astype(float), log_uniform(rng, 0.5, 4, first)
    d = np.where(rng.random(first) < 0.3, 0, log_uniform(rng, 1e-4, 0.5, first))
    risks = (log_uniform(rng, 0.01, 0.5, first) for _ in range(2))
    scale = np.where(law[0] == 2, law[1], 1 / law[1])
    gap = scale * log_uniform(rng, 0.4, 4, (dims[1], 1))
    longest = np.where(rng.random((dims[1], 1)) < 0.3, -1.0, 600.0)
    return d, *risks, *law, gap, longest, np.asarray(1.0), rng.uniform(-2, 8, dims[2])


def test_shared_frontiers_and_time_spans_match_the_careful_search():
    dims = 30, 12, 8
    question = random_questions(np.random.default_rng(6), dims)
    question = [
        np.where(np.arange(30)[:, None, None] < 15, each[0], each) for each in question[:3]
    ] + [*question[3:]]
    free = np.asarray(math.nan), np.asarray(math.nan), np.asarray(2000.0)
    shared = cheapest_plans(question, *free).reshape(4, -1)
    alone = cheapest_plans([np.broadcast_to(each, dims).ravel() for each in question], *free)
    rows = np.stack(
        [np.broadcast_to(each, dims).ravel() for each in (*question, 0, np.inf, 1, 2000)], 1
    )
    careful = _run(optimal.cheapest_plan_rows, rows)
    assert 0 < np.isnan(careful[0]).mean() < 0.5
    for fast in (shared, alone):
        np.testing.assert_array_equal(fast[:2], careful[:2])
        np.testing.assert_allclose(fast[2], careful[2], rtol=1e-11, atol=1e-11)


def test_the_screen_proves_only_what_the_careful_search_finds():
    rng, size = np.random.default_rng(7), 150
    d, risks = (
        log_uniform(rng, 0.003, 3, size),
        [log_uniform(rng, 0.01, 0.5, size) for _ in range(2)],
    )
    requirement = (
        d,
        *risks,
        rng.integers(3, size=size),
        1,
        np.sqrt(d) * rng.uniform(0.3, 4, size),
        rng.choice([0, 600], size),
    )
    proved = over_rows(screen.no_plan_rows, 1, *requirement, 3000)[0] > 0
    rows = np.stack(np.broadcast_arrays(*requirement, 1.0, 0, 0, np.inf, 1, 3000), 1)
    planless = np.isnan(_run(optimal.cheapest_plan_rows, rows)[0])
    assert planless[proved].all()
    assert 20 < 0.8 * planless.sum() < proved.sum() < size - 20


@pytest.mark.parametrize("kernel", [jumps.jumps_rows, lanes.lanes_rows])
def test_each_vector_kernel_matches_the_oracle_on_the_rows_that_it_decides(kernel):
    rng = np.random.default_rng(8)
    p1 = rng.uniform(0.05, 0.28, 25)
    p0, d = p1 * rng.uniform(0.05, 0.45, 25), p1 * log_uniform(rng, 1e-9, 0.02, 25)
    answers = over_rows(kernel, 5, p0, 1 - p0, p1, 1 - p1, d, 0.05, 0.1).T
    assert (answers[:, 0] == 0).sum() > 20
    for (status, n, k, producer, consumer), *lots, spread in zip(answers, p0, p1, d, strict=True):
        good, bad = (partial(oracle.cdf, p=p, d=spread) for p in lots)
        if status == 0:
            plan = oracle.smallest_plan(good, bad, 0.05, 0.1, 2000)
            assert (n, k) == plan
            assert (producer, consumer) == (close(1 - good(*plan[::-1])), close(bad(*plan[::-1])))
