"""Whether this process is a forked child, in which Polars' query engine would hang.

A fork copies the engine's thread pool but not its threads. Operations on single series still work.
"""

import os
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among a Linux task's flags
_PROBE_SECONDS = 3.0
_IMPORTED_BY = os.getpid()


def forked() -> bool:
    if os.getpid() != _IMPORTED_BY:
        return True
    with suppress(OSError, IndexError, ValueError):  # relplan may have been imported after the fork
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
        return bool(int(flags) & _FORKED_WITHOUT_EXEC)
    return False


@cache
def _engine_answers(process: int) -> bool:
    import polars as pl

    probe = threading.Thread(
        target=pl.LazyFrame({"a": [1, 2]}).group_by("a").len().collect, daemon=True
    )
    probe.start()
    probe.join(_PROBE_SECONDS)
    return not probe.is_alive()


def require_engine(purpose: str) -> None:
    """An error in place of a hang. The engine still works if the parent never started it."""
    if forked() and not _engine_answers(os.getpid()):
        raise RuntimeError(
            f"{purpose} needs Polars' query engine, which did not survive the fork that made this "
            'process. Start it with multiprocessing.get_context("spawn"), or do this in the parent.'
        )
