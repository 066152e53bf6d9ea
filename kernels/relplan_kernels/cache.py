"""Where compiled kernels are kept. It extends classes that are private to Numba."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
import scipy
from numba.core import caching, registry


def _folder() -> str:
    """A folder named by all the kernel sources and by the kind of processor.

    Numba looks only at the file that holds a function, and would miss a changed callee. It also
    writes without a lock, so two kinds of processor in one folder could get each other's code.
    """
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    versions = f"{sys.version} {numba.__version__} {scipy.__version__} {processor}"
    digest = hashlib.sha256(versions.encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("relplan")
    return str(Path(root, f"kernels-{digest.hexdigest()[:16]}"))


FOLDER = _folder()


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return FOLDER

    def ensure_cache_path(self) -> None:
        Path(FOLDER).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return Path(FOLDER).name

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class DiskCache(caching.Cache):  # type: ignore[misc]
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
