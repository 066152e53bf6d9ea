"""Release 0.1.0, taken from the git history, to run beside the work tree."""

import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path

COMMIT = "658e0ce"
ROOT = Path(__file__).parents[1]


def import_paths():
    home = ROOT / "build" / f"release-{COMMIT}"
    if not (home / "kernels").exists():
        words = ["git", "-C", ROOT, "archive", COMMIT, "src", "kernels"]
        archive = subprocess.run(words, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(home, filter="data")
    return [str(home / "src"), str(home / "kernels")]


def timed_command(*words, paths=(), **environment):
    """The seconds that one command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "relplan", *map(str, words)],
        env=os.environ | environment | {"PYTHONPATH": os.pathsep.join(paths)},
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start, done.stdout
