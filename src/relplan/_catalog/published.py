"""The catalogs that come with the package, which can be asked for by name."""

import os
from pathlib import Path

from relplan._model.paths import local_path

_INSTALLED = Path(__file__).parents[2] / "relplan_tables"
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[3] / "tables"
"""A wheel holds a copy of `tables/`. An editable install reads the clone's own."""

HANDBOOK = "standard"


def names() -> list[str]:
    """The standard tables first, and then the papers'."""
    found = (grid.stem for grid in (FOLDER / "grids").glob("*.toml"))
    return sorted(found, key=lambda name: (not name.startswith("standard-"), name))


def summary(name: str) -> str:
    """The comment that opens its grid file."""
    text = (FOLDER / "grids" / f"{name}.toml").read_text("utf-8")
    return text.partition("\n")[0].removeprefix("# ")


def catalog_path(location: str | os.PathLike[str]) -> Path:
    """The path given, or if nothing is there, the published catalog of that name."""
    path, name = local_path(location), os.fspath(location)
    return FOLDER / name if not os.path.lexists(path) and name in names() else path


def book_path(location: str | os.PathLike[str]) -> str | os.PathLike[str]:
    """The path given, or if nothing is there and it names the standard handbook, its book file."""
    is_named = os.fspath(location) == HANDBOOK and not os.path.lexists(location)
    return FOLDER / "handbook.toml" if is_named else location
