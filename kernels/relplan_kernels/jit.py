"""The one place where compilation policy is set: options, the disk cache and the notice."""

import hashlib
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
import scipy
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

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


def _cache_folder() -> str:
    """A folder named by all the kernel sources, so that an upgrade never meets old code.

    Numba looks only at the file that holds a function, and would miss a changed callee.
    """
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {scipy.__version__}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("relplan")
    return str(Path(root, f"kernels-{digest.hexdigest()[:16]}"))


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    folder = _cache_folder()

    def get_cache_path(self) -> str:
        return self.folder

    def ensure_cache_path(self) -> None:
        Path(self.folder).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return Path(self.folder).name

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.Cache):  # type: ignore[misc]
    """A cache that is a convenience only: if it is damaged or unwritable, the kernel compiles."""

    _impl_class = _CacheImpl

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.given and module.startswith("relplan_kernels"):
            self.given = True
            logging.getLogger("relplan_kernels").warning(
                "relplan: compiling kernels for this machine. This takes a few seconds, once."
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _compiled(function)


def scalar(function: Function) -> Function:
    """Compile a function that only kernels call. Leaving out its Python entry compiles faster."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `fused`, for the body of a hot loop."""
    return _compiled(function, no_cpython_wrapper=True, fastmath={"contract"}, forceinline=True)


def fused(function: Function) -> Function:
    """As `scalar`, for a hot loop. It may fuse multiplications with additions."""
    return _compiled(function, no_cpython_wrapper=True, fastmath={"contract"})


def merged(function: Function) -> Function:
    """As `scalar`, for a thin layer over heavy functions. It is compiled as part of its caller.

    Numba optimises all that a function calls once more for each layer, which takes half a second.
    """
    return _compiled(function, inline="always")
