"""The hidden folder in which a sweep works, and the step that gives it the catalog's name."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import filelock

import relplan_kernels
from relplan import _version
from relplan._catalog.folder import NotACatalog, beside, contents, staging_folders, survey
from relplan._catalog.layout import Layout, PartName, checksum, is_unaltered
from relplan._catalog.parts import TEMPORARY
from relplan._model.errors import InputError
from relplan._tables.parquet import READ_ERRORS, footer_of


@cache
def build() -> str:
    """The version and a digest of the code, which tells apart two installs from git."""
    folders = Path(__file__).parents[1], Path(relplan_kernels.__file__).parent
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))]
    return f"{_version.__version__} ({checksum(b''.join(sources))[:8]})"


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Be the only sweep into `path`. The system frees the lock however the process ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(beside(path, "lock"), blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another sweep is writing {path}. Wait for it, or pick another folder."
        ) from None
    try:
        replaced = beside(path, "replaced")
        if replaced.exists():  # a sweep was cut off while it swapped catalogs
            if path.exists():
                shutil.rmtree(replaced)
            else:
                replaced.rename(path)
        yield
    finally:
        with suppress(OSError):  # filelock checks, once it holds a lock, that its file still exists
            Path(lock.lock_file).unlink()
        lock.release()


def is_finished(path: Path, layout: Layout, overwrite: bool) -> bool:
    """Whether `path` already holds this catalog. Raises InputError if it may not be replaced."""
    if not path.exists() or (path.is_dir() and not contents(path)):
        if path.exists() and (os.path.ismount(path) or path == Path.cwd()):
            raise InputError(f"A catalog cannot take the place of {path}. Name a folder inside it.")
        return False
    try:
        catalog = survey(path)
    except NotACatalog:
        raise InputError(
            f"{path} exists and is not a catalog, so it is left alone. Pick another folder."
        ) from None
    if overwrite:
        if catalog.strangers:
            raise InputError(
                f"{path} holds {catalog.strangers[0].name}, which relplan did not write and will "
                "not delete. Move it out, or pick another folder."
            )
        return False
    if catalog.layout and catalog.layout.grid != layout.grid:
        raise InputError(
            f"{path} holds the catalog of a different grid. Pass --overwrite (overwrite=True) to "
            "replace it, or pick another folder."
        )
    if catalog.problems or not all(map(is_unaltered, catalog.parts.values())):
        raise InputError(
            f"{path} holds a damaged catalog; see `relplan verify`. Pass --overwrite "
            "(overwrite=True) to replace it."
        )
    return True


def staging_folder(path: Path, layout: Layout) -> Path:
    """Named by the grid and the code, so that parts of any other are never resumed from."""
    folder = beside(path, f"partial-{checksum(f'{build()} {layout}'.encode())}")
    folder.mkdir(exist_ok=True)
    return folder


def sound_parts(folder: Path, layout: Layout, reread: bool) -> set[int]:
    """The numbers of the finished parts in a staging folder. Unsound parts are removed."""
    numbers: set[int] = set()
    for entry in contents(folder):
        name, sound = PartName.of(entry), False
        if name and name.number not in numbers:
            with suppress(*READ_ERRORS):
                ours = Layout.in_footer(footer_of(entry)) == (layout, name.number)
                sound = ours and (not reread or is_unaltered(entry))
        if name and sound:
            numbers.add(name.number)
        elif name or entry.suffix == TEMPORARY:
            entry.unlink(missing_ok=True)
        else:
            raise InputError(
                f"{entry} is in a sweep's working folder. Move it out, and sweep again."
            )
    return numbers


def publish(folder: Path, path: Path) -> None:
    """Rename the finished folder. The old catalog is deleted only once the new one has its name."""
    _sync(folder)
    replaced = beside(path, "replaced")
    if path.exists():
        path.rename(replaced)
    try:
        folder.rename(path)
    finally:
        if replaced.exists() and not path.exists():
            replaced.rename(path)
    _sync(path.parent)
    for leftover in (replaced, *staging_folders(path)):
        shutil.rmtree(leftover, ignore_errors=True)


def _sync(folder: Path) -> None:
    with suppress(OSError):  # not every system can open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
