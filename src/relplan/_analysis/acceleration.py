"""Acceleration factors: how much service time one unit of chamber time stands for."""

from dataclasses import replace
from typing import Any, NamedTuple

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


class Law(NamedTuple):
    stress: str
    formula: str
    example: str
    arguments: tuple[Column, ...]


_EXPONENT = _required("exponent", "The law's exponent")
_ENERGY = _required("activation_energy", "In electronvolts", "(0, 10]")
_CELSIUS = "(-273.15, inf)"
_TEMPERATURES = (
    _required("use_celsius", "Temperature in service", _CELSIUS),
    _required("test_celsius", "Temperature in the test", _CELSIUS),
)
_RANGES = (
    _required("use_range", "Temperature swing of a cycle in service"),
    _required("test_range", "The same in the test"),
)
_HEAT = "exp(activation_energy / k (1 / T_use - 1 / T_test))"
LAWS = {
    "arrhenius": Law(
        "heat",
        f"{_HEAT}, with T in kelvins",
        "--activation-energy 0.7 --use-celsius 55 --test-celsius 125",
        (_ENERGY, *_TEMPERATURES),
    ),
    "peck": Law(
        "heat and humidity",
        f"(test_humidity / use_humidity) ^ exponent\n  x {_HEAT}, with T in kelvins",
        "--exponent 3 --activation-energy 0.9 --use-celsius 30 --test-celsius 85 "
        "--use-humidity-percent 60 --test-humidity-percent 85",
        (
            replace(_EXPONENT, help="The exponent of the humidity"),
            _ENERGY,
            *_TEMPERATURES,
            _required("use_humidity_percent", "Relative humidity in service", "(1, 100]"),
            _required("test_humidity_percent", "The same in the test", "(1, 100]"),
        ),
    ),
    "inverse_power": Law(
        "voltage or load",
        "(test_stress / use_stress) ^ exponent",
        "--exponent 3 --use-stress 12 --test-stress 24",
        (
            _EXPONENT,
            _required("use_stress", "Voltage, load or other stress in service"),
            _required("test_stress", "The same in the test"),
        ),
    ),
    "coffin_manson": Law(
        "thermal cycling",
        "(test_range / use_range) ^ exponent, in cycles",
        "--exponent 2 --use-range 40 --test-range 120",
        (_EXPONENT, *_RANGES),
    ),
    "norris_landzberg": Law(
        "thermal cycling of solder joints",
        "(test_range / use_range) ^ exponent\n"
        "  x (use_frequency / test_frequency) ^ frequency_exponent\n"
        f"  x {_HEAT}, in cycles, with T the peak in kelvins",
        "--exponent 1.9 --frequency-exponent 0.333 --activation-energy 0.122 "
        "--use-range 40 --test-range 100 --use-frequency 6 --test-frequency 48 "
        "--use-peak-celsius 60 --test-peak-celsius 100",
        (
            replace(_EXPONENT, help="The exponent of the swing"),
            _required("frequency_exponent", "The exponent of the frequency", "[0, inf)"),
            _ENERGY,
            *_RANGES,
            _required("use_frequency", "Cycles a day in service, or in any other period"),
            _required("test_frequency", "Cycles in the same period in the test"),
            _required("use_peak_celsius", "Highest temperature of a cycle in service", _CELSIUS),
            _required("test_peak_celsius", "The same in the test", _CELSIUS),
        ),
    ),
}


def _checked(law: str, values: dict[str, ArrayLike]) -> list[Floats]:
    return checked_together(*((column, values[column.name]) for column in LAWS[law].arguments))


def _log_heat(energy: Floats, use: Floats, test: Floats) -> Floats:
    return energy / BOLTZMANN * (1 / (use + ZERO_CELSIUS) - 1 / (test + ZERO_CELSIUS))


def _log_power(power: Floats, use: Floats, test: Floats) -> Floats:
    log: Floats = power * (np.log(test) - np.log(use))
    return log


def _factor(log: Floats) -> Any:
    if not (np.abs(log) <= 700).all():
        raise InputError(
            "The factor is beyond the range of a float. Check the units of the inputs."
        )
    return np.exp(log) if log.ndim else float(np.exp(log))


def arrhenius(
    *, activation_energy: ArrayLike, use_celsius: ArrayLike, test_celsius: ArrayLike
) -> Any:
    """The factor for heat: exp(E / k (1 / T_use - 1 / T_test)), with E in eV. Arrays broadcast."""
    return _factor(_log_heat(*_checked("arrhenius", locals())))


def peck(
    *,
    exponent: ArrayLike,
    activation_energy: ArrayLike,
    use_celsius: ArrayLike,
    test_celsius: ArrayLike,
    use_humidity_percent: ArrayLike,
    test_humidity_percent: ArrayLike,
) -> Any:
    """The factor for damp heat: (test humidity / use humidity) ^ exponent, times `arrhenius`."""
    power, energy, cool, hot, dry, damp = _checked("peck", locals())
    return _factor(_log_power(power, dry, damp) + _log_heat(energy, cool, hot))


def inverse_power(*, exponent: ArrayLike, use_stress: ArrayLike, test_stress: ArrayLike) -> Any:
    """The factor for voltage or load: (test_stress / use_stress) ^ exponent. Arrays broadcast."""
    return _factor(_log_power(*_checked("inverse_power", locals())))


def coffin_manson(*, exponent: ArrayLike, use_range: ArrayLike, test_range: ArrayLike) -> Any:
    """The factor for thermal cycles: (test_range / use_range) ^ exponent. Arrays broadcast."""
    return _factor(_log_power(*_checked("coffin_manson", locals())))


def norris_landzberg(
    *,
    exponent: ArrayLike,
    frequency_exponent: ArrayLike,
    activation_energy: ArrayLike,
    use_range: ArrayLike,
    test_range: ArrayLike,
    use_frequency: ArrayLike,
    test_frequency: ArrayLike,
    use_peak_celsius: ArrayLike,
    test_peak_celsius: ArrayLike,
) -> Any:
    """The service cycles that a test cycle stands for, in solder joints.

    It is `coffin_manson`, times (use_frequency / test_frequency) ^ frequency_exponent, times
    `arrhenius` at the peak temperatures.
    """
    power, creep, energy, small, large, slow, fast, cool, hot = _checked(
        "norris_landzberg", locals()
    )
    swings = _log_power(power, small, large) - _log_power(creep, slow, fast)
    return _factor(swings + _log_heat(energy, cool, hot))
