"""Compile every kernel ahead of its use, for the types that its signature states."""

import pkgutil
import typing
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import types

from relplan_kernels import jit
from relplan_kernels.rows import Cube, Flag, Floats, Table

_COLUMN = types.Array(types.float64, 1, "C", readonly=True)
_TYPES: dict[Any, Any] = {
    float: types.float64,
    Flag: types.Array(types.uint8, 1, "C"),
    Floats: _COLUMN,
    Table: types.Array(types.float64, 2, "C"),
    Cube: types.Array(types.float64, 3, "C"),
    tuple[Floats, Floats, Floats]: types.UniTuple(_COLUMN, 3),
}


def compile_all(progress: Callable[[int, int], None]) -> tuple[int, Path | None]:
    """The number of kernels, and the folder that now holds them all, if any does."""
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        if module.name.rpartition(".")[2] not in ("cache", "linking"):  # `jit` may do without them
            import_module(module.name)
    jit.NOTICE.announced = True
    for done, kernel in enumerate(jit.KERNELS, 1):
        hints = typing.get_type_hints(kernel.py_func, include_extras=True)
        kernel.compile(tuple(_TYPES[hint] for name, hint in hints.items() if name != "return"))
        progress(done, len(jit.KERNELS))
    folders = {kernel.stats.cache_path for kernel in jit.KERNELS} - {None}
    kept = (each for each in map(Path, folders) if len([*each.glob("*.nbi")]) >= len(jit.KERNELS))
    return len(jit.KERNELS), next(kept, None)
