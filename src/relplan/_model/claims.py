"""Stored rows under examination, and what is found against them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan._model.block import Block, Floats, Mask
from relplan._model.status import INFEASIBLE, OK, STATUSES, TIE

SLACK = 1e-7
"""The relative error allowed in a stored number, and the margin by which a better plan must win."""

_MOST_TEXTS = 30  # of one kind, from one batch of rows


@dataclass
class Findings:
    """Rows are known by their places in their part."""

    texts: list[tuple[int, str]] = field(default_factory=list)
    wrong: set[int] = field(default_factory=set)
    unproved: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Claims:
    """A list of rows in which the same inputs were given. A row that no check faults is proved."""

    rows: Block
    given: Collection[str]
    """The inputs that the grid states, implies or has defaults for."""
    places: NDArray[np.intp]
    findings: Findings

    def where(self, mask: ArrayLike) -> "Claims":
        chosen = self._whole(mask).astype(bool)
        if chosen.all():
            return self
        return replace(self, rows=self.rows.take(chosen), places=self.places[chosen])

    def having(self, **columns: ArrayLike) -> "Claims":
        return replace(self, rows=self.rows.replace(**columns))

    @property
    def planned(self) -> "Claims":
        return self.where(self.rows.status < INFEASIBLE)

    @property
    def planless(self) -> "Claims":
        return self.where(self.rows.status >= INFEASIBLE)

    def refute(self, mask: ArrayLike, template: str, **values: ArrayLike) -> None:
        """Record that these rows are wrong. The template may name columns and `values`."""
        found = np.flatnonzero(self._whole(mask))
        self.findings.wrong.update(self.places[found].tolist())
        named: Mapping[str, ArrayLike] = self.rows.columns | values
        for at in found[:_MOST_TEXTS]:
            row = {name: _shown(name, self._whole(each)[at]) for name, each in named.items()}
            self.findings.texts.append((int(self.places[at]), template.format(**row)))

    def leave(self, mask: ArrayLike) -> None:
        """Record that these rows could be neither proved nor refuted."""
        self.findings.unproved.update(self.places[self._whole(mask).astype(bool)].tolist())

    def require(self, value: Floats, holds: Mask, template: str, **values: ArrayLike) -> None:
        """Refute the rows where a condition on `value` fails, and leave those where it is NaN."""
        self.leave(np.isnan(value))
        self.refute(~holds & ~np.isnan(value), template, **values)

    def compare(self, slack: Floats | float = SLACK, **expected: Floats) -> None:
        """Stored columns against what they come to."""
        for name, value in expected.items():
            stored = self.rows.columns[name]
            agrees = (stored == value) | (np.abs(stored - value) <= slack * np.abs(value) + 1e-285)
            template = f"{name} is {{{name}}}, but comes to {{right}}"
            self.require(
                value, agrees & (np.isfinite(value) | (stored == value)), template, right=value
            )

    def expect_empty(self, *names: str) -> None:
        for name in names:
            self.refute(self.rows.has(name), f"{name} is {{{name}}}, but should be empty")

    def judge(self, *risks_and_limits: tuple[Floats, Floats], blur: ArrayLike = 1e-13) -> None:
        """The status of rows with a plan, against risks that have been compared already."""
        excess = np.max(np.broadcast_arrays(*(r / limit for r, limit in risks_and_limits)), axis=0)
        clear = np.abs(excess - TIE) > blur
        wrong = clear & ((self.rows.status == OK) != (excess < TIE))
        self.refute(wrong, "status is {status}, which its risks contradict")

    def _whole(self, values: ArrayLike) -> Floats:
        return np.broadcast_to(values, self.rows.dims)


def _shown(name: str, value: float) -> str:
    if math.isnan(value):
        return "empty"
    return STATUSES[int(value)] if name == "status" else f"{value:.10g}"
