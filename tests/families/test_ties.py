"""Ties that hold in decimal, and that 1 - x in binary would lose."""

from decimal import Decimal

import numpy as np
import pytest

import relplan
from relplan._families.parts.restated import one_minus


@pytest.mark.parametrize("nines", range(2, 10))
def test_a_tie_holds_at_any_number_of_nines(nines):
    high, low = float("0." + "9" * nines), float(f"1e-{nines}")
    points = {"r0": high, "r1": 0.05, "alpha": low}
    plan = relplan.fixed(**points)
    assert (plan.n, plan.k) == (1, 0)
    assert relplan.table(relplan.Grid("fixed", points)).select("n", "k").row(0) == (1, 0)
    assert relplan.optimal(**points, n=1, k=0, time=1, unit_cost=1, time_cost=1).status == "ok"
    assert relplan.blife(fraction=0.9, confidence=high, life=1, time=1).n == nines
    assert relplan.blife(reliability=0.1, confidence=high, life=1, time=1).n == nines
    assert relplan.mtbf(confidence=high, k=0).beta == low


def test_one_value_and_many_follow_the_stated_rule():
    typed = [0.9991, 0.99999, 0.999999123, 0.999999999999999, 1.0]
    others = [0.9, 0.999, np.nextafter(0.99999, 1)]
    expected = [float(1 - Decimal(str(x))) for x in typed] + [1 - x for x in others]
    values = np.array(typed + others)
    assert one_minus(values).tolist() == [one_minus(x) for x in values] == expected
    assert one_minus(values.reshape(2, 4).T).T.ravel().tolist() == expected


def test_a_solved_confidence_near_one_is_kept():
    grid = relplan.Grid("blife", fraction=0.01, life=1, time=1, n=range(700, 3000))
    assert set(relplan.table(grid)["status"]) == {"ok"}
