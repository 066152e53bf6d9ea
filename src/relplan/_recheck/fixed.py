"""The check of `fixed`: search again, by bisection on n and on k in turn."""

from collections.abc import Collection, Iterator

import numpy as np
import scipy

from relplan._model.family import Row
from relplan._recheck.counts import check_risks, two_lots
from relplan._recheck.plain import SLACK, Lots, least


def check_fixed(row: Row, given: Collection[str]) -> Iterator[str]:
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
    highest_good = scipy.special.betainccinv(p0 / ds, q0 / ds, row["alpha"])
    if (highest_good < scipy.special.betaincinv(p1 / ds, q1 / ds, row["beta"]) * (1 - SLACK)).all():
        yield "a large enough sample tells the two lots apart"
