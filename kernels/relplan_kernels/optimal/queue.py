"""Spans of time, cheapest first. Numba's `heapq` is far slower, since it compares every field."""

from typing import NamedTuple

from relplan_kernels.jit import inlined


class Span(NamedTuple):
    """Lower bounds for the plans that end between two moments, which are given by their places."""

    cost: float
    n: float
    k: float
    first: int
    last: int
    is_own: bool  # false while the bounds are only those of the span that it was cut from


@inlined
def push(heap: list[Span], span: Span) -> None:
    at = len(heap)
    heap.append(span)
    while at and span.cost <= heap[(at - 1) >> 1].cost:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at] = span


@inlined
def pop(heap: list[Span]) -> Span:
    cheapest, moved, at, child = heap[0], heap.pop(), 0, 1
    while child < len(heap):
        child += heap[min(child + 1, len(heap) - 1)].cost < heap[child].cost
        if moved.cost <= heap[child].cost:
            break
        heap[at], at, child = heap[child], child, 2 * child + 1
    if heap:
        heap[at] = moved
    return cheapest
