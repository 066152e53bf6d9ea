"""The check of `blife`: the confidence of the plan, and of one with a unit less."""

from collections.abc import Collection, Iterator

from relplan._model.family import Row
from relplan._recheck.counts import lots_of
from relplan._recheck.plain import Lots, TooLarge, check_status, compare, unit_mean, unit_quantile


def check_blife(row: Row, given: Collection[str]) -> Iterator[str]:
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
