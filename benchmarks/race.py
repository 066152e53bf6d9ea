"""Every workload beside release 0.1.0. They take turns, and must give the same plans."""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import polars as pl

import release
from workloads import workloads

HEADINGS = ("Workload", "Plans a second", "Times release 0.1.0: median (range)", "Target")
_ROUNDS, _SECONDS = 3, 5.0  # at the least, for each workload


def _prefer(paths):
    sys.path[:0] = paths


def _timed(work):
    """The seconds that this process's relplan takes, and the statuses and counts that it gives."""
    import relplan

    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        if isinstance(work.rows, list):
            plans = [getattr(relplan, work.family)(**row) for row in work.rows]
        elif isinstance(work.rows, Path):
            plans = relplan.sweep(work.rows, Path(scratch, "catalog"))
        else:
            plans = relplan.solve(work.family, work.rows)
        seconds = time.perf_counter() - start
        if isinstance(plans, list):
            plans = pl.DataFrame([plan.to_dict() for plan in plans])
        elif isinstance(plans, Path):
            plans = pl.read_parquet(plans)
    decided = [name for name in ("status", "n", "k", "groups") if name in plans.columns]
    return seconds, plans.height, plans.select(decided).with_row_index().hash_rows().sum()


def rows():
    spawn = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, _prefer, (release.import_paths(),)) as old,
        ProcessPoolExecutor(1, spawn) as new,
    ):
        for name, make in workloads().items():
            work = make()
            (_, *before), (_, *after) = (each.submit(_timed, work).result() for each in (old, new))
            if before != after:
                sys.exit(f"The plans of {name} differ from the release's.")
            rounds = []
            while len(rounds) < _ROUNDS or sum(map(sum, rounds)) < _SECONDS:
                rounds.append([each.submit(_timed, work).result()[0] for each in (old, new)])
            ratios = [then / now for then, now in rounds]
            rate = after[0] / median(now for _, now in rounds)
            missed = work.target and median(ratios) < work.target
            yield (
                f"`{name}`",
                f"{float(f'{rate:.3g}'):,.0f}",
                f"{median(ratios):.2f}x ({min(ratios):.1f} to {max(ratios):.1f})",
                f"{work.target or 'no slower'}{', missed' if missed else ''}",
            )
