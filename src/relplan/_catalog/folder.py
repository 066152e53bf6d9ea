"""Open a catalog folder: find its parts, and whatever is missing or does not belong."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from relplan._catalog import published
from relplan._catalog.layout import Layout, PartName
from relplan._model.errors import InputError
from relplan._model.spelling import suggestion
from relplan._tables.parquet import READ_ERRORS, footer_of

Location = str | os.PathLike[str]

_LITTER = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|\.directory|(eh)?thumbs(_vista)?\.db|desktop\.ini"
    r"|.*:Zone\.Identifier|\.nfs[0-9a-f]{8,}|\.fuse_hidden[0-9a-f]+",
    re.IGNORECASE,
)
_LITTER_FOLDERS = (".AppleDouble", "__MACOSX", "@eaDir")


class NotACatalog(InputError):
    pass


@dataclass(frozen=True)
class Catalog:
    path: Path
    layout: Layout | None
    """None if no part can be read."""
    parts: dict[int, Path]
    problems: list[str]
    """What makes the rows untrustworthy."""
    strangers: list[Path]
    """Whatever relplan did not name, litter aside."""


def contents(folder: Path) -> list[Path]:
    """What a folder holds, but for the litter of file managers and file servers."""

    def is_litter(entry: Path) -> bool:
        if entry.name in _LITTER_FOLDERS:
            return entry.is_dir()
        return bool(_LITTER.fullmatch(entry.name)) and not entry.is_dir()

    return sorted(entry for entry in folder.iterdir() if not is_litter(entry))


def survey(location: Location) -> Catalog:
    """Read every name and footer, but no rows."""
    path = published.catalog_path(location)
    if not path.is_dir():
        unfinished = any(staging_folders(path.resolve()))
        hint = " A sweep into it is unfinished: run the same sweep again." if unfinished else ""
        if not hint and os.fspath(location) == path.name:
            hint = (
                suggestion(path.name, published.names())
                or " `relplan tables` lists the published ones."
            )
        raise NotACatalog(f"{path} is not a catalog: there is no such folder.{hint}")
    entries = contents(path)
    found, problems = {}, []
    for entry in entries:
        if entry.suffix == ".parquet" and not entry.name.startswith("."):
            try:
                footer = footer_of(entry)
            except READ_ERRORS:
                problems.append(f"{entry.name} is truncated or damaged: its footer cannot be read.")
            else:
                found[entry] = Layout.in_footer(footer)
    strangers = [entry for entry in entries if not (PartName.of(entry) and entry.is_file())]
    votes = Counter(stated[0] for stated in found.values() if stated)
    if not votes and len(strangers) == len(entries):
        raise NotACatalog(f"{path} is not a catalog: it holds no part written by relplan.")
    layout = votes.most_common(1)[0][0] if votes else None
    parts: dict[int, Path] = {}
    for entry, stated in found.items():
        name = PartName.of(entry)
        if not (name and stated == (layout, name.number)):
            problems.append(f"{entry.name} is foreign: its name or footer is not of this catalog.")
        elif parts.setdefault(name.number, entry) != entry:
            problems.append(f"{entry.name} is foreign: there is another part {name.number}.")
    if layout:
        named = {name.number for name in map(PartName.of, entries) if name}
        missing = (number for number in range(1, layout.parts + 1) if number not in named)
        problems += [f"Part {number} of {layout.parts} is missing." for number in missing]
    return Catalog(path, layout, parts, problems, strangers)


def open_whole(location: Location) -> tuple[Layout, dict[int, Path]]:
    """The layout and the parts, in order, of a catalog that is complete."""
    catalog = survey(location)
    if catalog.problems or not catalog.layout:
        more = len(catalog.problems) - 1
        raise InputError(
            f"The catalog {catalog.path} is incomplete or damaged. {catalog.problems[0]} "
            + (f"`relplan verify` lists {more:,} more. " if more else "")
            + "Copy it afresh, or sweep it again with overwrite."
        )
    return catalog.layout, dict(sorted(catalog.parts.items()))


def refuse_inside_catalog(path: Path) -> None:
    folder = path.resolve().parent
    if folder.is_dir() and any(map(PartName.of, folder.glob("part-*"))):
        raise InputError(
            f"{path} is inside the catalog {folder.name}, which may hold only its parts."
        )


def beside(path: Path, purpose: str) -> Path:
    """A hidden name next to a catalog, and so on the same file system."""
    return path.with_name(f".{path.name}.{purpose}")


def staging_folders(path: Path) -> list[Path]:
    if not (path.name and path.parent.is_dir()):
        return []
    prefix = beside(path, "partial-").name
    return [
        entry
        for entry in path.parent.iterdir()
        if entry.name.startswith(prefix) and len(entry.name) == len(prefix) + 16
    ]
