"""`double` beside a plain compiled enumeration, which must agree with it, and its slowest rows."""

import math
import time
from functools import partial

import numpy as np
import polars as pl
from numba import njit

import relplan
from yardstick import fastest

HEADINGS = ("`double`, one thread", "Fixed plan (n, k)", "Time for a plan", "Times plain", "Target")
TARGET = 300
SLOWEST = {
    "close reliabilities": {"r0": 0.99, "r1": 0.982, "beta": 0.05},
    "tiny risks": {"r0": 0.99, "r1": 0.96, "alpha": 1e-6, "beta": 1e-3},
    "dispersion near its edge": {"r0": 0.993, "r1": 0.965, "dispersion": 0.0049},
    "the same, `max_n` binding": {"r0": 0.98, "r1": 0.9, "dispersion": 0.0145, "max_n": 664},
    "six nines": {"r0": 0.999999, "r1": 0.99999},
    "a tiny `alpha`, dispersion and no limit on `stretch`": {"r0": 1 - 1.284e-10, "r1": 0.95735}
    | {"dispersion": 0.00717, "alpha": 3.304e-11, "beta": 0.3913, "stretch": 1e6},
    "near the size limit": {"r0": 0.99996, "r1": 0.9998, "dispersion": 0.0000292},
}


@njit
def urn(most_n, most_k, p, d, failed, drawn):
    """pmf[n, x]: x more failures in n more units, after `failed` of `drawn`."""
    pmf = np.zeros((most_n + 1, most_k + 1))
    pmf[0, 0] = 1.0
    for n in range(most_n):
        for x in range(min(n, most_k) + 1):
            fails = (p + (failed + x) * d) / (1 + (drawn + n) * d)
            pmf[n + 1, x] += pmf[n, x] * (1 - fails)
            if x < most_k:
                pmf[n + 1, x + 1] += pmf[n, x] * fails
    return pmf


@njit
def passing(first, n1, most_n, most_k, p, d):
    """joint[n2, k, x]: the chance of at most x failures in the first stage and at most k in all."""
    joint = np.zeros((most_n - n1 + 1, most_k + 1, most_k + 1))
    for x in range(min(n1, most_k) + 1):
        second = urn(most_n - n1, most_k, p, d, x, n1)
        for n2 in range(most_n - n1 + 1):
            total = 0.0
            for k in range(x, most_k + 1):
                total += second[n2, k - x]
                joint[n2, k, x] = first[x] * total
    for x in range(1, most_k + 1):
        joint[:, :, x] += joint[:, :, x - 1]
    return joint


@njit
def plain_double(p0, p1, d, alpha, beta, fixed_n, fixed_k, most_n):
    """(expected units of a good lot, n, n1, k, accept1, reject1), with the least first."""
    most_k = min(most_n, int(most_n * p1) + 2)
    good, bad = urn(most_n, most_k, p0, d, 0, 0), urn(most_n, most_k, p1, d, 0, 0)
    best = (float(fixed_n), fixed_n, fixed_n, fixed_k, fixed_k, fixed_k + 1)
    for n1 in range(1, fixed_n):
        if n1 > best[0] or bad[n1, 0] > beta:
            continue
        cdf0, cdf1 = np.cumsum(good[n1]), np.cumsum(bad[n1])
        joint0 = passing(good[n1], n1, most_n, most_k, p0, d)
        joint1 = passing(bad[n1], n1, most_n, most_k, p1, d)
        for n2 in range(1, most_n - n1 + 1):
            for k in range(1, most_k + 1):
                for low in range(k):
                    if cdf1[low] > beta:
                        break
                    for high in range(low + 1, min(k, n1) + 1):
                        if cdf1[low] + joint1[n2, k, high] - joint1[n2, k, low] > beta:
                            break
                        if cdf0[low] + joint0[n2, k, high] - joint0[n2, k, low] >= 1 - alpha:
                            expected = n1 + n2 * (cdf0[high] - cdf0[low])
                            plan = (expected, n1 + n2, n1, k, low, high + 1)
                            best = plan if plan < best else best
                            break
    return best


def requirements(rng, size):
    bad = rng.uniform(0.05, 0.25, size)
    dispersion = rng.choice([0, 1], size) * bad * rng.uniform(0, 0.01, size)
    risks = {"alpha": rng.uniform(0.03, 0.1, size), "beta": rng.uniform(0.05, 0.15, size)}
    return pl.DataFrame(
        {"r0": 1 - bad / rng.uniform(2.5, 8, size), "r1": 1 - bad, "dispersion": dispersion} | risks
    )


def plain(rows):
    """The plain program's plan for each row of a table that `fixed` has solved."""
    return [
        plain_double(
            1 - r["r0"],
            1 - r["r1"],
            r["dispersion"],
            r["alpha"],
            r["beta"],
            r["n"],
            r["k"],
            2 * r["n"],
        )
        for r in rows.to_dicts()
    ]


def rows():
    asked = requirements(np.random.default_rng(0), 2000)
    sample = relplan.solve("fixed", asked.head(200))
    plain(sample.head(1))
    start = time.perf_counter()
    expected = plain(sample)
    plain_time = (time.perf_counter() - start) / sample.height
    seconds, solved = fastest(partial(relplan.solve, "double", asked, threads=1))
    found = solved.select("expected_n_good", "n", "n1", "k", "accept1", "reject1").rows()
    for theirs, ours in zip(expected, found[: len(expected)], strict=True):
        if theirs[1:] != ours[1:] or not math.isclose(theirs[0], ours[0], rel_tol=1e-9):
            raise SystemExit(f"The plain program finds {theirs}, and relplan {ours}.")
    each, sizes = seconds / asked.height, f"up to ({sample['n'].max()}, {sample['k'].max()})"
    yield "the plain program", sizes, f"{plain_time * 1e3:.1f} ms", "1x", ""
    yield (
        "the same kind of rows",
        "",
        f"{each * 1e6:.0f} us",
        f"{plain_time / each:,.0f}x",
        f"{TARGET}x",
    )
    for label, row in SLOWEST.items():
        single = relplan.fixed(**{k: v for k, v in row.items() if k not in ("max_n", "stretch")})
        start = time.perf_counter()
        relplan.double(**row)
        yield (
            label,
            f"({single.n:,}, {single.k})",
            f"{time.perf_counter() - start:.2f} s",
            "",
            "seconds",
        )
