"""Stream every combination of a grid into a catalog."""

import logging
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from relplan._catalog import cluster, staging
from relplan._catalog.folder import Location, refuse_inside_catalog
from relplan._catalog.grid import GridSource, as_grid
from relplan._catalog.layout import Layout
from relplan._catalog.parts import write_parts
from relplan._engine.pieces import Progress
from relplan._engine.threads import thread_count
from relplan._model.errors import InputError
from relplan._model.paths import local_path

_log = logging.getLogger("relplan")


def sweep(
    grid: GridSource,
    out: Location,
    *,
    threads: int | None = None,
    overwrite: bool = False,
    client: Any = None,
    progress: Progress | None = None,
) -> Path:
    """Solve every combination of `grid`, in bounded memory, into the catalog folder `out`.

    The folder appears only when it is whole. An interrupted sweep resumes when it is run again,
    and a finished one does nothing. Another grid's catalog is replaced only with `overwrite`.

    `client` is a `dask.distributed.Client`, or a scheduler's address, whose workers can all write
    to `out`; `threads` is then the threads of each task, 1 by default. `progress(done, total)` is
    called as rows finish. Returns the catalog's path.
    """
    layout = Layout.of(as_grid(grid))
    threads = thread_count(1 if client is not None and threads is None else threads)
    path = local_path(out).resolve()
    refuse_inside_catalog(path)
    if not overwrite and staging.is_finished(path, layout, overwrite):
        _log.info("%s already holds this grid's catalog. Nothing to do.", out)
        return local_path(out)
    with ExitStack() as stack:
        client = None if client is None else stack.enter_context(cluster.connected(client))
        stack.enter_context(staging.claimed(path))
        if not staging.is_finished(path, layout, overwrite):
            folder = staging.staging_folder(path, layout)
            try:
                _fill(folder, layout, threads, client, progress)
            except OSError as error:
                raise OSError(
                    error.errno,
                    f"Cannot write {out}: {error.strerror or error}. The finished parts are kept "
                    f"in {folder.name}, and the same sweep resumes from them.",
                ) from error
            finally:
                with suppress(OSError):
                    folder.rmdir()  # only if there is nothing to resume from
            staging.is_finished(path, layout, overwrite)  # hours may have passed: look again
            staging.publish(folder, path)
    return local_path(out)


def _fill(
    folder: Path, layout: Layout, threads: int, client: Any, progress: Progress | None
) -> None:
    finished = staging.sound_parts(folder, layout, reread=True)
    if finished:
        _log.info("Resuming: %d of %d parts are finished.", len(finished), layout.parts)
    numbers = [number for number in range(1, layout.parts + 1) if number not in finished]
    done, total = sum(map(layout.rows, finished)), len(layout.grid)
    if client is None:
        work = write_parts(layout, numbers, folder, threads)
    else:
        work = cluster.write_parts(client, layout, numbers, folder, threads)
    with closing(work):
        for rows in work:
            done += rows
            if progress:
                progress(done, total)
    if len(staging.sound_parts(folder, layout, reread=False)) < layout.parts:
        raise InputError(f"Some finished parts cannot be found in {folder}. Run the sweep again.")
