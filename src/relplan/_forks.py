"""Whether this process is a forked child, in which Polars' query engine would hang.

A fork copies the engine's thread pool but not its threads. Operations on single series still work.
"""

import os
from contextlib import suppress
from pathlib import Path

_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among a Linux task's flags
_IMPORTED_BY = os.getpid()


def forked() -> bool:
    if os.getpid() != _IMPORTED_BY:
        return True
    with suppress(OSError, IndexError, ValueError):  # relplan may have been imported after the fork
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
        return bool(int(flags) & _FORKED_WITHOUT_EXEC)
    return False
