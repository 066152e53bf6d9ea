"""The check of `optimal`: try every (n, k) that the plan's cost could pay for."""

import math
from collections.abc import Collection, Iterator

import scipy

from relplan._model.family import Row
from relplan._recheck.counts import check_risks, two_lots
from relplan._recheck.fixed import check_fixed
from relplan._recheck.plain import SLACK, Lots, TooLarge, compare, unit_quantile, unit_shares

_MOST_N = 3000


def check_optimal(row: Row, given: Collection[str]) -> Iterator[str]:
    if row["cost"] is not None:
        yield from compare(
            row,
            cost=row["setup_cost"] + row["unit_cost"] * row["n"] + row["time_cost"] * row["time"],
        )
    if "time" in given:
        yield from check_fixed({**row, "time_ratio": row["time"] / row["life"]}, given)
        return
    if row["cost"] is not None:
        yield from check_risks(row, *two_lots(row, row["time"] / row["life"]))
        yield from compare(row, consumer_risk=row["beta"])
    if plan := _cheaper_plan(row, given):
        yield f"(n, k) = {plan} keeps both risks and costs less"


def _cheaper_plan(row: Row, given: Collection[str]) -> tuple[int, int] | None:
    budget = (row["cost"] - row["setup_cost"]) * (1 - SLACK) if row["status"] == "ok" else math.inf
    most = row["max_n"] if not row["unit_cost"] else min(row["max_n"], budget / row["unit_cost"])
    sizes = [row["n"]] if "n" in given else range(int(most), 0, -1)
    if max(sizes[:1], default=0) > _MOST_N:
        raise TooLarge
    scale, work = row.get("acceleration", 1.0) / row["life"], [0.0]
    lives = {name: unit_quantile(row["dist"], row["shape"], 1 - row[name]) for name in ("r0", "r1")}

    def lots(name: str, log_time: float) -> Lots:
        age = lives[name] * scale * math.exp(log_time)
        return Lots([(*unit_shares(row["dist"], row["shape"], age), row["dispersion"])], work)

    def longest(n: int) -> float:
        left = budget - row["unit_cost"] * n
        affordable = left / row["time_cost"] if row["time_cost"] else math.inf * left
        return math.log(min(affordable, row["max_time"] or 1e200)) - SLACK if left > 0 else -700.0

    def excess(log_time: float, k: int, n: int) -> float:
        return lots("r1", log_time).accept(k, n) - float(row["beta"])

    for k in [row["k"]] if "k" in given else range(max(sizes[:1], default=0)):
        # Fewer units need more time, so the last time solved for is a lower bound on the next.
        log_time = -700.0
        sizes = [n for n in sizes if n > k and excess(longest(n), k, n) < 0]
        for n in sizes:
            if lots("r0", log_time).reject(k, n) > row["alpha"]:
                continue
            log_time = scipy.optimize.brentq(
                excess, max(log_time - SLACK, -700), longest(n), (k, n), 1e-12, maxiter=300
            )
            if lots("r0", log_time).reject(k, n) <= row["alpha"] * (1 - SLACK):
                return n, k
    return None
