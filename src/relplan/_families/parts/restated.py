"""Other ways to say it: inputs that stand in place of another, such as an AQL for `r0`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relplan._families.parts.rules import differs
from relplan._model.block import Block, Floats
from relplan._model.family import Rule

_WHOLE = 1e15  # the largest power of ten below which every whole number is a float
_NEAR_ONE = 0.999  # up to here, 1 - x in binary is within 6e-14 of the decimal, relative


class Restatement(NamedTuple):
    """A family lists `fill` among its `implied` inputs, and `rule` among its rules."""

    name: str
    other: str
    value: Callable[[Block], Floats]
    disagreement: str

    def fill(self, block: Block) -> Block:
        return block if block.lacks(self.other) else block.filled(**{self.name: self.value(block)})

    @property
    def rule(self) -> Rule:
        """Both may be given if they agree, as they do in a solved table."""
        return Rule(
            lambda b: differs(b.columns[self.name], self.value(b)), self.disagreement, self.other
        )


def complement(part: Floats, whole: float = 1.0) -> Floats:
    """1 - part / whole, in decimal: 0.9 leaves the float 0.1, and not one just below it."""
    scale = _WHOLE / whole
    units = np.rint(part * scale)
    return np.where(units / scale == part, (_WHOLE - units) / _WHOLE, 1 - part / whole)


def one_minus(share: Floats) -> Floats:
    """1 - share: as `complement` above 0.999, where binary would lose a tie, and cheap below."""
    if not share.ndim:
        value = float(share)
        if value > _NEAR_ONE and (units := round(value * _WHOLE)) / _WHOLE == value:
            return np.float64((_WHOLE - units) / _WHOLE)  # type: ignore[return-value]
        return np.float64(1 - value)  # type: ignore[return-value]
    near = share > _NEAR_ONE
    if not near.any():
        return 1 - share
    rest = share * _WHOLE  # one array serves for every step: fresh ones cost more than the sums
    np.divide(np.rint(rest, out=rest), _WHOLE, out=rest)
    typed = np.flatnonzero(near & (rest == share))
    np.subtract(1, share, out=rest)
    rest.put(typed, (_WHOLE - np.rint(share.take(typed) * _WHOLE)) / _WHOLE)
    return rest


def as_complement(name: str, other: str, whole: float = 1.0) -> Restatement:
    """`name` is 1 - `other` / `whole`."""
    return Restatement(
        name,
        other,
        lambda block: complement(block.columns[other], whole),
        f"{name} ({{{name}}}) and {other} ({{{other}}}) disagree. Give only one of them.",
    )


AQL = as_complement("r0", "aql_percent", whole=100)
LTPD = as_complement("r1", "ltpd_percent", whole=100)
