import math

import pytest
from scipy import constants

import relplan
from support import close


def test_arrhenius_matches_the_formula_in_si_units():
    exponent = 0.7 * constants.e / constants.k * (1 / 328.15 - 1 / 398.15)
    assert relplan.arrhenius(activation_energy=0.7, use_celsius=55, test_celsius=125) == close(
        math.exp(exponent)
    )


def test_the_power_laws(cli):
    assert relplan.inverse_power(exponent=3, use_stress=12, test_stress=[12, 24]).tolist() == [
        1,
        close(8),
    ]
    assert (
        cli("acceleration coffin-manson --exponent 2 --use-range 40 --test-range 120").out == "9\n"
    )


def test_impossible_conditions_are_refused():
    with pytest.raises(relplan.InputError, match="use_celsius must be"):
        relplan.arrhenius(activation_energy=0.7, use_celsius=-300, test_celsius=125)
    with pytest.raises(relplan.InputError, match="beyond the range"):
        relplan.inverse_power(exponent=5000, use_stress=1, test_stress=2)
