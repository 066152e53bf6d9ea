"""Legal inputs that are surely not what was meant, in more than one family."""

import numpy as np

from relplan._families.parts.phrases import stated_percent
from relplan._families.parts.restated import complement
from relplan._model.family import Row, Slip
from relplan._model.figures import figure, number


def _rest(share: float) -> str:
    return number(float(complement(np.asarray(share))))


def _as_quality_levels(row: Row) -> str:
    good, bad = (f"{share * 100:.12g}" for share in sorted((row["r0"], row["r1"])))
    return f"If they are shares that fail, use --aql-percent {good} --ltpd-percent {bad}."


FAILED_SHARES = Slip(
    "r0",
    lambda b: b.r0 <= 0.25,
    lambda row: (
        f"r0={number(row['r0'])} makes a lot acceptable in which {stated_percent(1 - row['r0'])} "
        f"of units fail: r0 and r1 are the shares that survive. {_as_quality_levels(row)}"
    ),
)
MANY_LIVES = Slip(
    "acceleration",
    lambda b: (b.acceleration > 3) & (b.time_ratio == 1),
    lambda row: (
        f"With no test time given, the units stay a whole life in the chamber, which at this "
        f"acceleration is {figure(row['acceleration'], 3)} lives. Give time and life, or "
        f"time_ratio: {figure(1 / row['acceleration'])} is one life."
    ),
    unless=("time", "time_ratio"),
)
LOW_RELIABILITY = Slip(
    "reliability",
    lambda b: b.reliability <= 0.25,
    lambda row: (
        f"reliability is the share that survives. If {stated_percent(row['reliability'])} may "
        f"fail, it is {_rest(row['reliability'])}."
    ),
)
LOW_CONFIDENCE = Slip(
    "confidence",
    lambda b: b.confidence <= 0.25,
    lambda row: (
        f"A confidence of {stated_percent(row['confidence'])} shows next to nothing. If that is "
        f"the risk, the confidence is {_rest(row['confidence'])}."
    ),
)
