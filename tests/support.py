"""What several test files share."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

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
    from polars.testing import assert_frame_equal

    assert_frame_equal(left, right, rel_tol=1e-9, abs_tol=0)
