"""A grid: a family and an axis of values for some of its inputs."""

import itertools
import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from relplan._catalog.toml import lower_keys, parse, read_text
from relplan._engine.encoding import encoded, make_block, row_block
from relplan._engine.solving import refuse_broken
from relplan._families.registry import family_named
from relplan._model.block import Block, Floats
from relplan._model.columns import Column, Value, missing, ways_to_give
from relplan._model.errors import InputError
from relplan._model.spelling import normal_name

FORMAT = 1
MOST_ROWS = 10**10
MOST_VALUES = 10**6


@dataclass(frozen=True)
class _Range:
    """start, start + step, ... up to stop, in exact decimal arithmetic."""

    column: Column
    start: Fraction
    step: Fraction
    count: int
    written: tuple[Value, ...]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Value:
        return self.column.check(float(self.start + self.step * range(self.count)[index]))

    def values(self) -> tuple[Value, ...]:
        unit = math.lcm(self.start.denominator, self.step.denominator)
        start, step = int(self.start * unit), int(self.step * unit)
        values = tuple(self.column.kind((start + step * i) / unit) for i in range(self.count))
        return _distinct(self.column, values)


class Grid:
    """Every combination of some values for each input of a family.

    `Grid("fixed", r0=[0.98, 0.99], r1=0.9, dispersion={"start": 0, "stop": 0.006, "step": 0.002})`

    An axis is a value, a list, or a range that includes its `stop`. Axes may also be given as one
    mapping. `len()` is the number of rows.
    """

    def __init__(self, family: str, axes: Mapping[str, Any] | None = None, **more: Any) -> None:
        declared = family_named(family)
        if not isinstance(axes, Mapping | None):
            raise InputError(f"axes must be a table of names and values, not {axes!r:.80}.")
        self._family = declared.name
        self._axes: dict[str, _Range | tuple[Value, ...]] = {}
        for key, written in [*(axes or {}).items(), *more.items()]:
            column = declared.input(normal_name(str(key)))
            if column.name in self._axes:
                raise InputError(f"The axis {column.name} is given twice.")
            self._axes[column.name] = _axis(column, written)
        rows = math.prod(map(len, self._axes.values()))
        if rows > MOST_ROWS:
            sizes = " x ".join(f"{len(axis):,}" for axis in self._axes.values() if len(axis) > 1)
            raise InputError(
                f"The grid has {sizes} = {rows:,} rows. The limit is {MOST_ROWS:,} rows a grid."
            )
        for column in missing(declared.inputs.values(), self._axes):
            ways = " or ".join(ways_to_give(column, declared.inputs.values()))
            raise InputError(f"The grid needs an axis {ways}: {column.help}.")
        first = row_block(declared, {name: axis[0] for name, axis in self._axes.items()})
        refuse_broken(declared, first, declared.refusals)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Grid":
        """The grid in a TOML file."""
        text, _ = read_text(path, "grid")
        try:
            return cls.from_toml(text)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def from_toml(cls, text: str) -> "Grid":
        """The grid in a TOML text."""
        document = parse(text, "grid", FORMAT)
        lower_keys(document, ("format", "family", "axes"), "A grid file")
        if "family" not in document or "axes" not in document:
            raise InputError(
                'A grid needs a line such as family = "fixed", then an [axes] table. '
                "`relplan grid fixed` prints one to start from."
            )
        return cls(document["family"], document["axes"])

    def to_toml(self) -> str:
        """The text of a grid file for this grid."""
        lines = [f"format = {FORMAT}", f'family = "{self.family}"', "", "[axes]"]
        for name, axis in self._axes.items():
            if isinstance(axis, _Range):
                written = "{{ start = {}, stop = {}, step = {} }}".format(*axis.written)
            else:
                written = json.dumps(axis if len(axis) > 1 else axis[0])
            lines.append(f"{name} = {written}")
        return "\n".join(lines) + "\n"

    @property
    def family(self) -> str:
        return self._family

    @property
    def axes(self) -> Mapping[str, tuple[Value, ...]]:
        """The values of each axis, in the order given."""
        return MappingProxyType(self._values)

    @cached_property
    def _values(self) -> dict[str, tuple[Value, ...]]:
        return {n: a.values() if isinstance(a, _Range) else a for n, a in self._axes.items()}

    @cached_property
    def _arrays(self) -> dict[str, Floats]:
        """Each axis encoded, along a dimension of its own."""
        inputs, arrays = family_named(self.family).inputs, {}
        for place, (name, values) in enumerate(self._values.items()):
            codes = (
                [encoded(inputs[name], v) for v in values] if inputs[name].kind is str else values
            )
            dims = [-1 if other == place else 1 for other in range(len(self._axes))]
            arrays[name] = np.array(codes, np.float64).reshape(dims)
        return arrays

    def __len__(self) -> int:
        return math.prod(map(len, self._axes.values()))

    def __eq__(self, other: object) -> bool:
        """Grids are equal if they have the same rows in the same order."""
        if not isinstance(other, Grid):
            return NotImplemented
        return self.family == other.family and list(self.axes.items()) == list(other.axes.items())

    def __hash__(self) -> int:
        return hash((self.family, *self.axes.items()))

    def __repr__(self) -> str:
        return f"<Grid of {len(self):,} {self.family} plans over {', '.join(self._axes)}>"


GridSource = Grid | str | os.PathLike[str]


def as_grid(source: GridSource) -> Grid:
    if isinstance(source, Grid):
        return source
    if isinstance(source, str | os.PathLike):
        return Grid.from_file(source)
    raise InputError(f"grid must be a relplan.Grid or a file's path, not {type(source).__name__}.")


def grid_dims(grid: Grid) -> tuple[int, ...]:
    return tuple(map(len, grid._axes.values()))


def grid_block(grid: Grid, window: tuple[slice, ...] | None = None) -> Block:
    """The whole grid, or a box of it."""
    axes = Block(grid._arrays, grid_dims(grid))
    axes = axes if window is None else axes.window(window)
    return make_block(family_named(grid.family), axes.columns, axes.dims)


def _axis(column: Column, written: Any) -> _Range | tuple[Value, ...]:
    if isinstance(written, Mapping) and column.kind is not str:
        return _range(column, written)
    if isinstance(written, np.ndarray):
        written = written.tolist() if written.size <= MOST_VALUES else written.ravel()
    if isinstance(written, str | bytes | Mapping) or not isinstance(written, Iterable):
        written = [written]
    values = list(itertools.islice(written, MOST_VALUES + 1))
    if not values:
        raise InputError(f"The axis {column.name} is empty. Each value must be {column.allowed}.")
    if len(values) > MOST_VALUES:
        raise InputError(
            f"The axis {column.name} is over the limit of {MOST_VALUES:,} values an axis."
        )
    return _distinct(column, tuple(map(column.check, values)))


def _distinct(column: Column, values: tuple[Value, ...]) -> tuple[Value, ...]:
    if len(set(values)) < len(values):
        repeated = Counter(values).most_common(1)[0][0]
        raise InputError(f"The axis {column.name} has the value {repeated} more than once.")
    return values


def _range(column: Column, written: Mapping[Any, Any]) -> _Range:
    keys, owner = ("start", "stop", "step"), f"The range of {column.name}"
    ends = lower_keys(written, keys, owner)
    for key in keys:
        if key not in ends:
            raise InputError(f"{owner} needs start, stop and step, and has no {key}.")
    numbers = [
        replace(column, name=f"The {key} of {column.name}", within="(-inf, inf)").check(ends[key])
        for key in keys
    ]
    column.check(numbers[0])
    start, stop, step = (Fraction(repr(number)) for number in numbers)
    if step == 0 or (stop - start) / step < 0:
        raise InputError(
            f"{owner} is empty: steps of {numbers[2]} never lead from {numbers[0]} to {numbers[1]}."
        )
    count = (stop - start) // step + 1
    if count > MOST_VALUES:
        raise InputError(
            f"{owner} has {Decimal(count):,.12g} values. The limit is "
            f"{MOST_VALUES:,} values an axis."
        )
    # A grid is pickled, and these hold functions.
    bare = replace(column, senses=(), disguises=(), echoes=())
    axis = _Range(bare, start, step, count, tuple(numbers))
    axis[-1]  # checks the last value, and so all between
    return axis
