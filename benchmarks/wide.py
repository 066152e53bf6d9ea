"""The wide workloads beside the plain Numba program, on the rows that it can finish."""

import sys

import polars as pl

import relplan
from workloads import workloads
from yardstick import fastest, plain

HEADINGS = ("Workload", "Weibull rows that it can finish", "Times the plain program")
# The plain program never ends where there is no plan, and its time grows with n times k or worse.
_FINISHED = {"fixed": pl.col("k") <= 300, "optimal": pl.col("cost") <= 600}
_MOST_ROWS = {"fixed": 60_000, "optimal": 600}


def rows():
    for name in ("fixed-wide", "optimal-wide", "fixed-wide-grid", "optimal-wide-grid"):
        family, source, _ = workloads()[name]()
        is_list = isinstance(source, pl.DataFrame)
        solved = relplan.solve(family, source) if is_list else relplan.table(source)
        inputs = source.columns if is_list else [*relplan.Grid.from_file(source).axes]
        weibull = solved.filter(dist="weibull")
        finished = weibull.filter(_FINISHED[family])
        sample = finished.sample(min(finished.height, _MOST_ROWS[family]), seed=0, shuffle=True)
        ours, _ = fastest(lambda f=family, rows=sample[inputs]: relplan.solve(f, rows))
        theirs, plans = fastest(lambda f=family, rows=sample: plain(f, rows), repeats=1)
        differ = (sample.select("n", "k").to_numpy() != plans).any(axis=1).sum()
        if differ > sample.height // 1000:  # its log-gamma sum misjudges ties
            sys.exit(f"{differ} plans of {name} differ from the plain program's.")
        yield (
            f"`{name}`{'' if is_list else ', as a list'}",
            f"{finished.height / weibull.height:.0%}",
            f"{theirs / ours:,.0f}x",
        )
