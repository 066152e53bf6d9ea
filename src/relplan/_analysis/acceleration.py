"""Acceleration factors: how much service time one unit of chamber time stands for."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.arrays import checked_together
from relplan._model.block import Floats
from relplan._model.columns import Column, Role
from relplan._model.errors import InputError

BOLTZMANN = 1.380649e-23 / 1.602176634e-19  # eV per kelvin; both are exact in the SI
ZERO_CELSIUS = 273.15


def _required(name: str, help: str, within: str = "(0, inf)") -> Column:
    return Column(name, help, within, Role.REQUIRED)


_EXPONENT = _required("exponent", "The law's exponent")
ARGUMENTS = {
    "arrhenius": (
        _required("activation_energy", "In electronvolts", "(0, 10]"),
        _required("use_celsius", "Temperature in service", "(-273.15, inf)"),
        _required("test_celsius", "Temperature in the test", "(-273.15, inf)"),
    ),
    "inverse_power": (
        _EXPONENT,
        _required("use_stress", "Voltage, load or other stress in service"),
        _required("test_stress", "The same in the test"),
    ),
    "coffin_manson": (
        _EXPONENT,
        _required("use_range", "Temperature swing of a cycle in service"),
        _required("test_range", "The same in the test"),
    ),
}


def _checked(law: str, *values: ArrayLike) -> list[Floats]:
    return checked_together(*zip(ARGUMENTS[law], values, strict=True))


def _factor(log: Floats) -> Any:
    if (np.abs(log) > 700).any():
        raise InputError(
            "The factor is beyond the range of a float. Check the units of the inputs."
        )
    return np.exp(log) if log.ndim else float(np.exp(log))


def arrhenius(
    *, activation_energy: ArrayLike, use_celsius: ArrayLike, test_celsius: ArrayLike
) -> Any:
    """The factor for heat: exp(E / k (1 / T_use - 1 / T_test)), with E in eV. Arrays broadcast."""
    energy, use, test = _checked("arrhenius", activation_energy, use_celsius, test_celsius)
    return _factor(energy / BOLTZMANN * (1 / (use + ZERO_CELSIUS) - 1 / (test + ZERO_CELSIUS)))


def inverse_power(*, exponent: ArrayLike, use_stress: ArrayLike, test_stress: ArrayLike) -> Any:
    """The factor for voltage or load: (test_stress / use_stress) ^ exponent. Arrays broadcast."""
    power, use, test = _checked("inverse_power", exponent, use_stress, test_stress)
    return _factor(power * (np.log(test) - np.log(use)))


def coffin_manson(*, exponent: ArrayLike, use_range: ArrayLike, test_range: ArrayLike) -> Any:
    """The factor for thermal cycles: (test_range / use_range) ^ exponent. Arrays broadcast."""
    power, use, test = _checked("coffin_manson", exponent, use_range, test_range)
    return inverse_power(exponent=power, use_stress=use, test_stress=test)
