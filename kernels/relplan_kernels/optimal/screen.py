"""A quick proof that an optimal requirement has no plan, to spare the searches a long one.

It covers the test times with spans. A plan that ends in a span must keep the producer's risk at
its start and the consumer's at its end, and the fixed search's two proofs can rule that out.
"""

from relplan_kernels.fixed.careful import hopeless
from relplan_kernels.fixed.separation import inseparable
from relplan_kernels.jit import kernel, merged
from relplan_kernels.laws.lifetimes import Law, failed_by, log_time
from relplan_kernels.laws.urn import tails
from relplan_kernels.rows import Flag, Floats

_MOST_SPANS = 500
_NARROWEST = 0.02  # as a share of the gap


@merged
def _no_plan(
    d: float, alpha: float, beta: float, law: Law, gap: float, longest: float, most: float
) -> bool:
    # Until a share 0.4 / most has failed, over half of all samples have no failure (Markov).
    start, width = log_time(law, 0.4 / most, 1.0 - 0.4 / most), gap
    by_sample_size = False  # the slower proof, for times at which an endless sample would do
    for _ in range(_MOST_SPANS):
        good, bad = (*failed_by(law, start - gap), d), (*failed_by(law, start + width), d)
        if start > longest or tails(most - 1.0, most, good)[1] > alpha * (1.0 + 1e-9):
            return True  # from here on, even passing on one survivor is too hard on the producer
        if (
            hopeless(most, good, bad, alpha, beta)
            if by_sample_size
            else inseparable(good, bad, alpha, beta)
        ):
            start, width = start + width, 1.5 * width
        elif width > _NARROWEST * gap:
            width /= 3.0
        elif by_sample_size:
            break
        else:
            by_sample_size = True
    return False


@kernel
def no_plan_rows(
    stop: Flag,
    out: Floats,
    d: Floats,
    alpha: Floats,
    beta: Floats,
    kind: Floats,
    shape: Floats,
    gap: Floats,
    longest: Floats,
    most: Floats,
) -> None:
    """1 where it is proved that no plan exists, else 0. The columns are a `careful.Question`'s."""
    for i in range(d.size):
        if stop[0]:
            return
        law = kind[i], shape[i]
        out[0, i] = _no_plan(d[i], alpha[i], beta[i], law, gap[i], longest[i], most[i])
