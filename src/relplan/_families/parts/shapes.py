"""Shapes matched between lifetime laws."""

import numpy as np

from relplan._model.block import Block, Floats


def matched_shape(dist: Floats, weibull_shape: Floats) -> Floats:
    """The shape at which `dist` has the coefficient of variation of a Weibull."""
    from scipy.special import gammaln

    log_ratio = gammaln(1 + 2 / weibull_shape) - 2 * gammaln(1 + 1 / weibull_shape)  # log(1 + CV^2)
    by_dist = weibull_shape, 1 / np.expm1(log_ratio), np.sqrt(log_ratio), weibull_shape
    shapes: Floats = np.choose(dist.astype(int), by_dist)
    return shapes


def imply_shape(block: Block) -> Block:
    if block.lacks("match_weibull"):
        return block
    return block.filled(shape=matched_shape(block.filled(dist=0).dist, block.match_weibull))
