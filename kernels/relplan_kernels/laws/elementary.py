"""log and exp as plain arithmetic, so that a loop over them vectorises. The C library's do not.

Each is within five units in the last place on its stated domain, and is unchecked outside it.
"""

import math
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from relplan_kernels.jit import inlined

MOST_EXPONENT = 700.0

_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10  # 32 bits, and the rest
_ROOT_HALF, _ONE, _TWO_TO_52 = 0x3FE6A09E667F3BCD, 0x3FF0000000000000, 0x4330000000000000
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ATANH = tuple(2.0 / (2 * j + 1) for j in range(9, -1, -1))
_EXPM1 = tuple(1.0 / math.factorial(j) for j in range(12, 0, -1))


@intrinsic  # type: ignore[untyped-decorator]
def _recast(context: Any, value: Any) -> Any:
    """The bits of a float as an integer, or the reverse."""
    result = types.int64 if value == types.float64 else types.float64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(result))

    return result(value), generate


def _rounding(name: str) -> Callable[[float], float]:
    """A float's floor or ceiling as a float. NumPy's do the same, but are slow to compile."""

    def typed(context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            rounding = builder.module.declare_intrinsic(
                name, [arguments[0].type], ir.FunctionType(ir.DoubleType(), [ir.DoubleType()])
            )
            return builder.call(rounding, arguments)

        return types.float64(types.float64), generate

    return cast(Callable[[float], float], intrinsic(typed))


@intrinsic  # type: ignore[untyped-decorator]
def on_stack(context: Any, size: Any) -> Any:
    """A pointer to room for a constant number of floats, which lasts until its function returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once(builder, ir.ArrayType(ir.DoubleType(), size.literal_value))
        return builder.bitcast(room, ir.DoubleType().as_pointer())

    return (
        (types.CPointer(types.float64)(size), generate) if isinstance(size, types.Literal) else None
    )


floor, ceil = _rounding("llvm.floor"), _rounding("llvm.ceil")


@inlined
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Horner's rule on the odd and the even terms apart, which halves the dependency chain."""
    odd, even = coefficients[0], coefficients[1]
    for j in range(2, len(coefficients), 2):
        odd, even = odd * (x * x) + coefficients[j], even * (x * x) + coefficients[j + 1]
    return odd * x + even


@inlined
def twice_atanh_over_x(x: float) -> float:
    """log((1 + x) / (1 - x)) / x, for |x| < 0.172."""
    return _polynomial(x * x, _ATANH)


@inlined
def log(x: float) -> float:
    """For 1e-300 < x < 1e300: x = 2^e m with m near 1, and log m = 2 atanh((m - 1) / (m + 1))."""
    bits = _recast(x) + (_ONE - _ROOT_HALF)
    e: float = _recast((bits >> 52 & 0x7FF) | _TWO_TO_52) - (2.0**52 + 1023.0)
    m: float = _recast((bits & (2**52 - 1)) + _ROOT_HALF)
    s = (m - 1.0) / (m + 1.0)
    return e * _LN2_HIGH + (e * _LN2_LOW + s * twice_atanh_over_x(s))


@inlined
def log_of(p: float, q: float) -> float:
    """log p, corrected near p = 1 for what rounding took from it, since q = 1 - p is known."""
    return log(p) + ((1.0 - p - q) / p if p > 0.5 else 0.0)


@inlined
def log1p_over_x(x: float) -> float:
    """log(1 + x) / x for x > -1. Dividing by the rounded x cancels the rounding (Kahan's trick)."""
    rounded = 1.0 + x
    return log(rounded) / (rounded - 1.0) if rounded != 1.0 else 1.0


@inlined
def exp_and_expm1(x: float) -> tuple[float, float]:
    """For |x| < MOST_EXPONENT: x = j log 2 + r with r small, and Taylor's series in r."""
    rounded = x * (1.0 / math.log(2.0)) + _ROUNDER
    j = rounded - _ROUNDER
    r = x - j * _LN2_HIGH - j * _LN2_LOW
    series = _polynomial(r, _EXPM1)
    scale: float = _recast((_recast(rounded) + 1023) << 52)
    return scale + scale * r * series, scale - 1.0 + scale * r * series
