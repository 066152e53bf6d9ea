"""Threads, size, memory, files, the first call, and the slowest rows known."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import release
import relplan
from yardstick import GRIDS, fastest, scatter

HEADINGS = ("Measure", "Result")

COSTS = {"unit_cost": 1, "time_cost": 1}
SLOWEST = [
    ("fixed", {"r0": 0.98, "r1": 0.9, "dispersion": 0.0160413}),
    ("fixed", {"r0": 0.95, "r1": 0.949, "dispersion": 2.4e-6}),
    ("optimal", {"r0": 0.95, "r1": 0.949, "dispersion": 0.05, **COSTS}),
    ("optimal", {"r0": 0.95, "r1": 0.94995, **COSTS}),
    (
        "optimal",
        {
            "r0": 0.999637,
            "r1": 0.987582,
            "dist": "gamma",
            "shape": 0.05,
            "dispersion": 0.04,
            "beta": 0.006,
            **COSTS,
        },
    ),
]


def command(*words, **environment):
    """The seconds and the peak memory in MiB of one `relplan` command."""
    script = (
        "import re, sys; from relplan._cli.main import main; assert not main(sys.argv[1:]);"
        "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, words)],
        env=os.environ | environment,
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024


def medians(*jobs):
    """Each job's median time. They take turns, so that a busy spell slows them alike."""
    return np.median([[fastest(job, repeats=1)[0] for job in jobs] for _ in range(7)], axis=0)


def scaling(rng):
    chances = rng.uniform(0.4, 0.5, 5000)

    def control(threads):
        with ThreadPoolExecutor(threads) as pool:
            return list(
                pool.map(lambda p: relplan.betabinom_cdf(4000, 10_000, p, 0.01), [chances] * 2)
            )

    one, two = medians(partial(control, 1), partial(control, 2))
    yield "The machine itself: two threads over one, in a single kernel call", f"{one / two:.2f}x"
    for family in ("fixed", "optimal"):
        rows = scatter(f"{family}-scatter", rng)
        runs = (rows, 1), (rows, 2), (rows.head(rows.height // 10), 2)
        one, two, tenth = medians(
            *(partial(relplan.solve, family, some, threads=t) for some, t in runs)
        )
        yield f"`{family}-scatter`: two threads over one", f"{one / two:.2f}x"
        yield f"`{family}-scatter`: time for ten times the rows", f"{two / tenth:.1f}x"


def catalogs(scratch):
    path = GRIDS / "fixed-grid.toml"
    grid, (seconds, peak) = (
        relplan.Grid.from_file(path),
        command("sweep", path, "-o", scratch / "ten"),
    )
    yield f"`relplan sweep` of {len(grid):,} plans", f"{seconds:.1f} s, peak {peak:.0f} MiB"
    yield (
        "Bytes a row in that catalog",
        f"{sum(part.stat().st_size for part in (scratch / 'ten').iterdir()) / len(grid):.1f}",
    )
    wanted = {name: axis[len(axis) // 2] for name, axis in grid.axes.items()}
    yield (
        "`lookup` of one plan in it, from Python",
        f"{fastest(lambda: relplan.lookup(scratch / 'ten', **wanted))[0] * 1e3:.0f} ms",
    )
    yield (
        "The same from the shell",
        f"{command('lookup', scratch / 'ten', *(f'{n}={v}' for n, v in wanted.items()))[0]:.2f} s",
    )
    large = relplan.Grid("fixed", {**grid.axes, "shape": {"start": 1, "stop": 3, "step": 0.04}})
    (scratch / "large.toml").write_text(large.to_toml())
    seconds, peak = command("sweep", scratch / "large.toml", "-o", scratch / "large")
    yield f"`relplan sweep` of {len(large):,} plans", f"{seconds:.1f} s, peak {peak:.0f} MiB"


def rows():
    rng = np.random.default_rng(0)
    yield from scaling(rng)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        yield from catalogs(scratch)
        scatter("fixed-scatter", rng).head(10**6).with_columns(
            pl.col(pl.Float64).round(5)
        ).write_csv(scratch / "list.csv")
        seconds, peak = command("solve", "fixed", scratch / "list.csv", "-o", scratch / "plans.csv")
        yield (
            "`relplan solve` of a million-row CSV, to CSV",
            f"{seconds:.1f} s, peak {peak:.0f} MiB",
        )
        for place, words in enumerate(
            (
                "fixed --r0 0.98 --r1 0.9",
                "optimal --r0 0.98 --r1 0.9 --unit-cost 1 --time-cost 1",
                f"sweep {GRIDS / 'fixed-grid.toml'} -o {scratch / 'cold'} --overwrite",
            )
        ):
            cache = {"NUMBA_CACHE_DIR": str(scratch / f"cache{place}")}
            now, then = (
                release.timed_command(*words.split(), paths=paths, **cache)[0]
                for paths in ((), release.import_paths())
            )
            yield (
                f"First `relplan {words.split()[0]}`, with compilation",
                f"{now:.1f} s; release 0.1.0 takes {then:.1f} s",
            )
    extreme = {"r0": 0.99965, "r1": 0.9973, "shape": 2.8, "dispersion": 0.042, "alpha": 1e-198}
    seconds, _ = fastest(lambda: relplan.solve("optimal", extreme | COSTS), 1)
    yield "An `optimal` row past the edge, with `alpha` 1e-198", f"{seconds:.1f} s"
    for limit in (10**6, 10**8):
        seconds = max(
            fastest(lambda f=family, r=row, n=limit: relplan.solve(f, r | {"max_n": n}), 1)[0]
            for family, row in SLOWEST
        )
        yield (
            f"Slowest of {len(SLOWEST)} rows at the edge of feasibility, `max_n` {limit:,}",
            f"{seconds:.1f} s",
        )
