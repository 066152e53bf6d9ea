"""What is asked of a handbook, by a book file or by arguments. No plan has been read yet."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from relplan._catalog.folder import Location
from relplan._catalog.grid import Grid
from relplan._model.errors import InputError, NoPlanError

PAPERS = {"A4": (595.28, 841.89), "Letter": (612.0, 792.0)}
"""Width and height, in points."""

Filter = Mapping[str, Any]


@dataclass(frozen=True)
class ChapterOutline:
    source: Grid | Location
    """A grid to solve, or a catalog."""
    title: str = ""
    introduction: Sequence[str] = ()
    time_unit: str = ""
    where: Filter = field(default_factory=dict)
    rows: Sequence[str] | None = None
    columns: Sequence[str] | None = None
    pages: Sequence[str] | None = None
    cells: Sequence[str] | None = None
    curves: bool | Sequence[Filter] = False
    """A figure of OC curves for each filter, or one around the worked example."""


@dataclass(frozen=True)
class Outline:
    chapters: Sequence[ChapterOutline]
    title: str = ""
    number: str = ""
    revision: str = ""
    date: str = ""
    approver: str = ""
    paper: str = "A4"
    time_unit: str = ""
    introduction: Sequence[str] = ()
    file: str = ""
    """The book file, if there is one."""


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Say where in a book file a mistake is."""
    try:
        yield
    except (InputError, NoPlanError) as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise


def line_of(name: str, text: Any, most: int) -> str:
    """A user's text on one line. Joiners stay, since some scripts are spelt with them."""
    if not isinstance(text, str):
        raise InputError(f"{name} must be text in quotes, not {text!s:.60}.")
    if len(text) > most:
        raise InputError(f"The {name} has {len(text):,} characters. The limit is {most:,}.")
    kept = (c if c.isprintable() or c in "\u200c\u200d" else " " for c in text)
    return unicodedata.normalize("NFC", " ".join("".join(kept).split()))


def title_of(text: Any) -> str:
    return line_of("title", text, 500)


def time_unit_of(text: Any) -> str:
    return line_of("time_unit", text, 30)


def paper_of(text: Any) -> str:
    known = {name.lower(): name for name in PAPERS}
    if (
        typed := line_of("paper", text, 80).lower().removeprefix("us ").removeprefix("us-")
    ) in known:
        return known[typed]
    raise InputError(f"paper must be {' or '.join(PAPERS)}, not {text!r}.")


def names_of(name: str, names: Any) -> list[str] | None:
    """Columns' names, from a list or from a text such as `r0,r1`."""
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    if names is None:
        return None
    if not isinstance(names, Sequence) or not all(isinstance(each, str) for each in names):
        raise InputError(
            f'{name} must be a list of names, such as ["r0", "r1"], not {names!r:.60}.'
        )
    return [each.strip().lower().replace("-", "_") for each in names]
