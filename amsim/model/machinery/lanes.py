"""Arithmetic on a row of eight numbers at once, which Numba does not arrange by itself for rows so short."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from amsim.labels import Array
from amsim.model.machinery.jit import allocating_rule

LANES = 8


@allocating_rule
def rows(count: int) -> Array:
    """Zeros, placed so that no row straddles two lines of the processor's cache."""
    room = np.zeros((count + 1) * LANES)
    first = -(np.int64(room.ctypes.data) // room.itemsize) % LANES
    return room[first : first + count * LANES].reshape(count, LANES)


def add_product(total: Array, at: int, first: Array, first_at: int, second: Array, second_at: int) -> None:
    """Each array is contiguous, with rows of LANES floats. Compiled, this checks no bounds."""
    total[at] += first[first_at] * second[second_at]


@intrinsic
def _add_product(typing, total, at, first, first_at, second, second_at):  # type: ignore[no-untyped-def]
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector, places = ir.VectorType(ir.DoubleType(), LANES), []
        for place in (0, 2, 4):
            data = context.make_array(signature.args[place])(context, builder, values[place]).data
            index = context.cast(builder, values[place + 1], signature.args[place + 1], types.intp)
            places.append(builder.gep(builder.bitcast(data, vector.as_pointer()), [index]))
        so_far, one, other = (builder.load(row, align=8) for row in places)
        builder.store(builder.fadd(so_far, builder.fmul(one, other)), places[0], align=8)

    return types.none(total, at, first, first_at, second, second_at), build


@overload(add_product, jit_options={"_nrt": False, "forceinline": True})
def _compile_add_product(total, at, first, first_at, second, second_at):  # type: ignore[no-untyped-def]
    return lambda total, at, first, first_at, second, second_at: _add_product(
        total, at, first, first_at, second, second_at
    )
