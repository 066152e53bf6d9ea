"""Checks of the families that count failures among n units."""

import math
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction

import numpy as np
from scipy import special

from relplan._family import Row
from relplan._recheck.plain import (
    SLACK,
    Lots,
    TooLarge,
    check_status,
    compare,
    least,
    unit_mean,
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


def fixed(row: Row, given: Collection[str]) -> Iterator[str]:
    good, bad = two_lots(row, row["time_ratio"])
    n, k = row["n"], row["k"]
    alpha, beta = row["alpha"] * (1 - good.slack), row["beta"] * (1 - good.slack)
    most = min(row["max_n"], row.get("lot_size") or row["max_n"])
    if row["consumer_risk"] is not None:
        yield from check_risks(row, good, bad)
        most = n - 1
        if "k" not in given and k > 0 and good.reject(k - 1, n) <= alpha:
            yield f"k = {k - 1} keeps the producer's risk too"
    elif row["status"] == "infeasible" and "k" not in given:
        yield from _check_overlap(row, good, bad)
        return
    if "n" in given:
        if "k" not in given and row["status"] != "ok":
            if k > 0 and bad.accept(k, n) > row["beta"] * (1 + good.slack):
                yield "a smaller k would be kinder to the consumer"
            if good.reject(k, n) > row["alpha"] * (1 + good.slack) and bad.accept(k + 1, n) <= beta:
                yield f"k = {k + 1} keeps the consumer's risk too"
    elif "k" in given:
        if most > k and bad.accept(k, most) <= beta:
            yield f"n = {most} keeps the consumer's risk"
    elif plan := _first_plan(good, bad, alpha, beta, most):
        yield f"(n, k) = {plan} keeps both risks"


def _first_plan(
    good: Lots, bad: Lots, alpha: float, beta: float, most: int
) -> tuple[int, int] | None:
    """Raise n to what the consumer needs and k to what the producer needs, in turn."""
    n, k = 1, 0
    while (n := least(lambda n, k=k: bad.accept(k, n) <= beta, n, most)) <= most:  # type: ignore[misc]
        needed = least(lambda k, n=n: good.reject(k, n) <= alpha, k, n)  # type: ignore[misc]
        if needed == k:
            return n, k
        k = needed
    return None


def _check_overlap(row: Row, good: Lots, bad: Lots) -> Iterator[str]:
    (p0, q0, _), (p1, q1, _) = good.guesses[0], bad.guesses[0]
    ds = np.array([d for _, _, d in good.guesses if d])
    highest_good = special.betainccinv(p0 / ds, q0 / ds, row["alpha"])
    if (highest_good < special.betaincinv(p1 / ds, q1 / ds, row["beta"]) * (1 - SLACK)).all():
        yield "a large enough sample tells the two lots apart"


def blife(row: Row, given: Collection[str]) -> Iterator[str]:
    def bad_lots(row: Row) -> Lots:
        def life(shape: float) -> float:
            if row.get("mean_life"):
                return unit_mean(row["dist"], shape)
            return unit_quantile(row["dist"], shape, row["fraction"])

        return lots_of(row, life, row["time"] / row["life"], good=False)

    target = dict(row)
    if row["tolerance"] and "confidence" not in given:
        target |= {"fraction": row["tolerance"], "confidence": 0.5, "mean_life": None}
    if None in (target[name] for name in ("time", "life", "fraction", "confidence")):
        raise TooLarge  # the answer did not fit a float
    k, n, bad = row["k"], row["n"], bad_lots(target)
    limit = (1 - target["confidence"]) * (1 - bad.slack)
    if "n" not in given and bad.accept(k, (n or row["max_n"] + 1) - 1) <= limit:
        yield "a smaller sample gives the confidence"
    if n is None:
        return
    yield from compare(row, bad.slack, consumer_risk=bad_lots(row).accept(k, n))
    if not row["tolerance"]:
        yield from check_status(row, (row["consumer_risk"], 1 - row["confidence"]))
    solved = {"time", "life", "fraction", "confidence"} - {*given}
    solved -= {"life", "fraction"} if row.get("mean_life") else set()
    solved -= {"confidence"} if row["tolerance"] else set()
    if (
        solved
        and row["fraction"] < 1 - 1e-6
        and abs(bad.accept(k, n) - (1 - target["confidence"])) > bad.slack * limit + 1e-15
    ):
        yield f"{solved.pop()} does not give the confidence exactly"
    shown = 1 - row["median_reliability"]
    if 1e-6 < shown < 1 - 1e-6:
        median = bad_lots({**row, "fraction": shown, "mean_life": None}).accept(k, n)
        if abs(median - 0.5) > 100 * bad.slack:
            yield f"a lot of median_reliability passes with chance {median:.6g}, not 0.5"


def group(row: Row, given: Collection[str]) -> Iterator[str]:
    size, alpha, beta = row["group_size"], row["alpha"], row["beta"]
    if row["time_ratio"] is None:
        raise TooLarge

    def log_pass(time_ratio: float, mean_ratio: float) -> np.ndarray:
        """For one tester, at each k."""
        lots = lots_of(row, lambda s: unit_mean(row["dist"], s), time_ratio / mean_ratio, True)
        (p, q, _), k = lots.guesses[0], np.arange(size)
        fails = special.betainc(k + 1, size - k, p)
        passes = special.betainc(size - k, k + 1, q)
        return np.asarray(np.where(fails < 0.5, np.log1p(-fails), np.log(passes)))

    good, bad = log_pass(row["time_ratio"], row["mean_ratio"]), log_pass(row["time_ratio"], 1)
    groups, k = row["groups"], row["k"]
    needed = np.ceil(np.log(beta * (1 - SLACK)) / -np.abs(bad)).clip(1)
    if "groups" in given:
        needed = np.where(needed <= groups, groups, np.inf)
    works = np.isfinite(needed) & (-np.expm1(needed * good) <= alpha * (1 - SLACK))
    if "k" in given:
        works = np.isfinite(needed) & (np.arange(size) == k) & ("groups" not in given)
    best = min(zip(needed[works], np.flatnonzero(works), strict=True), default=None)
    if row["n"] is None:
        if best and (row["status"] == "infeasible" or best[0] * size <= row["max_n"]):
            yield f"{best[0]:.0f} groups with k = {best[1]} keep the risks"
        return
    if best and (best < (groups, k) or (row["status"] != "ok" and "k" not in given)):
        yield f"{best[0]:.0f} groups with k = {best[1]} keep the risks too"
    risks = {
        "producer_risk": -math.expm1(groups * good[k]),
        "consumer_risk": math.exp(groups * bad[k]),
    }
    yield from compare(row, n=groups * size, **risks)
    yield from check_status(row, (row["producer_risk"], alpha), (row["consumer_risk"], beta))
    shortest = row["min_time_ratio"]
    yield from compare(
        row,
        beta=math.exp(groups * log_pass(shortest, 1)[k]),
        min_time_producer_risk=-math.expm1(groups * log_pass(shortest, row["mean_ratio"])[k]),
    )
