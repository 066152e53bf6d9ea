"""Requirements over the whole range that engineers use, and in the papers' narrow band."""

from typing import NamedTuple

import numpy as np
import polars as pl

from yardstick import GRIDS, scatter


class Work(NamedTuple):
    family: str
    rows: object
    """A table, a grid file's path, or a list of keywords for a call each."""
    target: float | None
    """The least speed-up over release 0.1.0, or None for no slower."""


def workloads(seed=0):
    """Each is made when it is asked for, from a generator of its own."""

    def drawn(family, size, target, columns):
        draw = _Draw(np.random.default_rng(seed), size)
        return lambda: Work(family, pl.DataFrame(columns(draw)), target)

    def narrow(name):
        return scatter(name, np.random.default_rng(seed))

    def grid(name, target):
        return lambda: Work(name.partition("-")[0], GRIDS / f"{name}.toml", target)

    return {
        "fixed-wide": drawn("fixed", 200_000, 5, _Draw.fixed),
        "optimal-wide": drawn("optimal", 3_000, 15, _Draw.optimal),
        "fixed-wide-grid": grid("fixed-wide-grid", 5),
        "optimal-wide-grid": grid("optimal-wide-grid", 15),
        "fixed-ranges": drawn("fixed", 10_000, 5, _Draw.ranges),
        "fixed-lots": drawn("fixed", 100_000, 2, _Draw.small_lots),
        "blife-wide": drawn("blife", 300_000, 2, _Draw.blife),
        "group-wide": drawn("group", 200_000, 2, _Draw.group),
        "mtbf-wide": drawn("mtbf", 200_000, 2, lambda draw: draw.mtbfs(1.2, 10)),
        "sequential-wide": drawn("sequential", 500, 3, lambda draw: draw.mtbfs(1.3, 5)),
        "one-plan": lambda: Work("fixed", narrow("fixed-scatter").head(1000).to_dicts(), 7),
        "fixed-scatter": lambda: Work("fixed", narrow("fixed-scatter"), None),
        "optimal-scatter": lambda: Work("optimal", narrow("optimal-scatter"), 1.5),
        "fixed-grid": grid("fixed-grid", None),
        "optimal-grid": grid("optimal-grid", 1.3),
    }


class _Draw(NamedTuple):
    rng: np.random.Generator
    size: int

    def between(self, low, high):
        """Evenly on a log scale."""
        return low * (high / low) ** self.rng.random(self.size)

    def among(self, *values):
        return self.rng.choice(values, self.size)

    def law(self):
        return {
            "dist": self.among("weibull", "gamma", "lognormal").tolist(),
            "shape": self.between(0.5, 4),
        }

    def risks(self):
        return {name: self.between(0.01, 0.2) for name in ("alpha", "beta")}

    def dispersion(self):
        return {"dispersion": self.among(0, 0, 1, 1, 1) * self.between(1e-5, 0.02)}

    def two_lots(self):
        failed = self.between(0.001, 0.3)
        lots = {"r0": 1 - failed / self.between(1.5, 20), "r1": 1 - failed}
        return lots | self.law() | self.risks()

    def fixed(self):
        return self.two_lots() | self.dispersion() | {"time_ratio": self.between(0.5, 2)}

    def optimal(self):
        rows = self.two_lots() | self.dispersion()
        return rows | {"unit_cost": 1.0, "time_cost": self.between(1, 300)}

    def ranges(self):
        rows = self.two_lots()
        return rows | {
            "time_ratio": self.between(0.8, 1.25),
            "dispersion_max": self.between(1e-5, 0.005),
            "shape_max": rows["shape"] * self.between(1, 1.5),
        }

    def small_lots(self):
        return self.two_lots() | {"lot_size": self.between(50, 1e5).astype(int)}

    def blife(self):
        claim = {"fraction": self.between(1e-4, 0.5), "confidence": 1 - self.between(0.01, 0.5)}
        law = self.law()
        test = {"time": self.between(0.5, 3), "k": self.among(0, 0, 0, 1, 2, 3, 5, 10)}
        return claim | law | test | self.dispersion() | {"life": 1.0}

    def group(self):
        test = {
            "group_size": self.among(2, 3, 4, 5, 6, 8, 10, 12, 20),
            "mean_ratio": self.between(1.5, 10),
            "time_ratio": self.between(0.25, 2),
        }
        return test | self.law() | self.risks()

    def mtbfs(self, low, high):
        return {"discrimination": self.between(low, high)} | self.risks()
