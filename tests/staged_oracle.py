"""Two-stage plans by trying every one. Nothing here imports relplan or its kernels."""

from math import comb

import mpmath as mp
import numpy as np

import oracle

TIE = float(oracle.TIE)


def outcome(plan, p, d):
    """The chances of passing and of failing, and the mean units, over every pair of counts."""
    n1, accept1, reject1, n, k = plan
    each = [oracle.pmf(t, n, p, d) / comb(n, t) for t in range(n + 1)]
    passing = failing = units = mp.mpf(0)
    for x in range(n1 + 1):
        goes_on = accept1 < x < reject1
        for y in range(n - n1 + 1):
            chance = comb(n1, x) * comb(n - n1, y) * each[x + y]
            units += chance * (n if goes_on else n1)
            if x + y <= k if goes_on else x <= accept1:
                passing += chance
            else:
                failing += chance
    return passing, failing, units


def _joint(n1, n, totals):
    """joint[x, t]: the chance of x failures in the first stage and t in all."""
    joint = np.zeros((n1 + 1, n + 1))
    second = np.array([float(comb(n - n1, y)) for y in range(n - n1 + 1)])
    for x in range(n1 + 1):
        joint[x, x : x + second.size] = comb(n1, x) * second * totals[x : x + second.size]
    return joint


def _from_the_top(terms, axis):
    """The sum of the terms after each."""
    summed = np.flip(np.cumsum(np.flip(terms, axis), axis), axis)
    return np.concatenate([np.delete(summed, 0, axis), 0 * np.take(summed, [0], axis)], axis)


def every_plan(p0, p1, d, beta, most, reject1=None):
    """Rows of (producer's risk, mean units, n, n1, k, accept1, reject1), for all that keep beta."""
    found = []
    for n in range(1, most + 1):
        totals = [
            np.array([float(oracle.pmf(t, n, p, d) / comb(n, t)) for t in range(n + 1)])
            for p in (p0, p1)
        ]
        for n1 in range(1, n + 1):
            good, bad = (_joint(n1, n, each) for each in totals)
            highs = np.arange(n1 + 1) if reject1 is None else np.array([min(reject1 - 1, n1)])
            passed = np.cumsum(bad.sum(1))
            low, high, k = np.ix_(np.flatnonzero(passed[:n1] <= beta * TIE), highs, np.arange(n))
            within = np.cumsum(np.cumsum(bad, 1), 0)
            consumer = passed[low] + within[high, k] - within[low, k]
            more, over = _from_the_top(good.sum(1), 0), _from_the_top(_from_the_top(good, 1), 0)
            producer = more[high] + (over[low, k] - over[high, k])
            units = n1 + (n - n1) * (more[low] - more[high])
            whole = (low < high) & (low < k) if n1 < n else (low == k) & (low <= high)
            rejects = high + 1 if reject1 is None else reject1
            columns = np.broadcast_arrays(producer, units, n, n1, k, low, rejects)
            kept = whole & (consumer <= beta * TIE)
            found.append(np.column_stack([each[kept] for each in columns]))
    return np.concatenate(found)


def best_plan(plans, alpha):
    """(n1, accept1, reject1, n, k) with the fewest mean units, of those that keep alpha."""
    plans = plans[plans[:, 0] <= alpha * TIE]
    if not len(plans):
        return None
    tied = plans[plans[:, 1] <= plans[:, 1].min() * TIE]
    n, n1, k, accept1, reject1 = min(map(tuple, tied[:, 2:].astype(int).tolist()))
    return n1, accept1, reject1, n, k
