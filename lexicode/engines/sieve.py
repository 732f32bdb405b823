"""Rejecting many candidates per instruction.

The sieve only reads the cover. Bits of the cover are only ever set, so what it rejects stays rejected
even while another thread adds words. It may pass a candidate that is blocked; the commit decides.

A *block* of one cell is a rectangle. Its last columns, the *inner* ones, run through all their values:
one row for each. The columns before them take up to LANES consecutive values: one lane for each.
A face's number is then a lane part plus an inner part, and the inner parts form a *slice* that all lanes
share. For each face we read every lane's slice, transpose so that a row holds one bit of the slice for
all lanes, and clear those lanes in each row of the block that has this bit as its face.
Once few candidates are left, it is cheaper to list them and look up their bits one by one.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, part, subroutine
from lexicode.engines.faces import FaceMap
from lexicode.engines.simd import (
    GROUPS,
    LANES,
    WINDOW,
    copy_row,
    count_ones,
    get_bit,
    load_bits,
    lowest_one,
    set_bit,
    subtract_row,
    transpose,
)
from lexicode.grassmannian.cell_table import CellTable, descend, divide, last_at_most, members_before

import os
MAX_ROWS, MIN_LANES, WINDOW_COST, ROW_COST, LOOKUP_COST, COMMIT_COST = TUNE = np.array([int(os.getenv(k,v)) for k,v in dict(MR=8192,ML=48,WC=300,RC=2,LC=3,CC=12).items()])
TILE_WORDS = (WINDOW + 2) * GROUPS  # padded, so that the tiles fall into different cache sets
MAX_LISTED = 2**17

_LANE, _UPPER, _LOWER, _SLICE, _WINDOW = range(5)
_FIRST_VALUE, _RADIX, _FACTOR = range(3)


class Workspace(NamedTuple):
    """One thread's buffers."""

    alive: Array  # rows: the block's candidates that no face has rejected
    taken: Array  # rows: the slice, transposed
    tiles: Array
    listed: Indices
    parts: Indices
    digits: Indices
    score: Array  # [shape]
    deadliness: Array  # [cell, shape]: the share of candidates that a face has lately rejected
    tune: Array


class Block(NamedTuple):
    upper_from: int  # the first inner column
    lower_from: int
    uppers: int
    lowers: int
    first_lane: int  # as a number in the columns before `split`
    lanes: int


def new_workspace(table: CellTable, faces: FaceMap) -> Workspace:
    rows = max(MAX_ROWS, table.radix.max()) + 8
    shapes = len(faces.shape_radix)
    bit_rows = (np.zeros(count, np.uint32) for count in (rows * GROUPS, rows * GROUPS, 4 * TILE_WORDS))
    numbers = (np.zeros(shape, np.int64) for shape in (MAX_LISTED, (5, rows), (3, table.radix.shape[1])))
    return Workspace(*bit_rows, *numbers, np.zeros(shapes), np.full((len(table.first), shapes), 0.3), TUNE)


@subroutine
def _column_sums(out: Indices, count, image: Array, face, digits: Indices, begin: int, end: int, first: int, start: int) -> None:
    """out[i] = start + the sum of image[value] * factor over columns begin..end, for the number first + i.

    The sums grow a column at a time, in place, from the back.
    """
    below = 1
    for j in range(begin, end):
        below *= digits[_RADIX, j]
    out[0], parent_low, parent_high = start, 0, 0
    for j in range(begin, end):
        radix, factor = digits[_RADIX, j], digits[_FACTOR, j]
        below = divide(below, radix)
        low, high = divide(first, below), divide(first + count - 1, below)
        for parent in range(parent_high, parent_low - 1, -1):
            so_far, origin = out[np.uint64(parent - parent_low)], parent * radix
            shift = digits[_FIRST_VALUE, j] - origin
            for child in range(max(low, origin), min(high + 1, origin + radix)):
                out[np.uint64(child - low)] = so_far + image[np.uint64(child + shift), np.uint64(face)] * factor
        parent_low, parent_high = low, high


@subroutine
def _split_sums(parts, digits, block: Block, image: Array, face, start: int) -> None:
    """Fill `lane_part` and `row_part` for the factors in `digits`."""
    for which, count, begin, end, first, origin in (
        (np.int64(_LANE), block.lanes, np.int64(0), block.upper_from, block.first_lane, start),
        (np.int64(_UPPER), block.uppers, block.upper_from, block.lower_from, np.int64(0), np.int64(0)),
        (np.int64(_LOWER), block.lowers, block.lower_from, digits.shape[1], np.int64(0), np.int64(0)),
    ):
        _column_sums(parts[which], count, image, face, digits, begin, end, first, origin)


@subroutine
def _plan_windows(parts, digits, begin, radix, heights) -> int:
    """Cut a shape's slice into windows of at most WINDOW bits of the cover; return their number."""
    offsets, starts = parts[_SLICE], parts[_WINDOW]
    offsets[0], bits = 0, 1
    for j in range(len(heights) - 1, begin - 1, -1):
        more = bits * radix[heights[j]]
        stride = digits[_FACTOR, j]
        for bit in range(bits, more):
            offsets[np.uint64(bit)] = offsets[np.uint64(bit - bits)] + stride
        # From here on a row's part is the place of its face in the slice, not in the cover.
        digits[_FACTOR, j], bits = bits, more
    windows, reach = 0, 0
    for bit in range(bits):
        if offsets[bit] >= reach:
            starts[np.uint64(windows)], reach = bit, (offsets[bit] & -8) + WINDOW
            windows += 1
    starts[windows], offsets[bits] = bits, 0
    return windows


@subroutine
def _read_slices(cover: Array, parts, lanes, windows: int, tiles, taken) -> None:
    """Apply one face to the whole block."""
    offsets, starts, lane_part = parts[_SLICE], parts[_WINDOW], parts[_LANE]
    for first in range(0, windows, 4):
        a = offsets[starts[first]] >> 3
        b = offsets[starts[min(first + 1, windows)]] >> 3
        c = offsets[starts[min(first + 2, windows)]] >> 3
        d = offsets[starts[min(first + 3, windows)]] >> 3
        for lane in range(lanes):
            at = lane_part[lane]
            tiles[lane] = load_bits(cover, at, a)
            tiles[lane + TILE_WORDS] = load_bits(cover, at, b)
            tiles[lane + 2 * TILE_WORDS] = load_bits(cover, at, c)
            tiles[lane + 3 * TILE_WORDS] = load_bits(cover, at, d)
        for window in range(first, min(first + 4, windows)):
            row = (window - first) * (TILE_WORDS // GROUPS)
            transpose(tiles, row)
            row -= offsets[starts[window]] & -8
            for bit in range(starts[window], starts[window + 1]):
                copy_row(taken, bit, tiles, row + offsets[np.uint64(bit)])


@subroutine
def _reject_rows(alive, taken, parts, block: Block) -> int:
    """Count in a sample of the rows."""
    lower_part = parts[_LOWER]
    for upper in range(block.uppers):
        first_row, first_bit = upper * block.lowers, parts[_UPPER, upper]
        for lower in range(block.lowers):
            subtract_row(alive, first_row + lower, taken, first_bit + lower_part[lower])
    rows = block.uppers * block.lowers
    step, count = rows // 32 | 1, 0
    for row in range(0, rows, step):
        for pair in range(GROUPS // 2):
            count += count_ones(load_bits(alive, row * LANES, 8 * pair))
    return count * step


@subroutine
def _list_alive(alive, block: Block, row: int, listed) -> tuple[int, int]:
    """List the candidates left from `row` on, as far as there is room; return their number and the next row."""
    count = 0
    upper = divide(row, block.lowers)
    lower = row - upper * block.lowers
    while upper < block.uppers and count + LANES <= MAX_LISTED:
        for pair in range(GROUPS // 2):
            word = load_bits(alive, row * LANES, 8 * pair)
            while word:
                bit = lowest_one(word)
                listed[np.uint64(count)] = lower << 32 | upper << 16 | (bit % WINDOW) * GROUPS + 2 * pair + bit // WINDOW
                count += 1
                word &= word - 1
        row, lower = row + 1, lower + 1
        if lower == block.lowers:
            upper, lower = upper + 1, 0
    return count, row


@inline
def _listed_sum(parts, entry: int) -> int:
    return parts[_LANE, entry & 0xFFFF] + parts[_UPPER, entry >> 16 & 0xFFFF] + parts[_LOWER, np.uint64(entry >> 32)]


@subroutine
def _reject_listed(cover: Array, parts, listed, count: int) -> int:
    """Apply one face to the listed candidates, without a branch; return how many are left."""
    kept = 0
    for i in range(count):
        entry = listed[i]
        listed[np.uint64(kept)] = entry
        kept += 1 - get_bit(cover, _listed_sum(parts, entry))
    return kept


@subroutine
def _estimate_windows(strides, radix, heights, begin) -> float:
    windows = 1.0
    for j in range(len(heights) - 1, begin - 1, -1):
        values = radix[heights[j]]
        windows = max(1.0, windows * values * min(1.0, strides[j] / WINDOW)) if values > 1 else windows
    return windows


@inline
def _take_best(score: Array) -> int:
    best = 0
    for shape in range(len(score)):
        if score[shape] > score[best]:
            best = shape
    score[best] = -1.0
    return best


@inline
def _use_factors(digits, factors: Indices) -> None:
    for j in range(len(factors)):
        digits[_FACTOR, j] = factors[j]


@subroutine
def _sieve_block(heights, faces: FaceMap, cover: Array, work: Workspace, cell, block: Block, exact: bool) -> int:
    """Apply faces while that pays, or all if `exact`. Return the number listed, or -1 if they are in `alive`."""
    WINDOW_COST, ROW_COST, LOOKUP_COST, COMMIT_COST = work.tune[2],work.tune[3],work.tune[4],work.tune[5]
    rows = block.uppers * block.lowers
    left, listed = rows * block.lanes, False
    for group in range(GROUPS):
        work.alive[group] = (1 << (block.lanes - group + GROUPS - 1) // GROUPS) - 1
    for row in range(1, rows):
        copy_row(work.alive, row, work.alive, 0)
    for shape in range(len(work.score)):
        strides = faces.stride[cell, :, faces.shape_start[shape]]
        cost = _estimate_windows(strides, faces.shape_radix[shape], heights, block.upper_from) * WINDOW_COST + rows * ROW_COST
        work.score[shape] = work.deadliness[cell, shape] / cost
    for _ in range(len(work.score)):
        shape, windows = _take_best(work.score), 0
        strides = faces.stride[cell, :, faces.shape_start[shape]]
        _use_factors(work.digits, strides)
        if not listed:
            windows = _plan_windows(work.parts, work.digits, block.upper_from, faces.shape_radix[shape], heights)
        for face in range(faces.shape_start[shape], faces.shape_start[shape + 1]):
            if not listed and left < MAX_LISTED // 2 and left * LOOKUP_COST < windows * WINDOW_COST + rows * ROW_COST:
                count, row = _list_alive(work.alive, block, np.int64(0), work.listed)
                left, listed = count, row == rows
                if listed:
                    _use_factors(work.digits, strides)
            if listed and (left == 0 or not exact and left * COMMIT_COST < block.lanes + 100):
                return left
            _split_sums(work.parts, work.digits, block, faces.image, face, faces.base[cell, face])
            before = left
            if listed:
                left = _reject_listed(cover, work.parts, work.listed, left)
            else:
                _read_slices(cover, work.parts, block.lanes, windows, work.tiles, work.taken)
                left = _reject_rows(work.alive, work.taken, work.parts, block)
            if before > 32:
                work.deadliness[cell, shape] += 0.1 * (max(1 - left / before, 0.01) - work.deadliness[cell, shape])
    return left if listed else -1


@subroutine
def _last_columns(radices, end: int, limit: int) -> tuple[int, int]:
    count = 1
    while end > 0 and count * radices[end - 1] <= limit:
        end -= 1
        count *= radices[end]
    return end, count


@kernel
def sieve(
    table: CellTable,
    faces: FaceMap,
    cover: Array,
    open_cells: Array,
    work: Workspace,
    start: int,
    stop: int,
    exact: bool,
    give_up: int,
    survivors: Array,
) -> int:
    """Set bit `index - start` of the bitmap `survivors` for the candidates in [start, stop) that pass.

    Every free candidate of an open cell passes; if `exact`, no other does. Returns how many passed.
    """
    passed = 0
    for cell in range(len(open_cells)):
        if not open_cells[cell] or table.first[cell] >= stop or table.last[cell] < start:
            continue
        low, high = members_before(table, cell, start), members_before(table, cell, stop)
        heights, radices = table.height[cell], table.radix[cell]
        for j in range(len(heights)):
            work.digits[_FIRST_VALUE, j], work.digits[_RADIX, j] = faces.first_value[heights[j]], radices[j]
        limit = min(max(work.tune[0], radices[0]), (high - low) // work.tune[1])
        lower_from, lowers = _last_columns(radices, len(radices), min(limit, max(128, radices[0])))
        upper_from, uppers = _last_columns(radices, lower_from, limit // lowers)
        rows = uppers * lowers
        end_lane = divide(high + rows - 1, rows) if low < high else 0
        for first_lane in range(divide(low, rows), end_lane, LANES):
            block = Block(upper_from, lower_from, uppers, lowers, first_lane, min(LANES, end_lane - first_lane))
            count = _sieve_block(heights, faces, cover, work, cell, block, exact)
            if count == 0:
                continue
            _use_factors(work.digits, table.weight[cell])
            _split_sums(work.parts, work.digits, block, faces.image, faces.image.shape[1] - 1, table.first[cell] - start)
            row = 0 if count < 0 else rows
            while count > 0 or row < rows:
                for i in range(count):
                    at = _listed_sum(work.parts, work.listed[i])
                    if 0 <= at < stop - start:
                        set_bit(survivors, at)
                        passed += 1
                count, row = _list_alive(work.alive, block, row, work.listed)
                if passed > give_up:
                    return passed
    return passed


@kernel
def round_down(table: CellTable, index: int, at_most: int) -> int:
    cell = last_at_most(table.root_first, index)
    rest = index - table.first[cell]
    for j in range(table.radix.shape[1]):
        if rest > at_most:
            cell, _, rest = descend(table, cell, j, rest)
    return index - rest
