"""The conditions on several inputs together that more than one family has."""

import numpy as np

from relplan._families.parts.columns import DISTS
from relplan._families.parts.shapes import matched_shape
from relplan._model.block import Block, Floats, Mask
from relplan._model.family import Rule
from relplan_kernels.rows import some


def differs(a: Floats, b: Floats) -> Mask:
    """Where both are given and they are not the same but for rounding."""
    return np.abs(a - b) > 1e-9 * np.abs(b)


def _shaped_exponential(block: Block) -> Mask:
    exponential: Mask = block.dist == DISTS.index("exponential")
    return exponential & (block.shape != 1) if some(exponential) else exponential


LAW_RULES = (
    Rule(
        _shaped_exponential,
        "The exponential law has no shape, but shape is {shape}. Leave it out, or use weibull.",
        in_tables="blank",
    ),
    Rule(
        lambda b: differs(b.shape, matched_shape(b.dist, b.match_weibull)),
        "Give shape ({shape}) or match_weibull ({match_weibull}), not both.",
        about="match_weibull",
    ),
)
RANGE_RULES = (
    Rule(
        lambda b: b.shape_max < b.shape,
        "shape_max ({shape_max}) is below shape ({shape}).",
        about="shape_max",
    ),
    Rule(
        lambda b: (b.dist == DISTS.index("exponential")) & (b.shape_max > 1),
        "The exponential law has no shape, but shape_max is {shape_max}. Use weibull.",
        about="shape_max",
    ),
    Rule(
        lambda b: b.dispersion_max < b.dispersion,
        "dispersion_max ({dispersion_max}) is below dispersion ({dispersion}).",
        about="dispersion_max",
    ),
)
R0_ABOVE_R1 = Rule(
    lambda b: b.r0 <= b.r1,
    "r0 ({r0}), the acceptable reliability, must be above r1 ({r1}), the rejectable one.",
    in_tables="blank",
)
K_BELOW_N = Rule(
    lambda b: b.k >= b.n, "k ({k}) must be below n ({n}), or every lot would pass.", about="n"
)
