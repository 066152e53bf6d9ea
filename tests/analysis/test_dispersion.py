import json

import numpy as np
import pytest
from scipy import optimize, stats

import oracle
import relplan
from support import ROOT, close


def history(rng, lots, d, n=60, p=0.1):
    chances = rng.beta(p / d, (1 - p) / d, lots) if d else np.full(lots, p)
    return {"n": n, "failures": rng.binomial(n, chances)}


def test_the_fit_and_its_interval_match_a_plain_likelihood():
    rng = np.random.default_rng(0)
    data = history(rng, 25, 0.04, rng.integers(20, 200, 25))
    fit = relplan.dispersion(data)

    def profile(d):
        def loss(p):
            return -stats.betabinom.logpmf(data["failures"], data["n"], p / d, (1 - p) / d).sum()

        return -optimize.minimize_scalar(loss, bounds=(0.01, 0.5), options={"xatol": 1e-9}).fun

    exact = sum(
        oracle.mp.log(oracle.pmf(int(k), int(n), fit.mean, fit.dispersion))
        for k, n in zip(data["failures"], data["n"], strict=True)
    )
    assert fit.log_likelihood == close(exact)
    assert profile(fit.dispersion * 0.999) < fit.log_likelihood > profile(fit.dispersion * 1.001)
    for end in (fit.dispersion_low, fit.dispersion_high):
        assert 2 * (fit.log_likelihood - profile(end)) == close(stats.chi2.ppf(0.95, 1), 1e-6)
    assert fit.p_value == close(stats.chi2.sf(fit.likelihood_ratio, 1) / 2)


def test_lots_that_are_too_alike_give_zero():
    fit = relplan.dispersion({"n": 50, "failures": [5, 4, 6], "lots": [10, 5, 5]})
    assert (fit.lots, fit.mean, fit.dispersion, fit.dispersion_low, fit.p_value) == (
        20,
        close(0.1),
        0,
        0,
        1,
    )
    assert fit == relplan.dispersion({"n": 50, "failures": [5] * 10 + [4, 6] * 5})


def test_the_interval_covers_and_the_test_keeps_its_level():
    rng = np.random.default_rng(1)
    fits = [relplan.dispersion(history(rng, 40, 0.03)) for _ in range(150)]
    assert 0.9 < np.mean([fit.dispersion_low <= 0.03 <= fit.dispersion_high for fit in fits]) < 0.99
    assert (
        np.mean([relplan.dispersion(history(rng, 40, 0)).p_value < 0.05 for _ in range(100)]) < 0.09
    )


def test_the_command_says_what_to_pass_to_fixed(cli):
    lots = ROOT / "docs/examples/lots.csv"
    flags = (
        cli("dispersion", lots)
        .out.partition("interval:")[2]
        .replace("relplan", "")
        .replace("...", "")
    )
    plan = json.loads(cli(flags, "--r0=0.99", "--r1=0.7", "--json").out)
    assert plan["dispersion_max"] == close(
        json.loads(cli("dispersion --json", lots).out)["dispersion_high"], 0.005
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"n": 50, "failures": [1, 2]}, "Too few lots"),
        ({"n": 1, "failures": [1, 0] * 9}, "Too few lots"),
        ({"n": 50, "failures": [0] * 9}, "no failures"),
        ({"n": 5, "failures": [0, 5, 5]}, "either all"),
        ({"n": [5, 5, 5, 15], "failures": [1, 0, 2, 3]}, "row of totals"),
        ({"n": 5, "failures": [1, 6, 2]}, "row 1: there are more failures"),
        ({"n": 5, "failures": [1, 3, 2], "count": 4}, "looks like lots"),
    ],
)
def test_history_that_cannot_show_dispersion_gets_an_explanation(data, cause):
    with pytest.raises(relplan.InputError, match=cause):
        relplan.dispersion(data)
