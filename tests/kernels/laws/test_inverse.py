import numpy as np

from relplan_kernels import laws
from support import log_uniform

TIE = 1 + 1e-12


def random_urns(rng, size):
    d = np.where(rng.random(size) < 0.3, 0, log_uniform(rng, 1e-9, 100, size))
    return log_uniform(rng, 1e-7, 0.999, size), d, log_uniform(rng, 1e-12, 0.99, size)


def test_least_n_keeps_the_risk_and_one_fewer_does_not():
    rng = np.random.default_rng(0)
    p, d, risk = random_urns(rng, 4000)
    k = np.floor(log_uniform(rng, 1, 3000, 4000)) - 1
    n, _ = laws.least_n(k, p, 1 - p, d, risk, 10**8)
    found = ~np.isnan(n)
    assert 1000 < found.sum() < 3500
    assert (laws.tails(k, n, p, 1 - p, d)[0] <= risk * TIE)[found].all()
    assert (laws.tails(k, np.where(found, n - 1, 10**8), p, 1 - p, d)[0] > risk * TIE).all()


def test_least_k_keeps_the_risk_and_one_fewer_does_not():
    rng = np.random.default_rng(1)
    p, d, risk = random_urns(rng, 3000)
    n = np.floor(log_uniform(rng, 1, 1e8, 3000))
    k = laws.least_k(n, p, 1 - p, d, risk)
    assert (laws.tails(k, n, p, 1 - p, d)[1] <= risk * TIE).all()
    assert (laws.tails(k - 1, n, p, 1 - p, d)[1] > risk * TIE)[k > 0].all()


def test_the_solved_failure_probability_gives_the_risk_back():
    rng = np.random.default_rng(2)
    _, d, risk = random_urns(rng, 6000)
    risk = np.where(rng.random(6000) < 0.5, rng.uniform(0.01, 0.5, 6000), risk)
    k, m = (np.floor(log_uniform(rng, 1, rng.choice([50, 1e7], 6000))) for _ in range(2))
    for side, targets in enumerate([(risk, 1 - risk), (1 - risk, risk)]):
        p, q = laws.failure_probability(k - 1, k + m, d, *targets)
        np.testing.assert_allclose(laws.tails(k - 1, k + m, p, q, d)[side], risk, rtol=2e-10)
