"""The check of `sequential`: the risks of the lines, and of lines one step narrower."""

from collections.abc import Collection, Iterator

import numpy as np
import scipy

from relplan._model.family import Row
from relplan._recheck.plain import SLACK, TooLarge, check_status, compare


def _accept_probability(row: Row, true_mtbf: float) -> float:
    """Carry the distribution of the count of failures from each corner of the lines to the next."""
    counts = np.arange(row["k"] + 1)
    accept = np.minimum(row["accept_intercept"] + row["slope"] * counts, row["max_time"])
    reject = np.where(counts > 0, row["slope"] * counts - row["reject_intercept"], -np.inf)
    running, accepted, now = (counts == 0) * 1.0, 0.0, 0.0
    for corner in np.unique([*accept, *reject[(reject > 0) & (reject < accept[-1])]]):
        arrivals = scipy.stats.poisson.pmf(
            counts, (corner - now) * row.get("acceleration", 1.0) / true_mtbf
        )
        running = np.convolve(running, arrivals)[: len(counts)] * (reject < corner)
        accepted += running[accept <= corner].sum()
        running, now = running * (accept > corner), corner
    return accepted


def check_sequential(row: Row, given: Collection[str]) -> Iterator[str]:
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
