"""The plan that a chapter works through: one that an engineer might well run."""

import numpy as np

from relplan._model.block import Floats
from relplan._reports.book.entries import Entries

_HANDY = {"n": (8, 150), "k": (0, 10)}
_CUSTOMARY = {"k": 0, "confidence": 0.9, "dispersion": 0, "alpha": 0.05, "beta": 0.1}


def typical(entries: Entries) -> int | None:
    """A sound plan of a handy size, near the family's own example or the middle of each axis."""
    plans, family = entries.plans, entries.plans.family
    if not plans.planned.any():
        return None
    oddness = 100.0 * (plans.unproved | (plans.printed["status"] != "ok").to_numpy())
    if "time" in family.columns:  # as when a prior leaves nothing to test
        oddness += 50 * plans.printed["time"].eq_missing(0).to_numpy()
    for name, (low, high) in _HANDY.items():
        if name in family.columns:
            counts = plans.printed[name].fill_null(low).to_numpy() + 1.0
            oddness += 2 * np.abs(np.log(counts / np.clip(counts, low + 1, high + 1)))
    for name in entries.values:
        oddness += _distances(entries, name)[entries.ranks[name]]
    return int(np.argmin(np.where(plans.planned, oddness, np.inf)))


def _distances(entries: Entries, name: str) -> Floats:
    """How far each value of an axis is from the usual one, as a share of the axis."""
    family, values = entries.plans.family, entries.values[name]
    usual = (_CUSTOMARY.get(name), family.example.get(name), family.inputs[name].default)
    centre = next((values.index(each) for each in usual if each in values), (len(values) - 1) // 2)
    return np.abs(np.arange(len(values)) - centre) / len(values)
