"""Checks of the MTBF families, and of Johnson's formula."""

import math
from collections.abc import Collection, Iterator

import numpy as np
from scipy import special, stats

from relplan._family import Row
from relplan._recheck.plain import SLACK, TooLarge, check_status, compare

_MOST_K = 10**6  # SciPy's gamma tails lose digits beyond


def mtbf(row: Row, given: Collection[str]) -> Iterator[str]:
    k, alpha, beta = row["k"], row["alpha"], row["beta"]
    if row["consumer_risk"] is None or k > _MOST_K:
        raise TooLarge
    service = row["time"] * row.get("acceleration", 1.0)
    exposure, ratio = service / row["min_mtbf"], row["discrimination"]
    yield from compare(
        row,
        producer_risk=special.pdtrc(k, exposure / ratio),
        consumer_risk=special.pdtr(k, exposure),
        observed_mtbf=service / (k + 1),
        demonstrated_mtbf=2 * service / stats.chi2.isf(beta, 2 * k + 2),
    )
    if row["true_mtbf"]:
        yield from compare(row, accept_prob=special.pdtr(k, service / row["true_mtbf"]))
    yield from check_status(row, (row["producer_risk"], alpha), (row["consumer_risk"], beta))
    if row["scheme"]:
        return
    if "time" not in given:
        yield from compare(row, consumer_risk=beta)
    if "discrimination" not in given and ratio > 1 + SLACK:
        yield from compare(row, producer_risk=alpha)
    if "k" not in given and "time" in given and special.pdtr(k + 1, exposure) <= beta * (1 - SLACK):
        yield f"k = {k + 1} keeps the consumer's risk too"
    if "k" not in given and "time" not in given:
        fewer = np.arange(k)
        if (
            special.pdtrc(fewer, special.gammainccinv(fewer + 1, beta) / ratio)
            <= alpha * (1 - SLACK)
        ).any():
            yield "a smaller k keeps both risks"


def _accept_probability(row: Row, true_mtbf: float) -> float:
    """Carry the distribution of the count of failures from each corner of the lines to the next."""
    counts = np.arange(row["k"] + 1)
    accept = np.minimum(row["accept_intercept"] + row["slope"] * counts, row["max_time"])
    reject = np.where(counts > 0, row["slope"] * counts - row["reject_intercept"], -np.inf)
    running, accepted, now = (counts == 0) * 1.0, 0.0, 0.0
    for corner in np.unique([*accept, *reject[(reject > 0) & (reject < accept[-1])]]):
        arrivals = stats.poisson.pmf(
            counts, (corner - now) * row.get("acceleration", 1.0) / true_mtbf
        )
        running = np.convolve(running, arrivals)[: len(counts)] * (reject < corner)
        accepted += running[accept <= corner].sum()
        running, now = running * (accept > corner), corner
    return accepted


def sequential(row: Row, given: Collection[str]) -> Iterator[str]:
    if row["consumer_risk"] is None or row["k"] > 600 or row["producer_risk"] < 1e-6:
        raise TooLarge
    bad, good = row["min_mtbf"], row["min_mtbf"] * row["discrimination"]
    yield from compare(
        row,
        producer_risk=1 - _accept_probability(row, good),
        consumer_risk=_accept_probability(row, bad),
    )
    yield from check_status(
        row, (row["producer_risk"], row["alpha"]), (row["consumer_risk"], row["beta"])
    )
    step = 0.001 * bad / row.get("acceleration", 1.0)
    for name in {"accept_intercept", "reject_intercept"} - {*given}:
        narrower = {**row, name: row[name] - step}
        if row["status"] != "ok" or narrower[name] < step / 2:
            continue
        consumer, producer = (
            _accept_probability(narrower, bad),
            1 - _accept_probability(narrower, good),
        )
        if max(consumer / row["beta"], producer / row["alpha"]) <= 1 - SLACK:
            yield f"a smaller {name} keeps both risks"


def odds(row: Row, given: Collection[str]) -> Iterator[str]:
    if row["required_odds"] is None:
        raise TooLarge
    stake = row["profit_ratio"] * row["loss"]
    yield from compare(
        row, required_odds=stake / row["gain"], confidence=stake / (stake + row["gain"])
    )
    if row["life_ratio"]:

        def log_odds(n: int) -> float:
            spread = math.sqrt(n * (1 + row["fraction"]) / 6)
            return float(math.pi * row["shape"] * spread * math.log(row["life_ratio"]))

        needed, n = math.log(row["required_odds"]), row["n"]
        if log_odds(n) < needed * (1 - SLACK) or (n > 2 and log_odds(n - 1) > needed * (1 + SLACK)):
            yield f"n = {n} is not the least that reaches the odds"
