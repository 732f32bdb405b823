"""The few machine operations that Numba lacks. LLVM lowers them to whatever the CPU has.

A *row* is LANES bits, one for each lane, stored as GROUPS words of a flat uint32 array.
A *bitmap* is an int64 array: bit i is bit `i % 64` of word `i // 64`. Nothing here checks bounds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lexicode.base.arrays import Array

GROUPS = 8  # one AVX2 register
WINDOW = 32  # the bits in a word of a row
LANES = GROUPS * WINDOW

_I8, _I32, _I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_ROW = ir.VectorType(_I32, GROUPS)


def new_bitmap(bits: int) -> Array:
    """A bitmap of zeros, with room to read a whole word at its end."""
    return np.zeros(bits // 64 + 2, np.int64)


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a compiled function of an IR generator, which gets arrays as pointers and integers as i64."""

    def define(generate: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            arguments = []
            for i, kind in enumerate(signature.args[0]):
                value = builder.extract_value(packed[0], i)
                if isinstance(kind, types.Array):
                    arguments.append(context.make_array(kind)(context, builder, value).data)
                else:
                    arguments.append(context.cast(builder, value, kind, types.int64))
            return generate(builder, *arguments) or context.get_dummy_value()

        def typer(typing_context: Any, *arguments: Any) -> Any:
            return result(types.StarArgTuple.from_types(arguments)), lower

        typer.__name__, typer.__doc__ = generate.__name__, generate.__doc__
        return intrinsic(typer)

    return define


def _row(builder: Any, array: Any, row: Any) -> Any:
    return builder.bitcast(builder.gep(array, [builder.mul(row, _I64(GROUPS))]), _ROW.as_pointer())


def _word_and_bit(builder: Any, bitmap: Any, at: Any) -> tuple[Any, Any]:
    return builder.gep(bitmap, [builder.lshr(at, _I64(6))]), builder.shl(_I64(1), builder.and_(at, _I64(63)))


@_operation(types.int64)
def count_ones(builder: Any, word: Any) -> Any:
    """The number of set bits."""
    return builder.ctpop(word)


@_operation(types.int64)
def lowest_one(builder: Any, word: Any) -> Any:
    """The position of the lowest set bit of a nonzero word."""
    return builder.cttz(word, ir.IntType(1)(1))


@_operation(types.int64)
def load_bits(builder: Any, bitmap: Any, at: Any, offset: Any) -> Any:
    """A bitmap from `offset` bytes past bit `at` on: 57 bits or more, and 64 at a byte boundary."""
    byte = builder.gep(builder.bitcast(bitmap, _I8.as_pointer()), [builder.lshr(at, _I64(3))])
    word = builder.load(builder.bitcast(builder.gep(byte, [offset]), _I64.as_pointer()), align=1)
    return builder.lshr(word, builder.and_(at, _I64(7)))


@_operation(types.int64)
def get_bit(builder: Any, bitmap: Any, at: Any) -> Any:
    """One bit of a bitmap, as 0 or 1."""
    word, _ = _word_and_bit(builder, bitmap, at)
    return builder.and_(builder.lshr(builder.load(word), builder.and_(at, _I64(63))), _I64(1))


@_operation(types.void)
def set_bit(builder: Any, bitmap: Any, at: Any) -> None:
    """Set a bit of a bitmap. No other thread may write the same word."""
    word, bit = _word_and_bit(builder, bitmap, at)
    builder.store(builder.or_(builder.load(word), bit), word)


@intrinsic
def add_products(typing_context: Any, out: Any, addend: Any, left: Any, right: Any, at: Any) -> Any:
    """out = addend + left * right, for GROUPS entries from `at` on, in arrays of one integer type."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(out.dtype), GROUPS).as_pointer()
        target, *sources = (
            builder.bitcast(
                builder.gep(context.make_array(kind)(context, builder, array).data, [arguments[4]]), vector
            )
            for kind, array in zip(signature.args[:4], arguments, strict=False)
        )
        a, b, c = (builder.load(source, align=4) for source in sources)
        builder.store(builder.add(a, builder.mul(b, c)), target, align=4)
        return context.get_dummy_value()

    if out.dtype == addend.dtype == left.dtype == right.dtype:
        return types.void(out, addend, left, right, types.int64), lower


@_operation(types.void)
def copy_row(builder: Any, target: Any, to: Any, source: Any, row: Any) -> None:
    """Row `to` of `target` becomes a row of `source`."""
    builder.store(builder.load(_row(builder, source, row), align=4), _row(builder, target, to), align=4)


@_operation(types.void)
def subtract_row(builder: Any, target: Any, to: Any, source: Any, row: Any) -> None:
    """Clear, in row `to` of `target`, the lanes that are set in a row of `source`."""
    place = _row(builder, target, to)
    keep = builder.not_(builder.load(_row(builder, source, row), align=4))
    builder.store(builder.and_(builder.load(place, align=4), keep), place, align=4)


@_operation(types.void)
def transpose(builder: Any, array: Any, first_row: Any) -> None:
    """Transpose 32 rows in place: bit b of a group's word in row r changes places with its bit r in row b."""
    places = [_row(builder, array, builder.add(first_row, _I64(r))) for r in range(WINDOW)]
    rows = [builder.load(place, align=4) for place in places]
    for width, low in ((16, 0x0000FFFF), (8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        shift, mask = ir.Constant(_ROW, [width] * GROUPS), ir.Constant(_ROW, [low] * GROUPS)
        for r in (r for r in range(WINDOW) if not r & width):
            differ = builder.and_(builder.xor(builder.lshr(rows[r], shift), rows[r + width]), mask)
            rows[r] = builder.xor(rows[r], builder.shl(differ, shift))
            rows[r + width] = builder.xor(rows[r + width], differ)
    for row, place in zip(rows, places, strict=True):
        builder.store(row, place, align=4)


SPAN = 64  # the int32 entries that one word of a bitmap stands for
_SPAN = ir.VectorType(_I32, SPAN)


def _span(builder: Any, array: Any, word: Any) -> Any:
    return builder.bitcast(builder.gep(array, [builder.mul(word, _I64(SPAN))]), _SPAN.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_SPAN(None), builder.trunc(value, _I32), _I32(0))
    return builder.shuffle_vector(first, first, _SPAN(None))


@_operation(types.void)
def add_where(builder: Any, array: Any, word: Any, bits: Any, change: Any) -> None:
    """Add `change` to entry `word * SPAN + i` of an int32 array, for each set bit i of `bits`."""
    place = _span(builder, array, word)
    before = builder.load(place, align=4)
    wanted = builder.bitcast(bits, ir.VectorType(ir.IntType(1), SPAN))
    after = builder.add(before, _repeated(builder, change))
    builder.store(builder.select(wanted, after, before), place, align=4)


@_operation(types.int64)
def where_equal(builder: Any, array: Any, word: Any, value: Any) -> Any:
    """Bit i tells whether entry `word * SPAN + i` of an int32 array has this value."""
    entries = builder.load(_span(builder, array, word), align=4)
    return builder.bitcast(builder.icmp_signed("==", entries, _repeated(builder, value)), _I64)


@_operation(types.int64)
def largest_entry(builder: Any, array: Any, first_word: Any, stop_word: Any) -> Any:
    """The largest of an int32 array from `first_word * SPAN` up to `stop_word * SPAN`; at least one span."""

    def larger(a: Any, b: Any) -> Any:
        return builder.select(builder.icmp_signed(">", a, b), a, b)

    so_far = cgutils.alloca_once_value(builder, builder.load(_span(builder, array, first_word), align=4))
    with cgutils.for_range(builder, stop_word, start=builder.add(first_word, _I64(1))) as loop:
        entries = builder.load(_span(builder, array, loop.index), align=4)
        builder.store(larger(builder.load(so_far), entries), so_far)
    lanes, width = builder.load(so_far), SPAN
    while width := width // 2:
        halves = (ir.Constant(ir.VectorType(_I32, width), list(range(at, at + width))) for at in (0, width))
        lanes = larger(*(builder.shuffle_vector(lanes, lanes, half) for half in halves))
    return builder.sext(builder.extract_element(lanes, _I32(0)), _I64)


@intrinsic
def short_loop(typing_context: Any) -> Any:
    """Marks a loop of a few turns. It does nothing, but spares the loop a costly vector set-up."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        return context.get_dummy_value()

    return types.void(), lower
