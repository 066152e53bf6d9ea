"""`relplan compile`."""

import argparse
import sys
import time
from typing import TYPE_CHECKING

from relplan._cli.console import note, progress_bar
from relplan._cli.flags import add_command

if TYPE_CHECKING:
    from relplan._cli.flags import Commands


def register(commands: "Commands") -> None:
    add_command(
        commands,
        "compile",
        _compile,
        "compile every kernel now, so that no later command waits",
        "NUMBA_CACHE_DIR=/opt/relplan-cache relplan compile",
        "Run it when building an image, or on a cluster's worker. The kernels serve processors of\n"
        "the kind that compiled them.",
    )


def _compile(options: argparse.Namespace) -> int:
    from relplan_kernels.ahead import compile_all

    start = time.perf_counter()

    def in_a_log(done: int, total: int) -> None:
        note(f"Kernel {done} of {total} is ready.")

    with progress_bar("kernels") as bar:
        kernels, folder = compile_all(bar if sys.stderr.isatty() else in_a_log)
    if folder is None:
        note("relplan: the kernels could not be kept. Set NUMBA_CACHE_DIR to a writable folder.")
        return 1
    note(f"All {kernels} kernels are in {folder}, after {time.perf_counter() - start:.0f} s.")
    return 0
