"""Testing one face for a whole block, LANES candidates per instruction.

The inner columns of a block reach only some bits of the cover from each lane's position: a *slice*, with
the same pattern in every lane. We read each lane's slice in windows of 32 bits, and transpose them so that
one row holds one bit of the slice for all lanes. Each row of the block then drops the lanes in which its
bit is set. Many rows share a bit, which is what makes this cheaper than a look-up for each candidate.

Lane `bit * GROUPS + group` of a row is that bit of that group's word.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import subroutine, unsigned
from lexicode.base.simd import (
    GROUPS,
    LANES,
    WINDOW,
    copy_row,
    count_ones,
    load_bits,
    lowest_one,
    subtract_row,
    transpose,
)
from lexicode.engines.cover.blocks import FACTOR, LANE, LOWER, UPPER, Block, pack_place
from lexicode.grassmannian.cell_table import divide

_TILE_ROWS = WINDOW + 2  # padded, so that the tiles fall into different cache sets
_TILE_WORDS = _TILE_ROWS * GROUPS


class Slice(NamedTuple):
    offset: Indices  # [bit]: its distance in the cover from a lane's position, ascending
    window_start: Indices  # [window]: its first bit
    tiles: Array  # rows: four windows of every lane
    taken: Array  # rows, [bit]: the lanes in which it is set


def new_slice(bits: int) -> Slice:
    numbers = (np.zeros(bits + 1, np.int64) for _ in range(2))
    return Slice(*numbers, np.zeros(4 * _TILE_WORDS, np.uint32), np.zeros(bits * GROUPS, np.uint32))  # type: ignore[call-arg]


@subroutine
def plan_slice(piece: Slice, columns: Indices, upper_from: int, images: Indices, heights: Indices) -> int:
    """Lay out the slice for the strides in `columns`, cut it into windows, and return their number.

    `images[height]` is the number of values that a column has in the face. The factors of the inner columns
    become those for a bit's place in the slice.
    """
    offset, bits = piece.offset, 1
    offset[0] = 0
    done = 0  # a bit for each column taken so far; they are taken by ascending stride
    for _ in range(upper_from, len(heights)):
        j = -1
        for i in range(upper_from, len(heights)):
            if not done >> i & 1 and (j < 0 or columns[FACTOR, i] < columns[FACTOR, j]):
                j = i
        done |= 1 << j
        stride, more = columns[FACTOR, j], bits * images[heights[j]]
        for bit in range(bits, more):
            offset[unsigned(bit)] = offset[unsigned(bit - bits)] + stride
        columns[FACTOR, j], bits = bits, more
    windows = reach = 0
    for bit in range(bits):
        if offset[bit] >= reach:  # a window starts at a whole byte
            piece.window_start[windows], reach = bit, (offset[bit] & -8) + WINDOW
            windows += 1
    piece.window_start[windows], offset[bits] = bits, 0
    return windows


@subroutine
def read_slice(piece: Slice, windows: int, cover: Array, parts: Indices, lanes: int) -> None:
    """Fill `piece.taken` from the cover."""
    offset, start, tiles = piece.offset, piece.window_start, piece.tiles
    for first in range(0, windows, 4):
        a, b = offset[start[first]] >> 3, offset[start[min(first + 1, windows)]] >> 3
        c, d = offset[start[min(first + 2, windows)]] >> 3, offset[start[min(first + 3, windows)]] >> 3
        for lane in range(lanes):
            at = parts[LANE, lane]
            tiles[lane] = load_bits(cover, at, a)
            tiles[lane + _TILE_WORDS] = load_bits(cover, at, b)
            tiles[lane + 2 * _TILE_WORDS] = load_bits(cover, at, c)
            tiles[lane + 3 * _TILE_WORDS] = load_bits(cover, at, d)
        for window in range(first, min(first + 4, windows)):
            row = (window - first) * _TILE_ROWS
            transpose(tiles, row)
            row -= offset[start[window]] & -8
            for bit in range(start[window], start[window + 1]):
                copy_row(piece.taken, bit, tiles, row + offset[unsigned(bit)])


@subroutine
def fill_rows(alive: Array, block: Block) -> None:
    """Start a block with all its candidates alive."""
    for group in range(GROUPS):
        alive[group] = (1 << (block.lanes - group + GROUPS - 1) // GROUPS) - 1
    for row in range(1, block.uppers * block.lowers):
        copy_row(alive, row, alive, 0)


@subroutine
def reject_rows(alive: Array, block: Block, taken: Array, parts: Indices) -> int:
    """Drop the candidates whose face is taken. Return about how many are left, from a sample of the rows."""
    for upper in range(block.uppers):
        first_row, first_bit = upper * block.lowers, parts[UPPER, upper]
        for lower in range(block.lowers):
            subtract_row(alive, first_row + lower, taken, first_bit + parts[LOWER, lower])
    rows = block.uppers * block.lowers
    step, count = rows // 32 | 1, 0
    for row in range(0, rows, step):
        for byte in range(0, LANES // 8, 8):
            count += count_ones(load_bits(alive, row * LANES, byte))
    return count * step


@subroutine
def list_alive(alive: Array, block: Block, row: int, places: Indices) -> tuple[int, int]:
    """List the candidates left from `row` on, while there is room. Return their number and the next row."""
    count, upper = 0, divide(row, block.lowers)
    lower = row - upper * block.lowers
    while upper < block.uppers and count + LANES <= len(places):
        for group in range(0, GROUPS, 2):
            pair = load_bits(alive, row * LANES, 4 * group)
            while pair:
                bit = lowest_one(pair)
                places[unsigned(count)] = pack_place(
                    bit % WINDOW * GROUPS + group + bit // WINDOW, upper, lower
                )
                count += 1
                pair &= pair - 1
        row, lower = row + 1, lower + 1
        if lower == block.lowers:
            upper, lower = upper + 1, 0
    return count, row
