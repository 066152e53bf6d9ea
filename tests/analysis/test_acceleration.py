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


def test_peck_is_a_power_of_the_humidity_times_arrhenius(cli):
    heat = math.exp(0.9 * constants.e / constants.k * (1 / 303.15 - 1 / 358.15))
    flags = "--exponent 3 --activation-energy 0.9 --use-celsius 30 --test-celsius 85"
    command = f"acceleration peck {flags} --test-humidity-percent 85% --use-humidity-percent"
    assert float(cli(command, 60).out) == close((85 / 60) ** 3 * heat, 1e-5)
    assert "must be a number above 1" in cli(command, 0.6).err


def test_norris_landzberg_with_the_constants_of_tin_lead_solder():
    factor = relplan.norris_landzberg(
        exponent=1.9,
        frequency_exponent=1 / 3,
        activation_energy=1414 * constants.k / constants.e,
        use_range=40,
        test_range=100,
        use_frequency=6,
        test_frequency=48,
        use_peak_celsius=60,
        test_peak_celsius=100,
    )
    assert factor == close(2.5**1.9 / 2 * math.exp(1414 * (1 / 333.15 - 1 / 373.15)))
