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
from lexicode.base.jit import inline, kernel, subroutine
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
from lexicode.grassmannian.cell_table import CellTable, divide, members_before

import os
MAX_ROWS = int(os.getenv("MR",8192))  # more rows share each slice better, but leave the second-level cache
MIN_LANES = int(os.getenv("ML",48))  # an inner column is added only while this many lanes stay in use
TILES = 8  # windows read in one visit to a lane
TILE_ROWS = WINDOW + 2  # padded, so that the tiles fall into different cache sets
MAX_LISTED = 2**17

# Rough costs in cycles. They steer the choice of method, never the result.
WINDOW_COST, ROW_COST, LOOKUP_COST, COMMIT_COST = 550, 2, int(os.getenv("LC",4)), 200


class Workspace(NamedTuple):
    """One thread's buffers."""

    alive: Array  # rows: the block's candidates that no face has rejected
    taken: Array  # rows: the slice, transposed
    tiles: Array
    listed: Indices  # row * LANES + lane, for each candidate that is left
    lane_part: Indices  # [lane]
    row_part: Indices  # [row]
    slice_bit: Indices  # [bit of the slice]: its distance from the lane part
    window_start: Indices  # [window]: its first bit of the slice
    digits: Indices  # [3, j]: the first row of `image`, the radix and the factor for `_column_sums`
    score: Array  # [shape]
    deadliness: Array  # [cell, shape]: the share of candidates that a face has lately rejected


class Block(NamedTuple):
    cell: int
    split: int  # the first inner column
    rows: int
    first_lane: int  # as a number in the columns before `split`
    lanes: int


def new_workspace(table: CellTable, faces: FaceMap) -> Workspace:
    rows = max(MAX_ROWS, table.radix.max()) + 1
    shapes = len(faces.shape_radix)
    bit_rows = (np.zeros(count * GROUPS, np.uint32) for count in (rows, rows, TILES * TILE_ROWS))
    numbers = (np.zeros(shape, np.int64) for shape in (MAX_LISTED, LANES, rows, rows, rows, (3, table.radix.shape[1])))
    return Workspace(*bit_rows, *numbers, np.zeros(shapes), np.full((len(table.first), shapes), 0.3))


@subroutine
def _column_sums(out: Indices, image: Array, digits: Indices, begin: int, end: int, first: int, start: int) -> None:
    """out[i] = start + the sum of image[value] * factor over columns begin..end, for the number first + i.

    The sums grow a column at a time, in place, from the back.
    """
    below = 1
    for j in range(begin, end):
        below *= digits[1, j]
    out[0] = start
    for j in range(begin, end):
        radix, factor, terms = digits[1, j], digits[2, j], image[digits[0, j] :]
        below = divide(below, radix)
        low, high = divide(first, below), divide(first + len(out) - 1, below) + 1
        parent_low = divide(low, radix)
        for parent in range(divide(high - 1, radix), parent_low - 1, -1):
            so_far, origin = out[parent - parent_low], parent * radix
            for child in range(max(low, origin), min(high, origin + radix)):
                out[np.uint64(child - low)] = so_far + terms[np.uint64(child - origin)] * factor


@inline
def _split_sums(work: Workspace, block: Block, image: Array, start: int) -> None:
    """Fill `lane_part` and `row_part` for the factors in `digits`."""
    free = work.digits.shape[1]
    _column_sums(work.lane_part[: block.lanes], image, work.digits, 0, block.split, block.first_lane, start)
    _column_sums(work.row_part[: block.rows], image, work.digits, block.split, free, 0, 0)


@inline
def _plan_windows(table: CellTable, faces: FaceMap, work: Workspace, block: Block, shape: int) -> int:
    """Cut a shape's slice into windows of at most WINDOW bits of the cover; return their number."""
    free, bits = work.digits.shape[1], 1
    for j in range(block.split, free):
        work.digits[1, j] = faces.shape_radix[shape, table.height[block.cell, j]]
        bits *= work.digits[1, j]
    _column_sums(work.slice_bit[:bits], faces.image[:, -1], work.digits, block.split, free, 0, 0)
    windows, reach = 0, 0
    for bit in range(bits):
        if work.slice_bit[bit] >= reach:
            work.window_start[windows], reach = bit, work.slice_bit[bit] + WINDOW
            windows += 1
    work.window_start[windows] = bits
    # From here on a row's part is the place of its face in the slice, not in the cover.
    for j in range(block.split, free):
        bits = divide(bits, work.digits[1, j])
        work.digits[1, j], work.digits[2, j] = table.radix[block.cell, j], bits
    return windows


@inline
def _reject_rows(cover: Array, work: Workspace, block: Block, windows: int) -> None:
    """Apply one face to the whole block."""
    for first in range(0, windows, TILES):
        tiles = min(TILES, windows - first)
        for tile in range(tiles):
            offset = work.slice_bit[work.window_start[first + tile]]
            words = work.tiles[tile * TILE_ROWS * GROUPS :]
            for lane in range(block.lanes):
                words[lane] = load_bits(cover, work.lane_part[lane] + offset)
        for tile in range(tiles):
            transpose(work.tiles, tile * TILE_ROWS)
            begin, end = work.window_start[first + tile], work.window_start[first + tile + 1]
            origin = tile * TILE_ROWS - work.slice_bit[begin]
            for bit in range(begin, end):
                copy_row(work.taken, bit, work.tiles, origin + work.slice_bit[np.uint64(bit)])
    for row in range(block.rows):
        subtract_row(work.alive, row, work.taken, work.row_part[row])


@inline
def _estimate_alive(work: Workspace, block: Block) -> int:
    """Count in a sample of the rows."""
    step = 1 + 6 * (block.rows > 64) + 30 * (block.rows > 2048)
    count = 0
    for row in range(0, block.rows, step):
        for group in range(GROUPS):
            count += count_ones(work.alive[np.uint64(row * GROUPS + group)])
    return count * step


@inline
def _list_alive(work: Workspace, block: Block, row: int) -> tuple[int, int]:
    """List the candidates left from `row` on, as far as there is room; return their number and the next row."""
    count, halves = 0, work.alive.view(np.uint64)
    while row < block.rows and count + LANES <= MAX_LISTED:
        for pair in range(GROUPS // 2):
            word = np.int64(halves[np.uint64(row * (GROUPS // 2) + pair)])
            while word:
                bit = lowest_one(word)
                work.listed[np.uint64(count)] = row * LANES + (bit % WINDOW) * GROUPS + 2 * pair + bit // WINDOW
                count += 1
                word &= word - 1
        row += 1
    return count, row


@inline
def _listed_sum(work: Workspace, entry: int) -> int:
    return work.row_part[np.uint64(entry // LANES)] + work.lane_part[entry % LANES]


@inline
def _reject_listed(cover: Array, work: Workspace, count: int) -> int:
    """Apply one face to the listed candidates, without a branch; return how many are left."""
    kept = 0
    for i in range(count):
        entry = work.listed[i]
        work.listed[np.uint64(kept)] = entry
        kept += 1 - get_bit(cover, _listed_sum(work, entry))
    return kept


@inline
def _rank_shapes(table: CellTable, faces: FaceMap, work: Workspace, block: Block) -> None:
    """Score each shape by the candidates that it rejects for each window that it reads."""
    for shape in range(len(work.score)):
        windows, extent = 1.0, 1
        for j in range(work.digits.shape[1] - 1, block.split - 1, -1):
            stride = faces.stride[block.cell, j, faces.shape_start[shape]]
            radix = faces.shape_radix[shape, table.height[block.cell, j]]
            if radix > 1:
                windows = max(1.0, windows * radix * min(1.0, stride / max(WINDOW, extent * 1.0)) if stride < WINDOW else windows * radix)
                extent = stride * radix
        work.score[shape] = work.deadliness[block.cell, shape] / (windows * WINDOW_COST + block.rows * ROW_COST)


@inline
def _take_best(score: Array) -> int:
    best = 0
    for shape in range(len(score)):
        if score[shape] > score[best]:
            best = shape
    score[best] = -1.0
    return best


@inline
def _use_factors(work: Workspace, factors: Indices) -> None:
    for j in range(len(factors)):
        work.digits[2, j] = factors[j]


@subroutine
def _sieve_block(table: CellTable, faces: FaceMap, cover: Array, work: Workspace, block: Block, exact: bool) -> int:
    """Apply faces while that pays, or all if `exact`. Return the number listed, or -1 if they are in `alive`."""
    cell, left, listed = block.cell, block.rows * block.lanes, False
    for group in range(GROUPS):
        work.alive[group] = (1 << (block.lanes - group + GROUPS - 1) // GROUPS) - 1
    for row in range(1, block.rows):
        copy_row(work.alive, row, work.alive, 0)
    _rank_shapes(table, faces, work, block)
    for _ in range(len(work.score)):
        shape, windows = _take_best(work.score), 0
        _use_factors(work, faces.stride[cell, :, faces.shape_start[shape]])
        if not listed:
            windows = _plan_windows(table, faces, work, block, shape)
        for face in range(faces.shape_start[shape], faces.shape_start[shape + 1]):
            if not listed and left < MAX_LISTED // 2 and left * LOOKUP_COST < windows * WINDOW_COST + block.rows * ROW_COST:
                count, row = _list_alive(work, block, 0)
                left, listed = count, row == block.rows
                if listed:
                    _use_factors(work, faces.stride[cell, :, face])
            if listed and left * (1e18 if exact else COMMIT_COST * 0.2) < block.rows + block.lanes:
                return left
            _split_sums(work, block, faces.image[:, face], faces.base[cell, face])
            before = left
            if listed:
                left = _reject_listed(cover, work, left)
            else:
                _reject_rows(cover, work, block, windows)
                left = _estimate_alive(work, block)
            if before > 32:
                work.deadliness[cell, shape] += 0.1 * (max(1 - left / before, 0.01) - work.deadliness[cell, shape])
    return left if listed else -1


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
    survivors: Array,
) -> int:
    """Set bit `index - start` of the bitmap `survivors` for the candidates in [start, stop) that pass.

    Every free candidate of an open cell passes; if `exact`, no other does. Returns how many passed.
    """
    passed = 0
    for byte in range((stop - start + 63) // 64 * 8):
        survivors[byte] = 0
    for cell in range(len(open_cells)):
        if not open_cells[cell] or table.first[cell] >= stop or table.last[cell] < start:
            continue
        low, high = members_before(table, cell, start), members_before(table, cell, stop)
        split, rows = work.digits.shape[1], 1
        for j in range(split - 1, -1, -1):
            work.digits[0, j], work.digits[1, j] = faces.first_value[table.height[cell, j]], table.radix[cell, j]
            more = rows * table.radix[cell, j]
            if split == j + 1 and (rows == 1 or more <= MAX_ROWS) and more * MIN_LANES <= high - low:
                split, rows = j, more
        end_lane = divide(high + rows - 1, rows) if low < high else 0
        for first_lane in range(divide(low, rows), end_lane, LANES):
            block = Block(cell, split, rows, first_lane, min(LANES, end_lane - first_lane))
            count = _sieve_block(table, faces, cover, work, block, exact)
            if count == 0:
                continue
            _use_factors(work, table.weight[cell])
            _split_sums(work, block, faces.image[:, -1], table.first[cell] - start)
            row = 0 if count < 0 else rows
            while count > 0 or row < rows:
                for entry in work.listed[: max(count, 0)]:
                    at = _listed_sum(work, entry)
                    if 0 <= at < stop - start:
                        set_bit(survivors, at)
                        passed += 1
                count, row = _list_alive(work, block, row)
    return passed
