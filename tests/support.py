"""What several test files share."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from relplan._catalog.layout import PartName, checksum

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
DISTS = ("weibull", "gamma", "lognormal", "exponential")


def reference(name):
    return pl.read_csv(
        DATA / f"{name}.csv",
        infer_schema_length=None,
        schema_overrides={"table": pl.String, "printed_scheme": pl.String},
    )


def close(value, rel=1e-9):
    """Equal to a relative tolerance alone, however small the value."""
    return pytest.approx(float(value), rel=rel, abs=0)


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_law(rng):
    dist = DISTS[rng.integers(4)]
    return {
        "dist": dist,
        "shape": 1.0 if dist == "exponential" else float(log_uniform(rng, 0.4, 5)),
    }


def close_row(row):
    return {
        name: close(value) if isinstance(value, float) else value for name, value in row.items()
    }


def assert_same_plans(left, right):
    """Integers and words are identical, and floats agree to the promised 1e-9."""
    assert_frame_equal(left, right, rel_tol=1e-9, abs_tol=0)


SMALL_PARTS = "import relplan._catalog.layout as layout; layout.PART_ROWS = 40\n"
"""The first line of a script whose sweeps are to make many parts from a small grid."""

GRID = """family = "fixed"
[axes]
dist = ["weibull", "gamma"]
shape = [1, 2, 3]
r0 = [0.98, 0.99]
r1 = [0.88, 0.9, 0.985]
dispersion = { start = 0, stop = 0.02, step = 0.004 }
beta = [0.05, 0.1]
"""


def python(script, *arguments, **options):
    """Run a script in a process of its own."""
    command = [sys.executable, "-c", textwrap.dedent(script), *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, check=False, **options
    )


def rewrite(part, change=lambda rows: rows, sign=False, **footer):
    """Edit a part. `sign` gives it the name that matches, as a faulty writer would have."""
    metadata = {
        key: value for key, value in pl.read_parquet_metadata(part).items() if key != "ARROW:schema"
    }
    metadata |= {f"relplan.{key}": value for key, value in footer.items()}
    change(pl.read_parquet(part.read_bytes())).write_parquet(part, metadata=metadata)
    if sign:
        part.rename(
            part.with_name(str(PartName.of(part)._replace(checksum=checksum(part.read_bytes()))))
        )
