"""Where an output may go."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from relplan._catalog.folder import refuse_inside_catalog
from relplan._model.errors import InputError
from relplan._model.paths import local_path


def checked_output(
    out: str | os.PathLike[str],
    formats: Collection[str],
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> Path:
    """Refuse, before any work, an output that cannot be written or would destroy an input."""
    path = local_path(out)
    if path.suffix.lower() not in formats:
        raise InputError(
            f"The output's name must end in one of {', '.join(formats)}, unlike {out}."
        )
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(
            f"Cannot write {out}: "
            + ("it is a folder." if path.is_dir() else "its folder does not exist.")
        )
    refuse_inside_catalog(path)
    for source in map(local_path, inputs):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{out} is the input, which is never overwritten. Name another file.")
    return path
