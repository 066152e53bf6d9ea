"""The check of `fixed`."""

import numpy as np

from relplan._model.claims import Claims
from relplan._recheck.two_point import check_counts, with_lots


def check_fixed(claims: Claims) -> None:
    check_counts(with_lots(claims, np.log(claims.rows.time_ratio)))
