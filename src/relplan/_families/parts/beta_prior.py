"""A beta prior on a reliability: after k failures in n it is Beta(a + n - k, b + k)."""

import numpy as np
import scipy

from relplan._families.parts.galloping import least_whole
from relplan._families.parts.restated import one_minus
from relplan._families.parts.showing import as_confidence
from relplan._model.block import Block, Floats, Mask
from relplan._model.status import TIE


def _posterior(b: Block) -> tuple[Floats, Floats]:
    return b.prior_a + (b.n - b.k), b.prior_b + b.k


def doubt(b: Block) -> Floats:
    """The chance that the reliability is below the one stated."""
    below: Floats = scipy.special.betaincc(*_posterior(b)[::-1], one_minus(b.reliability))
    return np.where(
        b.reliability < 0.5, scipy.special.betainc(*_posterior(b), b.reliability), below
    )


def _shown(b: Block) -> Mask:
    return doubt(b) <= one_minus(b.confidence) * TIE


def confidence(b: Block) -> Floats:
    above = scipy.special.betainc(*_posterior(b)[::-1], one_minus(b.reliability))
    risk = doubt(b)
    return as_confidence(np.where(risk < 0.5, 1 - risk, above), risk)


def reliability(b: Block) -> Floats:
    usual = scipy.special.betaincinv(*_posterior(b), one_minus(b.confidence))
    small = scipy.special.betainccinv(*_posterior(b), b.confidence)
    return np.asarray(np.where(b.confidence > 0.5, usual, small))


def least_n(b: Block) -> Floats:
    """NaN if it is above `max_n`. The guess takes the failures as Poisson."""
    step, failed = np.fmax(b.lot_count, 1), one_minus(b.reliability)
    expected = scipy.special.gammaincinv(b.prior_b + b.k, b.confidence)
    guess = (expected / failed - 0.5 * (expected + b.prior_b - b.k - 1) - b.prior_a) / step
    each = least_whole(
        lambda each: _shown(b.replace(n=each * step)), guess, b.k // step + 1, b.max_n // step
    )
    return np.where((each * step <= b.max_n) & (each * step > b.k), each * step, np.nan)


def most_k(b: Block) -> Floats:
    """-1 if even no failure will not do."""
    guess = (b.n + b.prior_a + b.prior_b) * one_minus(b.reliability) - b.prior_b
    return least_whole(lambda k: ~_shown(b.replace(k=k)), guess, 0, b.n - 1) - 1
