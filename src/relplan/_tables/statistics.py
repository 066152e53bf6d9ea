"""The figures that people put under a table, and the words that they label them with."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from relplan._model.block import Floats

Statistic = Callable[[Floats], float | np.floating]

_BY_LABEL: dict[str, Statistic] = {
    r"(grand |sub-? ?)?totals?|totale|sum|summe|gesamt|somme|suma|overall|all": np.sum,
    r"average|avg|mean|mttf|mtbf|mittelwert|moyenne|promedio|media": np.mean,
    r"median": np.median,
    r"min|minimum": np.min,
    r"max|maximum": np.max,
    r"st(andar)?d?\.? ?dev(iation)?|std|sd": partial(np.std, ddof=1),
    r"variance": partial(np.var, ddof=1),
    r"range": np.ptp,
    r"count": len,
}
_FITTED = r"slope|weibull (slope|beta|shape|eta|scale)|characteristic life|b\d\d? life|cv"
_ANY = "|".join([*_BY_LABEL, _FITTED])
_FIRM = r"(sub-?)?totals?|sum|summe|average|avg|mean|mittelwert|moyenne|median|dev(iation)?|st?dev"

LABEL = rf"(?i)^\W*({_ANY})(\W.{{0,25}})?$|^.{{0,25}}\W({_ANY})\W*$"
"""A cell that starts or ends with a statistic's name, as `Average life` and `Lot A total:` do."""


def statistic_named(label: str) -> Statistic | None:
    named = (each for words, each in _BY_LABEL.items() if re.search(rf"(?i)\b({words})\b", label))
    return next(named, None) if re.search(LABEL, label) else None


def is_bare_label(label: str) -> bool:
    return bool(re.fullmatch(rf"(?i)\W*({_ANY})\W*", label))


def is_firm_label(label: str) -> bool:
    """`Max` and `Mean life` are. `Pump max` and `Long range` are likelier a name or a note."""
    return is_bare_label(label) or bool(re.search(rf"(?i)\b({_FIRM})\b", label))


def is_fitted_label(label: str) -> bool:
    """Whether it names a figure of a fit, which the rows above cannot confirm."""
    return bool(re.fullmatch(rf"(?i)\W*({_FITTED})\W*", label))
