"""The conditions on several inputs together that more than one family has."""

from collections.abc import Callable

import numpy as np

from relplan._families.parts.columns import DISTS
from relplan._families.parts.lots import most_dispersion
from relplan._families.parts.pooling import MOST_K
from relplan._families.parts.shapes import matched_shape
from relplan._model.block import Block, Floats, Mask
from relplan._model.family import Rule
from relplan_kernels.rows import some


def differs(a: Floats, b: Floats) -> Mask:
    """Where both are given and they are not the same but for rounding."""
    return np.abs(a - b) > 1e-9 * np.abs(b)


def fewer_than(least: int, *names: str) -> Callable[[Block], Mask]:
    """The rows in which too few of these inputs are given."""
    return lambda b: np.asarray(sum(b.has(name).astype(np.int8) for name in names) < least)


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
    "r0 ({r0}), the acceptable reliability, must be above r1 ({r1}), the rejectable one. "
    "For shares that fail, give aql_percent and ltpd_percent, with the AQL the smaller.",
    in_tables="blank",
)
K_BELOW_N = Rule(
    lambda b: b.k >= b.n, "k ({k}) must be below n ({n}), or every lot would pass.", about="n"
)
LOT_SIZE_RULES = (
    Rule(
        lambda b: b.has("lot_size") & (most_dispersion(b) > 0),
        "lot_size cannot be used with dispersion: it describes one lot with a fixed number "
        "of bad units, and dispersion describes many that vary.",
        about="lot_size",
    ),
    Rule(
        lambda b: np.fmax(b.n, b.k + 1) > b.lot_size,
        "The plan needs more units than lot_size ({lot_size}).",
        about="lot_size",
    ),
)
LOT_COUNT_RULES = (
    Rule(
        lambda b: b.n % b.lot_count > 0,
        "n ({n}) does not divide into lot_count ({lot_count}) equal parts. n counts the units "
        "from all the lots together.",
        about="lot_count",
    ),
    Rule(
        lambda b: (b.lot_count > 1) & (most_dispersion(b) > 0) & (b.k > MOST_K),
        f"With several lots that vary, k can be at most {MOST_K:,}.",
        about="lot_count",
    ),
)
