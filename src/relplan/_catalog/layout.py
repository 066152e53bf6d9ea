"""The format: how a grid is cut into parts, and what each part's name and footer say."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xxhash

from relplan._catalog.grid import Grid, grid_dims
from relplan._engine.pieces import box_strides
from relplan._model.errors import InputError
from relplan._version import __version__

FORMAT = 1
PART_ROWS = 2**20

_NAME = re.compile(r"part-(\d{5,})-of-(\d{5,})-([0-9a-f]{16})\.parquet", re.ASCII)


class PartName(NamedTuple):
    number: int
    parts: int
    checksum: str

    def __str__(self) -> str:
        return f"part-{self.number:05}-of-{self.parts:05}-{self.checksum}.parquet"

    @classmethod
    def of(cls, path: Path) -> "PartName | None":
        match = _NAME.fullmatch(path.name)
        return match and cls(int(match[1]), int(match[2]), match[3])


def checksum(data: bytes | memoryview) -> str:
    return xxhash.xxh3_64_hexdigest(data)


def is_unaltered(path: Path) -> bool:
    name = PartName.of(path)
    return name is not None and name.checksum == checksum(path.read_bytes())


_parsed = lru_cache(maxsize=8)(Grid.from_toml)


@dataclass(frozen=True)
class Layout:
    """What all the parts of one catalog have in common. It is all that a worker needs to know."""

    grid_text: str
    part_shape: tuple[int, ...]
    """How many values of each axis a part spans."""
    version: str = __version__

    @classmethod
    def of(cls, grid: Grid) -> "Layout":
        dims = grid_dims(grid)
        return cls(grid.to_toml(), tuple(box_strides(dims, range(len(dims)), PART_ROWS)))

    @property
    def grid(self) -> Grid:
        return _parsed(self.grid_text)

    @cached_property
    def _parts_along(self) -> list[int]:
        sides = zip(grid_dims(self.grid), self.part_shape, strict=True)
        return [math.ceil(size / side) for size, side in sides]

    @property
    def parts(self) -> int:
        return math.prod(self._parts_along)

    def window(self, number: int) -> tuple[slice, ...]:
        """The values of each axis in a part. Parts are numbered from 1."""
        corner = np.unravel_index(number - 1, self._parts_along)
        sides = zip(map(int, corner), self.part_shape, grid_dims(self.grid), strict=True)
        return tuple(slice(at * side, min((at + 1) * side, size)) for at, side, size in sides)

    def rows(self, number: int) -> int:
        return math.prod(side.stop - side.start for side in self.window(number))

    def footer(self, number: int) -> dict[str, str]:
        return {
            "relplan.format": str(FORMAT),
            "relplan.version": self.version,
            "relplan.grid": self.grid_text,
            "relplan.part_shape": json.dumps(self.part_shape),
            "relplan.part": str(number),
        }

    @classmethod
    def in_footer(cls, footer: Mapping[str, str]) -> tuple["Layout", int] | None:
        """The layout and the part's number, or None if this is not a footer of ours."""
        stated = footer.get("relplan.format", "")
        if stated.isdecimal() and int(stated) > FORMAT:
            raise InputError(
                f"The catalog has format {stated}, written by relplan "
                f"{footer.get('relplan.version')}. "
                f"This is relplan {__version__}, which reads up to format {FORMAT}: upgrade it."
            )
        try:
            shape = tuple(map(int, json.loads(footer["relplan.part_shape"])))
            layout = cls(footer["relplan.grid"], shape, footer["relplan.version"])
            number = int(footer["relplan.part"])
            return (layout, number) if int(stated) and 1 <= number <= layout.parts else None
        except (KeyError, TypeError, ValueError, ZeroDivisionError):
            return None
