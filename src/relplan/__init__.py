"""Exact reliability test plans, by the million.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
a program pays for Numba, Polars or Matplotlib only if it needs them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from relplan._errors import InputError, NoPlanError
from relplan._version import __version__

if TYPE_CHECKING:
    pass

_HOMES: dict[str, tuple[str, ...]] = {
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = [
    "InputError",
    "NoPlanError",
    "__version__",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'relplan' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"relplan.{_HOME_OF[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
