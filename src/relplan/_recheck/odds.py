"""The check of `odds`: Johnson's formula, forwards."""

import math
from collections.abc import Collection, Iterator

from relplan._model.family import Row
from relplan._recheck.plain import (
    SLACK,
    TooLarge,
    compare,
)


def check_odds(row: Row, given: Collection[str]) -> Iterator[str]:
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
