"""The checker's kernels against mpmath and brute force."""

import numpy as np
import pytest

import oracle
from relplan._recheck.compiled import Box, Lots, largest_plan, overlap, poisson
from support import close


def lots(p, d, most_d=None):
    return Lots(*map(np.float64, (p, 1 - p, d, most_d or d)))


def between(rng, low, high):
    return low * (high / low) ** rng.random()


def test_tails_are_right_far_from_the_mean():
    rng = np.random.default_rng(0)
    for _ in range(60):
        n, p = int(between(rng, 1, 400)), between(rng, 1e-4, 0.99)
        k, d = int(rng.integers(n)), rng.choice([0, between(rng, 1e-6, 1e3)])
        for found, right in (
            (lots(p, d).passing(k, n, 0), oracle.cdf(k, n, p, d)),
            (lots(p, d).failing(k, n, 0), oracle.sf(k, n, p, d)),
        ):
            assert found == (close(right) if right > 1e-290 else pytest.approx(0, abs=1e-280))
        bad = int(rng.integers(2 * n))
        finite = Lots(*map(np.float64, (bad, 2 * n - bad, -1, -1)))
        assert finite.passing(k, n, 0) == close(oracle.hypergeometric_cdf(k, n, bad, 2 * n))
        assert poisson(k, n * p)[0] == close(oracle.poisson_cdf(k, n * p))


def test_no_peak_inside_a_range_of_dispersions_is_missed():
    rng, inside = np.random.default_rng(1), 0
    dispersions = np.geomspace(1e-6, 100, 3000)
    for _ in range(40):
        n, p = int(between(rng, 5, 300)), between(rng, 0.005, 0.3)
        k = min(int(n * p * between(rng, 1, 4)) + 1, n - 1)
        risks = Lots(np.float64(p), np.float64(1 - p), dispersions, dispersions).failing(k, n, 0)
        inside += 0 < risks.argmax() < len(risks) - 1
        ranged, top = lots(p, 0, 100), risks.max()
        assert ranged.failing(k, n, top * (1 - 1e-7)) > top * (1 - 1e-7)
        assert ranged.failing(k, n, top * 1.001) <= top * 1.001
    assert inside > 20


def test_the_descent_finds_a_plan_if_and_only_if_the_box_holds_one():
    rng, outcomes = np.random.default_rng(2), []
    n, k = np.tril_indices(121, -1)
    for _ in range(300):
        p1, d = between(rng, 0.03, 0.99), rng.choice([0, between(rng, 1e-4, 1)])
        good, bad = lots(p1 / between(rng, 1.1, 10), d), lots(p1, d)
        alpha, beta = between(rng, 0.005, 0.5), between(rng, 0.005, 0.5)
        box = Box(*sorted(rng.integers(1, 121, 2)), *sorted(rng.choice([0, 0, 3, 20, 200], 2)))
        works = (good.failing(k, n, 0) <= alpha) & (bad.passing(k, n, 0) <= beta)
        assert not (works.any() and overlap(good, bad, alpha, beta))
        works &= (box.least_n <= n) & (n <= box.most_n) & (box.least_k <= k) & (k <= box.most_k)
        found = [each.item() for each in largest_plan(good, bad, alpha, beta, box)]
        assert found == [n[works].max(initial=0), k[works].max(initial=0)]
        outcomes.append(works.any())
    assert 30 < sum(outcomes) < 270
