"""Release 0.1.0, taken from the git history, to run beside the work tree."""

import io
import subprocess
import tarfile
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
