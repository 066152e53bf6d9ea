"""Call SciPy's special functions from kernels."""

import ctypes
from collections.abc import Callable
from typing import cast

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy.special import cython_special


def from_scipy(name: str, arguments: int) -> Callable[..., float]:
    """SciPy's double-precision `name`, which takes Cython's dispatch flag as a last argument.

    It is linked by symbol: a ctypes pointer would keep its callers out of the disk cache.
    """
    signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    wanted = f"double ({'double, ' * arguments}int __pyx_skip_dispatch)".encode()
    exported = next(
        export
        for export in (name, f"__pyx_fuse_0{name}", f"__pyx_fuse_1{name}")
        if export in cython_special.__pyx_capi__
        and signature_of(cython_special.__pyx_capi__[export]) == wanted
    )
    address = get_cython_function_address(cython_special.__name__, exported)
    binding.add_symbol(f"relplan_{name}", address)
    signature = types.float64(*[types.float64] * arguments, types.intc)
    return cast(Callable[..., float], types.ExternalFunction(f"relplan_{name}", signature))
