"""Write parts on a Dask cluster. Only the layout goes out, and only a count of rows comes back."""

import itertools
import logging
import pickle
import queue
import uuid
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from relplan._catalog import parts, staging
from relplan._catalog.layout import Layout
from relplan._model.errors import InputError, optional_module

CONNECT_SECONDS = 10
QUIET_SECONDS = 2.0  # with no part finished for this long, the workers are counted
TASKS_PER_THREAD = 2  # one running and one waiting, so that no worker idles


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """The caller's own client, or one for an address that is closed afterwards."""
    distributed = optional_module("distributed", "cluster", "A sweep on a cluster")
    if isinstance(client, distributed.Client):
        yield client
        return
    if not (isinstance(client, str) and client):
        raise InputError(f"client must be a Dask Client or a scheduler's address, not {client!r}.")
    try:
        opened = distributed.Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {client}: {error}. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    with opened:
        yield opened


def _objection(build: str, marker: str) -> str | None:
    """On a worker: why it cannot take part, if it cannot."""
    if staging.build() != build:
        return (
            f"has relplan version {staging.build()}, and this machine has "
            f"{build}. Install the same on all."
        )
    folder = Path(marker).parent
    if not Path(marker).exists():
        return (
            f"cannot see the folder {folder.parent}. Sweep into one that every "
            "worker has at the same path."
        )
    try:
        probe = folder / f"{uuid.uuid4().hex}{parts.TEMPORARY}"
        probe.touch()
        probe.unlink()
    except OSError as error:
        return f"cannot write to the folder {folder}: {error.strerror}."
    return None


def _write_part(build: str, marker: str, layout: Layout, number: int, threads: int) -> int | str:
    """On a worker: the count of rows written, or why it cannot take part."""
    if objection := _objection(build, marker):  # this worker may have joined after the first check
        return objection
    return sum(parts.write_parts(layout, [number], Path(marker).parent, threads))


class _Sealed:
    """A part to write, which `pickle.loads` carries out.

    Dask is given only that function and bytes. So the scheduler needs no relplan, and a worker
    that lacks it fails the task, where it would otherwise choke on the message.
    """

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _write_part, self.arguments


def _rows_written(client: Any, task: Any, build: str, marker: str) -> int:
    import distributed

    try:
        while True:
            try:
                outcome: int | str = task.result(timeout=QUIET_SECONDS)
                break
            except distributed.TimeoutError:  # the count was lost with its worker
                if task.status == "error":
                    raise
                if not client.nthreads():
                    _check_workers(client, build, marker)
    except (ImportError, AttributeError, TypeError, pickle.UnpicklingError) as error:
        _check_workers(client, build, marker)  # names the worker, if it is still there
        if not isinstance(error, ImportError):
            raise
        outcome = f"cannot run relplan version {build} ({error!r}). Install the same on all."
    if isinstance(outcome, str):
        raise InputError(f"A worker {outcome}")
    return outcome


def _check_workers(client: Any, build: str, marker: str) -> None:
    if not client.nthreads():
        logging.getLogger("relplan").warning("Waiting for a worker to join the cluster.")
        client.wait_for_workers(1)
    for worker, objection in client.run(_objection, build, marker, on_error="return").items():
        if isinstance(objection, BaseException):
            objection = (
                f"cannot run relplan version {build} ({objection!r}). Install the same on all."
            )
        if objection:
            raise InputError(f"The worker {worker} {objection}")


def write_parts(
    client: Any, layout: Layout, numbers: Iterable[int], folder: Path, threads: int
) -> Generator[int, None, None]:
    """As `parts.write_parts`. Dask gives a dead worker's parts to another."""
    import distributed

    build, marker = staging.build(), folder / f"{uuid.uuid4().hex}{parts.TEMPORARY}"
    marker.touch()
    waiting = iter(numbers)
    running: set[Any] = set()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        _check_workers(client, build, str(marker))
        while True:
            room = TASKS_PER_THREAD * max(1, sum(client.nthreads().values())) - len(running)
            for number in itertools.islice(waiting, max(room, 0)):
                sealed = pickle.dumps(_Sealed(build, str(marker), layout, number, threads))
                task = client.submit(pickle.loads, sealed, key=f"relplan-{uuid.uuid4().hex}")
                task.add_done_callback(finished.put)
                running.add(task)
            if not running:
                return
            try:
                task = finished.get(timeout=QUIET_SECONDS)
            except queue.Empty:
                if not client.nthreads():
                    _check_workers(client, build, str(marker))
                continue
            running.remove(task)
            yield _rows_written(client, task, build, str(marker))
    except (CancelledError, distributed.KilledWorker, distributed.comm.CommClosedError) as error:
        raise ConnectionError(f"the cluster failed ({type(error).__name__}: {error})") from error
    finally:
        marker.unlink(missing_ok=True)  # tasks that have not started will find it gone, and stop
        with suppress(Exception):  # the scheduler may be gone
            client.cancel(running)
