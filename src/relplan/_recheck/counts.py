"""A row's good and bad lots, for the families that count failures among n units."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from relplan._model.family import Row
from relplan._recheck.plain import (
    Lots,
    check_status,
    compare,
    unit_quantile,
    unit_shares,
)


def lots_of(row: Row, life: Callable[[float], float], ratio: float, good: bool) -> Lots:
    """`life(shape)` is the age, at unit scale, of which the test lasts `ratio` times."""
    shapes, ds = [row["shape"]], [row.get("dispersion", 0.0)]
    if row.get("shape_max"):
        shapes = list(np.geomspace(row["shape"], row["shape_max"], 33))
    if row.get("dispersion_max"):
        offset = min(0.01 / (row["n"] or 1e6), row["dispersion_max"])
        ds += list(np.geomspace(ds[0] + offset, row["dispersion_max"] + offset, 60)[1:] - offset)
    ratio *= row.get("acceleration", 1.0)
    shares = [unit_shares(row["dist"], shape, ratio * life(shape)) for shape in shapes]
    p, q = (max if good else min)(shares, key=lambda share: (share[0], -share[1]))
    if size := row.get("lot_size"):
        units = round(Fraction(p) * size, 6)
        bad = math.floor(units) if good else math.ceil(units)
        return Lots([(bad, size - bad, None)])
    guesses: list[tuple[float, float, float | None]] = [(p, q, max(d, 0.0)) for d in ds]
    return Lots(guesses * (2 if len(shapes) > len(ds) else 1))


def two_lots(row: Row, ratio: float) -> tuple[Lots, Lots]:
    def at(reliability: float, good: bool) -> Lots:
        return lots_of(row, lambda s: unit_quantile(row["dist"], s, 1 - reliability), ratio, good)

    return at(row["r0"], True), at(row["r1"], False)


def check_risks(row: Row, good: Lots, bad: Lots) -> Iterator[str]:
    plan = row["k"], row["n"]
    yield from compare(
        row, good.slack, producer_risk=good.reject(*plan), consumer_risk=bad.accept(*plan)
    )
    yield from check_status(
        row, (row["producer_risk"], row["alpha"]), (row["consumer_risk"], row["beta"])
    )
