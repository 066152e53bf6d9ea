"""`relplan verify --all` beside release 0.1.0's `relplan sweep` of the same grid."""

import tempfile
from pathlib import Path

import release
from yardstick import GRIDS

HEADINGS = ("Grid", "Rows proved", "`verify --all`", "Times release 0.1.0's sweep", "Target")


def rows():
    release.timed_command("compile")
    for name in ("fixed-grid", "optimal-wide-grid"):
        with tempfile.TemporaryDirectory() as scratch:
            sweep = "sweep", GRIDS / f"{name}.toml", "-o", Path(scratch, "catalog"), "--overwrite"
            swept = min(
                release.timed_command(*sweep, paths=release.import_paths())[0] for _ in range(2)
            )
            seconds, verdict = release.timed_command("verify", "--all", Path(scratch, "catalog"))
        proved = verdict.partition("Rows proved: ")[2].partition(".")[0]
        yield f"`{name}`", proved, f"{seconds:.0f} s", f"{seconds / swept:.1f}x", "at most 30"
