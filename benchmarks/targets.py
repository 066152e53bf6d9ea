"""The yardstick's workloads, with several seeds, since the plain program's own speed varies."""

from statistics import median

import numpy as np

import yardstick

HEADINGS = ("Workload", "Ratio: median (range)", "Target", "Runs that meet it")
SEEDS = range(5)


def spread(ratios, digits):
    return f"{median(ratios):,.{digits}f}x ({min(ratios):,.{digits}f} to {max(ratios):,.{digits}f})"


def rows():
    for name, (least, most) in yardstick.TARGETS.items():
        measure = yardstick.measure_grid if name.endswith("grid") else yardstick.measure_scatter
        runs = [measure(name, np.random.default_rng(seed)) for seed in SEEDS]
        _, speedups, over_writing = zip(*runs, strict=True)
        if least:
            ratio, target = f"{spread(speedups, 0)} the plain program", f"at least {least:,}"
            met = sum(each >= least for each in speedups)
        else:
            ratio, target = f"{spread(over_writing, 2)} Polars' time to write it", f"at most {most}"
            met = sum(each <= most for each in over_writing)
        yield f"`{name}`", ratio, target, f"{met} of {len(SEEDS)}"
    starts, most = [yardstick.measure_start() for _ in SEEDS], yardstick.START_TARGET
    met = f"{sum(each <= most for each in starts)} of {len(SEEDS)}"
    yield "`start`", f"{spread(starts, 2)} importing Numba and Polars", f"at most {most}", met
