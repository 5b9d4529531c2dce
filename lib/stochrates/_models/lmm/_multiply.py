"""A small matrix times a tile of paths, skipping the matrix's zeros.

At these sizes BLAS spends much of its time rearranging its arguments, and cannot skip a triangle. The
loop below is faster because its running sums stay in the processor's registers. For that, Numba needs a
type that holds several doubles at once, which the second half of this file gives it.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from stochrates._core.compiling import compiled

_WIDTH = 8  # paths in a pack. A tile holds a whole number of packs.
FULL = -1


@compiled(error_model="numpy")
def multiply(matrix: Any, bond: int, vectors: Any, out: Any) -> None:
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
            for k in range(types.uint64(first), types.uint64(stop)):  # unsigned, so never from the end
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
# which LLVM turns into the vector instructions of whatever processor it finds.


class _PackType(types.Type):
    pass


_operation: Any = intrinsic  # Numba, and not the caller, gives each its first argument
_PACK, _VECTOR = _PackType("pack"), ir.VectorType(ir.DoubleType(), _WIDTH)
register_model(_PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    pointer = cgutils.get_item_pointer(context, builder, kind, view, [row, column])
    return builder.bitcast(pointer, _VECTOR.as_pointer())


@_operation
def _zeros(typing: Any) -> Any:
    return _PACK(), lambda *unused: _VECTOR([0.0] * _WIDTH)


@_operation
def _load(typing: Any, array: Any, row: Any, column: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=8)

    return _PACK(array, types.intp, types.intp), code


@_operation
def _store(typing: Any, pack: Any, array: Any, row: Any, column: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[0], _address(context, builder, array, *arguments[1:]), align=8)

    return types.void(_PACK, array, types.intp, types.intp), code


@_operation
def _add_product(typing: Any, total: Any, number: Any, pack: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, number, pack = arguments
        copies = _VECTOR(ir.Undefined)
        for lane in range(_WIDTH):
            copies = builder.insert_element(copies, number, ir.IntType(32)(lane))
        return builder.fadd(total, builder.fmul(copies, pack, flags=["contract"]), flags=["contract"])

    return _PACK(_PACK, types.float64, _PACK), code
