"""The check of `mtbf`: Poisson tails, and every smaller k."""

from collections.abc import Collection, Iterator

import numpy as np
import scipy

from relplan._model.family import Row
from relplan._recheck.plain import SLACK, TooLarge, check_status, compare

_MOST_K = 10**6  # SciPy's gamma tails lose digits beyond


def check_mtbf(row: Row, given: Collection[str]) -> Iterator[str]:
    k, alpha, beta = row["k"], row["alpha"], row["beta"]
    if row["consumer_risk"] is None or k > _MOST_K:
        raise TooLarge
    service = row["time"] * row.get("acceleration", 1.0)
    exposure, ratio = service / row["min_mtbf"], row["discrimination"]
    yield from compare(
        row,
        producer_risk=scipy.special.pdtrc(k, exposure / ratio),
        consumer_risk=scipy.special.pdtr(k, exposure),
        observed_mtbf=service / (k + 1),
        demonstrated_mtbf=2 * service / scipy.stats.chi2.isf(beta, 2 * k + 2),
    )
    if row["true_mtbf"]:
        yield from compare(row, accept_prob=scipy.special.pdtr(k, service / row["true_mtbf"]))
    yield from check_status(row, (row["producer_risk"], alpha), (row["consumer_risk"], beta))
    if row["scheme"]:
        return
    if "time" not in given:
        yield from compare(row, consumer_risk=beta)
    if "discrimination" not in given and ratio > 1 + SLACK:
        yield from compare(row, producer_risk=alpha)
    if (
        "k" not in given
        and "time" in given
        and scipy.special.pdtr(k + 1, exposure) <= beta * (1 - SLACK)
    ):
        yield f"k = {k + 1} keeps the consumer's risk too"
    if "k" not in given and "time" not in given:
        fewer = np.arange(k)
        if (
            scipy.special.pdtrc(fewer, scipy.special.gammainccinv(fewer + 1, beta) / ratio)
            <= alpha * (1 - SLACK)
        ).any():
            yield "a smaller k keeps both risks"
