import numpy as np
import pytest

import oracle
import relplan
from support import close, log_uniform


def test_johnsons_example():
    plan = relplan.odds(
        gain=500_000, loss=6_000_000, profit_ratio=2, shape=2.51, life_ratio=1.24, fraction=0.1
    )
    assert (plan.required_odds, plan.confidence, plan.n) == (24, 0.96, 20)


def test_n_is_the_least_sample_whose_odds_reach_the_requirement():
    rng, mp = np.random.default_rng(0), oracle.mp
    ranges = {
        "gain": (1, 10),
        "loss": (1, 1e4),
        "shape": (0.5, 5),
        "life_ratio": (1.02, 4),
        "fraction": (0.01, 0.9),
    }
    for row in relplan.solve(
        "odds", {name: log_uniform(rng, *ends, 200) for name, ends in ranges.items()}
    ).to_dicts():
        fewer, enough = (
            mp.power(
                row["life_ratio"], mp.pi * row["shape"] * mp.sqrt(n * (1 + row["fraction"]) / 6)
            )
            for n in (row["n"] - 1, row["n"])
        )
        assert row["required_odds"] == close(row["loss"] / row["gain"])
        assert enough >= row["required_odds"]
        assert row["n"] == 2 or fewer < row["required_odds"]


def test_stakes_that_need_no_evidence_need_only_the_least_sample():
    assert relplan.odds(gain=1000, loss=1, life_ratio=1.05, fraction=0.1).n == 2


def test_the_odds_alone_need_no_life_ratio():
    plan = relplan.odds(gain=1, loss=9)
    assert (plan.confidence, plan.n) == (0.9, None)
    with pytest.raises(relplan.InputError, match="needs fraction"):
        relplan.odds(gain=1, loss=9, life_ratio=2)
