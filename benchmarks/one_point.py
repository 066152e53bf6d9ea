"""`success` and `rate` beside `blife`, on unrelated rows, for each quantity that they solve for."""

import numpy as np

import relplan
from yardstick import fastest

HEADINGS = ("Family", "Solved for", "Plans a second", "Times `blife`, solving for its like")
ROWS = 500_000


def requirements():
    """The same counts, confidences and dispersions serve each family."""
    rng = np.random.default_rng(0)

    def between(low, high):
        return low * (high / low) ** rng.random(ROWS)

    fraction, k = between(1e-3, 0.3), rng.integers(0, 6, ROWS)
    shared = {"k": k, "confidence": rng.uniform(0.6, 0.99, ROWS)}
    shared["n"] = np.ceil((k + 2) / fraction * between(0.5, 3)).astype(int) + k
    lots = {"dispersion": rng.choice([0, 1], ROWS) * fraction * between(1e-3, 0.1)}
    lives = {"life": 1000.0, "time": between(500, 3000)}
    return {
        "blife": shared | lots | lives | {"fraction": fraction, "shape": between(0.7, 3)},
        "success": shared | lots | {"reliability": 1 - fraction},
        "rate": shared | {"mtbf": 1000 / fraction, "time": lives["time"]},
    }


def rows():
    asked = requirements()

    def speed(family, unknown):
        given = {name: each for name, each in asked[family].items() if name != unknown}
        return ROWS / fastest(lambda: relplan.solve(family, given), repeats=3)[0]

    likes = {"reliability": "fraction", "mtbf": "life"}
    for family, unknowns in (
        ("success", ("n", "reliability", "confidence")),
        ("rate", ("n", "time", "mtbf", "confidence")),
    ):
        for unknown in unknowns:
            own, blife = speed(family, unknown), speed("blife", likes.get(unknown, unknown))
            yield f"`{family}`", f"`{unknown}`", f"{own:,.0f}", f"{own / blife:.1f}x"
