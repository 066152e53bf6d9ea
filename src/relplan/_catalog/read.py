"""Read a catalog. Nothing here loads Numba."""

import bisect
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl

from relplan._catalog.folder import Location, open_whole
from relplan._catalog.grid import Grid
from relplan._catalog.layout import Layout, is_unaltered
from relplan._families.registry import family_named
from relplan._model.columns import Column, Role, Value
from relplan._model.errors import InputError, NoPlanError
from relplan._model.family import Family
from relplan._model.figures import shown
from relplan._model.spelling import unknown_name
from relplan._model.status import STATUSES
from relplan._tables.forks import require_engine
from relplan._tables.parquet import READ_ERRORS, read_rows, scan_files

_MOST_LOOKED_AT = 100_000
_MOST_NAMED = 4


def scan(catalog: Location) -> pl.LazyFrame:
    """A complete catalog as a lazy table, in the order of its grid."""
    require_engine("scan")
    return scan_files(list(open_whole(catalog)[1].values()))


def lookup(catalog: Location, /, **values: Any) -> pl.DataFrame:
    """The rows of a catalog in which each column named has the value, or one of a list of values.

    Float noise is forgiven: `1 - 0.9` finds 0.1. An input's value that is not on the grid raises
    NoPlanError, which names the nearest values that are. No row is ever passed off for another.
    """
    return select(catalog, values)[1]


def select(
    catalog: Location, values: Mapping[str, Any], most_rows: int | None = None
) -> tuple[Layout, pl.DataFrame]:
    """The catalog's layout and the matching rows. Only parts that can hold a match are read."""
    layout, parts = open_whole(catalog)
    grid, family = layout.grid, family_named(layout.grid.family)
    wanted = {name: _checked(_column(family, name), each) for name, each in values.items()}
    places = {
        name: [_place(family, grid, wanted, name, value) for value in wanted[name]]
        for name in wanted
        if name in grid.axes
    }
    conditions = {name: [(grid.axes[name][at],) * 2 for at in places[name]] for name in places}
    stored = {column.name for column in family.table_columns(grid.axes)}
    others = [name for name in wanted if name not in places]
    conditions |= {
        name: list(map(_noise_around, wanted[name])) for name in others if name in stored
    }

    def may_match(part: int) -> bool:
        sides = dict(zip(grid.axes, layout.window(part), strict=True))
        return all(any(sides[n].start <= at < sides[n].stop for at in places[n]) for n in places)

    paths = [path for part, path in parts.items() if may_match(part)]
    with _reading(catalog):
        for path in paths:
            if not is_unaltered(path):
                raise ValueError(f"{path.name} does not match its checksum")
        rows = read_rows(paths, conditions, most_rows)
    for name in others:
        if name in stored and (rows.height or family.columns[name].role is not Role.OPTIONAL):
            continue
        held: list[Any] = [family.columns[name].default]
        if name in stored:  # its default, or what other inputs imply
            on_axes = {axis: conditions[axis] for axis in places}
            held = list(set(read_rows(paths, on_axes, _MOST_LOOKED_AT)[name].to_list()))
        held = sorted(each for each in held if each is not None)
        for value in wanted[name]:
            if not any(_same(value, each) for each in held):
                raise _off_grid(family, grid, wanted, name, value, held[:_MOST_NAMED])
    return layout, rows


def narrowed(grid: Grid, values: Mapping[str, Any]) -> Grid:
    """The grid with each axis that `values` names cut down to those values, in its own order."""
    family, axes = family_named(grid.family), dict(grid.axes)
    wanted = {name: _checked(_column(family, name), each) for name, each in values.items()}
    for name in wanted.keys() & axes.keys():
        places = {_place(family, grid, wanted, name, value) for value in wanted[name]}
        axes[name] = tuple(axes[name][place] for place in sorted(places))
    return grid if axes == grid.axes else Grid(grid.family, axes)


def _column(family: Family, name: str) -> Column:
    if name not in family.columns:
        raise unknown_name(name, family.columns, f"The {family.name} family has no column")
    return family.columns[name]


def _checked(column: Column, given: Any) -> list[Value]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"The list of values for {column.name} is empty.")
    return [
        column.parse(v) if isinstance(v, str) else column.check(_denoised(column, v))
        for v in values
    ]


def _denoised(column: Column, value: Any) -> Any:
    """Noise can carry a value just past a limit, as in `0.3 - 0.1 - 0.2` for a dispersion of 0."""
    if isinstance(value, float) and column.kind is not str:
        return next((end for end in column.bounds if end in (0, 0.5) and _same(value, end)), value)
    return value


def _noise_around(value: Any) -> tuple[Any, Any]:
    """The values within a few rounding errors of this one, at its own size or at that of 1."""
    if not isinstance(value, float):
        return value, value
    noise = min(1e-14 * abs(value) + 3e-16, 1e-6 * abs(value)) if value else 3e-16
    return value - noise, value + noise


def _same(value: Any, stored: Any) -> bool:
    low, high = _noise_around(stored)
    return bool(low <= value <= high)


def _place(
    family: Family, grid: Grid, wanted: Mapping[str, list[Value]], name: str, value: Any
) -> int:
    """Where on its axis a value is."""
    axis: Sequence[Any] = grid.axes[name]
    if value in axis:
        return axis.index(value)
    nearest = sorted(axis)
    if not isinstance(value, str):
        above = bisect.bisect(nearest, value)
        nearest = nearest[max(above - 1, 0) : above + 1]
        closest = min(nearest, key=lambda stored: abs(stored - value))
        if _same(value, closest):
            return axis.index(closest)
    raise _off_grid(family, grid, wanted, name, value, nearest)


def _off_grid(
    family: Family,
    grid: Grid,
    wanted: Mapping[str, list[Value]],
    name: str,
    value: Value,
    nearest: Sequence[Any],
) -> NoPlanError:
    known: dict[str, Sequence[Value]] = {**grid.axes, **wanted, name: [value]}
    flags = [
        f"--{each.replace('_', '-')} "
        f"{shlex.quote(shown(known[each][0])) if len(known[each]) == 1 else each.upper()}"
        for each in family.inputs
        if each in known
    ]
    near = (
        f"The nearest grid values are {' and '.join(map(shown, nearest))}."
        if nearest
        else "It was not an axis."
    )
    if len(nearest) == 1:
        near = f"The nearest grid value is {shown(nearest[0])}."
    return NoPlanError(
        f"{name}={shown(value)} is not on the catalog's grid. {near}\n"
        f"To solve it exactly: relplan {family.name} {' '.join(flags)}",
        "off_grid",
    )


def status_counts(catalog: Location) -> dict[str, int]:
    with _reading(catalog):
        counts = dict(scan(catalog).group_by("status").len().collect(engine="streaming").rows())
    return {status: counts[status] for status in STATUSES if status in counts}


@contextmanager
def _reading(catalog: Location) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except READ_ERRORS as error:
        raise InputError(
            f"The catalog {catalog} is damaged ({error}); see `relplan verify`."
        ) from None
