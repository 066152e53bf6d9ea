"""The fixed search on columns that broadcast: each kernel in turn settles the rows it can."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relplan_kernels.dimensions import side_by_side, taken, varying
from relplan_kernels.fixed import careful, jumps, staircases
from relplan_kernels.rows import OK, OVER_LIMIT, UNDECIDED, Floats, call, flat, over_rows, unstacked

Urns = tuple[Floats, Floats, Floats]

_ROWS_PER_STAIRCASE = 8  # with less sharing than this, the lanes are faster


class Plans(NamedTuple):
    """`careful.Answer` for many rows."""

    status: Floats
    n: Floats
    k: Floats
    producer_risk: Floats
    consumer_risk: Floats


class _Crossing(NamedTuple):
    """A grid's dimensions, by the side of the requirement that varies along them."""

    both: set[int]
    producer: set[int]
    consumer: set[int]


def smallest_plans(good: Urns, bad: Urns, alpha: Floats, beta: Floats, most: Floats) -> Plans:
    """The smallest plan of each row, with n up to `most`. The urns share their d."""
    (p0, q0, d), (p1, q1, _) = good, bad
    shape = np.broadcast(*good, *bad, alpha, beta, most).shape
    if math.prod(shape) < jumps.LANES:
        return first_plans(good, bad, alpha, beta, (1.0, 0.0), most)
    columns = p0, q0, p1, q1, d, alpha, np.broadcast_to(beta, shape)
    producer, consumer = (*good, alpha), (*bad, beta)
    if crossing := _crossing(shape, producer, consumer):
        out = _on_staircases(shape, crossing, producer, consumer)
        _settle(out, jumps.jumps_rows, columns, least=jumps.LANES)
    else:
        out = over_rows(jumps.jumps_rows, len(Plans._fields), *columns)
    plans = Plans(*unstacked(out))
    _apply_limit(plans, most)
    _settle(out, careful.smallest_plan_rows, (*good, *bad, alpha, beta, 1.0, 0.0, most), least=1)
    return plans


def first_plans(
    good: Urns,
    bad: Urns,
    alpha: Floats,
    beta: Floats,
    start: tuple[ArrayLike, ArrayLike],
    most: Floats,
) -> Plans:
    """By the careful search: the first plan from the (n, k) of `start` on."""
    columns = *good, *bad, alpha, beta, *start, most
    return Plans(*unstacked(over_rows(careful.smallest_plan_rows, len(Plans._fields), *columns)))


def _crossing(
    shape: tuple[int, ...], producer: Sequence[Floats], consumer: Sequence[Floats]
) -> _Crossing | None:
    """How the two sides cross, if enough rows share each side for a staircase to pay."""
    of_producer, of_consumer = varying(shape, *producer), varying(shape, *consumer)
    crossing = _Crossing(
        of_producer & of_consumer, set(range(len(shape))) - of_consumer, of_consumer - of_producer
    )
    _, producers, consumers = (math.prod(shape[axis] for axis in group) for group in crossing)
    pays = producers * consumers >= _ROWS_PER_STAIRCASE * (producers + consumers)
    return crossing if pays else None


def _on_staircases(
    shape: tuple[int, ...],
    crossing: _Crossing,
    producer: Sequence[Floats],
    consumer: Sequence[Floats],
) -> Floats:
    order = [axis for group in crossing for axis in sorted(group)]
    shared = math.prod(shape[axis] for axis in crossing.both)

    def side(columns: Sequence[Floats], without: set[int]) -> Floats:
        own = [1 if axis in without else size for axis, size in enumerate(shape)]
        return side_by_side(columns, own, order).reshape(shared, -1, len(columns))

    rows = np.arange(float(math.prod(shape))).reshape(shape)
    edges = (
        rows[tuple(slice(None) if axis in group else 0 for axis in range(len(shape)))]
        for group in crossing
    )
    places = tuple(flat(edge, edge.shape) for edge in edges)
    out = np.empty((len(Plans._fields), *shape))
    sides = side(producer, without=crossing.consumer), side(consumer, without=crossing.producer)
    call(staircases.crossed_rows, out.reshape(len(out), -1), *sides, places)
    return out


def _apply_limit(plans: Plans, most: Floats) -> None:
    """The fast kernels know no limit on n."""
    if np.fmax.reduce(plans.n, axis=None) > most.min():
        too_large = (plans.status == OK) & (plans.n > most)
        for result, value in zip(plans, (OVER_LIMIT, *[math.nan] * 4), strict=True):
            np.putmask(result, too_large, value)


def _settle(
    out: Floats, kernel: Callable[..., None], columns: Sequence[ArrayLike], least: int
) -> None:
    """Give the UNDECIDED rows to another kernel, if there are at least so many."""
    left = Plans(*out).status == UNDECIDED
    count = np.count_nonzero(left)
    if count == left.size:
        out[...] = over_rows(kernel, len(out), *columns)
    elif count >= least:
        places = np.flatnonzero(left)
        rest = over_rows(kernel, len(out), *taken(columns, places, left.shape))
        for result, found in zip(out, rest, strict=True):
            result.put(places, found)
