"""The two operations that take most of the engine's time: exponentials, and a matrix times a tile of paths.

They give what `np.exp` and ``@`` do, and nothing of the model is here. At these sizes BLAS spends much of its
time rearranging its arguments, and cannot skip a triangle. Our product is faster because its running sums
stay in the processor's registers. For that, Numba needs a type that holds several doubles at once, which the
last part of this file gives it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.extending import intrinsic, models, register_model

from stochrates._core.checks import Array
from stochrates._core.compiling import compiled

# Paths in a pack: two registers' worth, so that six running sums fit. A tile holds a whole number of packs.
_WIDTH = 16 if "+avx512f" in codegen.get_host_cpu_features() else 8
FULL = -1

_TAYLOR = tuple(1 / math.factorial(n) for n in range(13))
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in a double's lowest bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10


@compiled(inline="always")
def _exp(x: float) -> float:
    """The exponential in plain arithmetic, which the compiler can vectorise and a call to libm would stop."""
    # exp(x) = 2^n exp(r), where n is whole and r is small enough for Taylor's series.
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / math.log(2)) + _ROUNDER
    n = rounded - _ROUNDER
    r, c = x - n * _LN2_HIGH - n * _LN2_LOW, _TAYLOR
    high = (((((c[12] * r + c[11]) * r + c[10]) * r + c[9]) * r + c[8]) * r + c[7]) * r + c[6]
    series = (((((high * r + c[5]) * r + c[4]) * r + c[3]) * r + c[2]) * r + c[1]) * r + c[0]
    exponent_bits = (np.float64(rounded).view(np.int64) + 1023) << 52  # those of the double 2^n
    return series * np.int64(exponent_bits).view(np.float64)


@compiled(error_model="numpy", fastmath={"contract"})
def exponentials(logs: Array, out: Array) -> None:
    """Set `out` to ``np.exp(logs)``."""
    x, y = logs.ravel(), out.ravel()
    for i in range(len(x)):
        y[i] = _exp(x[i])


@compiled(error_model="numpy")
def multiply(matrix: Array, bond: int, vectors: Array, out: Array) -> None:
    """Set `out` to ``matrix @ vectors``, six rows at a time.

    Unless `bond` is FULL the matrix is a drift's, whose row i is zero but between columns i and `bond`.
    """
    rows, columns = matrix.shape
    for top in range(0, rows, 6):
        bottom = min(top + 6, rows) - 1  # a short last group repeats its last row
        r0, r1, r2 = top, min(top + 1, bottom), min(top + 2, bottom)
        r3, r4, r5 = min(top + 3, bottom), min(top + 4, bottom), bottom
        first, stop = (0, columns) if bond == FULL else (min(top + 1, bond), max(bottom + 1, bond))
        for path in range(0, vectors.shape[1], _WIDTH):
            sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = _zeros()
            for k in range(np.uint64(first), np.uint64(stop)):  # unsigned, so never from the end
                pack = _load(vectors, k, path)
                sum0 = _add_product(sum0, matrix[r0, k], pack)
                sum1 = _add_product(sum1, matrix[r1, k], pack)
                sum2 = _add_product(sum2, matrix[r2, k], pack)
                sum3 = _add_product(sum3, matrix[r3, k], pack)
                sum4 = _add_product(sum4, matrix[r4, k], pack)
                sum5 = _add_product(sum5, matrix[r5, k], pack)
            for row, total in ((r0, sum0), (r1, sum1), (r2, sum2), (r3, sum3), (r4, sum4), (r5, sum5)):
                _store(total, out, row, path)


# A pack, and four operations on it. Each returns its signature and a function that writes its LLVM code,
# which LLVM turns into the vector instructions of whatever processor it finds. Above each stands what it
# means in NumPy, and that is what runs when the compiler is switched off.


class _PackType(types.Type):
    pass


_PACK, _VECTOR = _PackType("pack"), ir.VectorType(ir.DoubleType(), _WIDTH)
register_model(_PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(plain: Callable[..., Any]) -> Callable[[Any], Any]:
    return (lambda unused: plain) if config.DISABLE_JIT else intrinsic  # type: ignore[attr-defined]


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    pointer = cgutils.get_item_pointer(context, builder, kind, view, [row, column])
    return builder.bitcast(pointer, _VECTOR.as_pointer())


@_operation(lambda: np.zeros(_WIDTH))
def _zeros(typing: Any) -> Any:
    return _PACK(), lambda *unused: _VECTOR([0.0] * _WIDTH)


@_operation(lambda array, row, column: array[row, column : column + _WIDTH])
def _load(typing: Any, array: Any, row: Any, column: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8)

    return _PACK(array, types.intp, types.intp), code


@_operation(lambda pack, array, row, column: np.copyto(array[row, column : column + _WIDTH], pack))
def _store(typing: Any, pack: Any, array: Any, row: Any, column: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[0], _address(context, builder, array, *arguments[1:]), align=8)

    return types.void(_PACK, array, types.intp, types.intp), code


@_operation(lambda total, number, pack: total + number * pack)
def _add_product(typing: Any, total: Any, number: Any, pack: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, number, pack = arguments
        copies = _VECTOR(ir.Undefined)
        for lane in range(_WIDTH):
            copies = builder.insert_element(copies, number, ir.IntType(32)(lane))
        return builder.fadd(total, builder.fmul(copies, pack, flags=["contract"]), flags=["contract"])

    return _PACK(_PACK, types.float64, _PACK), code
