"""The check of `group`: the groups that each k needs."""

import math
from collections.abc import Collection, Iterator

import numpy as np
import scipy

from relplan._model.family import Row
from relplan._recheck.counts import lots_of
from relplan._recheck.plain import (
    SLACK,
    TooLarge,
    check_status,
    compare,
    unit_mean,
)


def check_group(row: Row, given: Collection[str]) -> Iterator[str]:
    size, alpha, beta = row["group_size"], row["alpha"], row["beta"]
    if row["time_ratio"] is None:
        raise TooLarge

    def log_pass(time_ratio: float, mean_ratio: float) -> np.ndarray:
        """For one tester, at each k."""
        lots = lots_of(row, lambda s: unit_mean(row["dist"], s), time_ratio / mean_ratio, True)
        (p, q, _), k = lots.guesses[0], np.arange(size)
        fails = scipy.special.betainc(k + 1, size - k, p)
        passes = scipy.special.betainc(size - k, k + 1, q)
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
