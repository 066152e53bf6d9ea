"""The one place where compilation policy is set: the options, and the notice."""

import gc
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

try:
    from relplan_kernels.cache import DiskCache
    from relplan_kernels.linking import LinkOnly
except (ImportError, AttributeError):  # they reach into Numba, which may have moved its parts
    DiskCache = LinkOnly = None  # type: ignore[assignment, misc]

# nogil: kernels are serial and run on Python threads, since Numba's own thread pools do not
# survive a fork or two calling threads. error_model: a division that may raise cannot vectorise.
# The last two are spelt out because a function inherits unset options from its first caller.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": False,
    "forceinline": False,
}

KERNELS: list[Any] = []
"""Every function that Python calls, from the modules that have been imported."""


class _Compiling(event.Listener):  # type: ignore[misc]
    """Says why there is a wait, and spares it the garbage collector, which would add a tenth."""

    announced, collects = False, False

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in KERNELS:
            self.collects = gc.isenabled()
            gc.disable()
            if not self.announced:
                self.announced = True
                logging.getLogger("relplan_kernels").warning(
                    "relplan: compiling the kernels for this kind of work, which takes some "
                    "seconds. `relplan compile` does so for every kind at once."
                )

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in KERNELS and self.collects:
            gc.enable()


NOTICE = _Compiling()
event.register("numba:compile", NOTICE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if DiskCache is not None:
        dispatcher._cache = DiskCache(function)
    KERNELS.append(dispatcher)
    return cast(Function, dispatcher)


def _part(function: Function, **options: Any) -> Function:
    options |= {} if LinkOnly is None else {"pipeline_class": LinkOnly}
    return cast(Function, numba.njit(**_OPTIONS | options, no_cpython_wrapper=True)(function))


def scalar(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _part(function)


def fused(function: Function) -> Function:
    """As `scalar`, for a hot loop. It may fuse multiplications with additions."""
    return _part(function, fastmath={"contract"})


def reordered(function: Function) -> Function:
    """As `inlined`, for a long product, whose factors may be taken in any order."""
    return _part(function, fastmath={"contract", "reassoc"}, forceinline=True)


def inlined(function: Function) -> Function:
    """As `fused`, for the body of a hot loop."""
    return _part(function, fastmath={"contract"}, forceinline=True)
