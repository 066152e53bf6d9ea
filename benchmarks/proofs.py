"""`relplan verify --all` beside release 0.1.0's `relplan sweep` of the same grid."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import release
from yardstick import GRIDS

HEADINGS = ("Grid", "Rows proved", "`verify --all`", "Times release 0.1.0's sweep", "Target")


def command(*words, paths=()):
    """The seconds that one command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "relplan", *map(str, words)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start, done.stdout


def rows():
    command("compile")
    for name in ("fixed-grid", "optimal-wide-grid"):
        with tempfile.TemporaryDirectory() as scratch:
            sweep = "sweep", GRIDS / f"{name}.toml", "-o", Path(scratch, "catalog"), "--overwrite"
            swept = min(command(*sweep, paths=release.import_paths())[0] for _ in range(2))
            seconds, verdict = command("verify", "--all", Path(scratch, "catalog"))
        proved = verdict.partition("Rows proved: ")[2].partition(".")[0]
        yield f"`{name}`", proved, f"{seconds:.0f} s", f"{seconds / swept:.1f}x", "at most 30"
