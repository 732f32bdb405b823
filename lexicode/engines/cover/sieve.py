"""The sieve: rejecting the blocked candidates of a chunk, block by block and face by face.

It only reads the cover. In a search, bits of the cover are only ever set, so what it rejects stays
rejected even while another thread adds words. It may pass a blocked candidate; the commit decides.

While many of a block's candidates are alive, a face is tested on whole rows. Once few are, they are
listed and looked up one by one. Costs and scores steer only these choices, never the result.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, signed, subroutine, unsigned
from lexicode.base.simd import GROUPS, LANES, WINDOW, get_bit, set_bit
from lexicode.engines.cover.blocks import FACTOR, FIRST_VALUE, RADIX, Block, last_columns, split_sums, sum_at
from lexicode.engines.cover.faces import FaceMap
from lexicode.engines.cover.rows import (
    Slice,
    fill_rows,
    list_alive,
    new_slice,
    plan_slice,
    read_slice,
    reject_rows,
)
from lexicode.grassmannian.cell_table import CellTable, divide, members_before

_ROWS = 2**13  # more rows share each slice better, but leave the second-level cache
_MAX_ROWS = 2**16  # for a large field, where one column has more values than that
_MIN_LANES = 64  # columns become inner only while this many lanes stay in use
_LOWERS = 128  # long enough for a fast inner loop, short enough to tabulate for each face
_MAX_LISTED = 2**17

# Relative costs: a window of all lanes, a row, a look-up, and what a face saves the commit per candidate.
_WINDOW_COST, _ROW_COST, _LOOKUP_COST, _COMMIT_COST = 250, 2, 3, 16


class Workspace(NamedTuple):
    """One thread's buffers."""

    max_rows: int
    alive: Array  # rows: the block's candidates that no face has rejected
    piece: Slice
    places: Indices  # the listed candidates
    parts: Indices
    columns: Indices
    score: Array  # [shape]
    deadliness: Array  # [cell, shape]: the share of candidates that a face has lately rejected


def new_workspace(table: CellTable, faces: FaceMap) -> Workspace:
    rows = int(np.clip(table.radix.max(), _ROWS, _MAX_ROWS))
    cells, free = table.radix.shape
    shapes = len(faces.shape_radix)
    return Workspace(
        max_rows=rows,
        alive=np.zeros(rows * GROUPS, np.uint32),
        piece=new_slice(rows),
        places=np.zeros(_MAX_LISTED, np.int64),
        parts=np.zeros((3, rows + 8), np.int64),
        columns=np.zeros((3, free), np.int64),
        score=np.zeros(shapes),
        deadliness=np.full((cells, shapes), 0.3),
    )


@subroutine
def _reject_listed(places: Indices, count: int, cover: Array, parts: Indices) -> int:
    """Drop the listed candidates whose face is taken, without a branch. Return how many are left."""
    kept = 0
    for i in range(count):
        place = places[i]
        places[unsigned(kept)] = place
        kept += 1 - get_bit(cover, sum_at(parts, place))
    return kept


@inline
def _estimate_windows(strides: Indices, images: Indices, heights: Indices, upper_from: int) -> float:
    windows = 1.0
    for j in range(upper_from, len(heights)):
        if images[heights[j]] > 1:
            windows *= max(1.0, images[heights[j]] * min(1.0, strides[j] / WINDOW))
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
def _set_factors(columns: Indices, factors: Indices) -> None:
    for j in range(len(factors)):
        columns[FACTOR, j] = factors[j]


@subroutine
def _sieve_block(
    faces: FaceMap, cover: Array, work: Workspace, cell: int, heights: Indices, block: Block, exact: bool
) -> int:
    """Test faces while that pays, or all if `exact`. Return the number listed, or -1 if still in rows."""
    rows = block.uppers * block.lowers
    left, listed = rows * block.lanes, False
    fill_rows(work.alive, block)
    for shape in range(len(work.score)):
        strides = faces.stride[cell, :, faces.shape_start[shape]]
        guess = _estimate_windows(strides, faces.shape_radix[shape], heights, block.upper_from)
        work.score[shape] = work.deadliness[cell, shape] / (guess * _WINDOW_COST + rows * _ROW_COST)

    for _ in range(len(work.score)):
        shape, windows = _take_best(work.score), 0
        strides = faces.stride[cell, :, faces.shape_start[shape]]
        _set_factors(work.columns, strides)
        if not listed:
            windows = plan_slice(
                work.piece, work.columns, block.upper_from, faces.shape_radix[shape], heights
            )
        worth_listing = min((windows * _WINDOW_COST + rows * _ROW_COST) // _LOOKUP_COST, _MAX_LISTED // 2)
        for face in range(faces.shape_start[shape], faces.shape_start[shape + 1]):
            if not listed and left < worth_listing:
                left, row = list_alive(work.alive, block, signed(0), work.places)
                listed = row == rows
                if listed:
                    _set_factors(work.columns, strides)
            if listed and (left == 0 or (not exact and left * _COMMIT_COST < block.lanes + _LOWERS)):
                return left
            split_sums(work.parts, work.columns, block, faces.image, face, signed(faces.base[cell, face]))
            before = left
            if listed:
                left = _reject_listed(work.places, left, cover, work.parts)
            else:
                read_slice(work.piece, windows, cover, work.parts, block.lanes)
                left = reject_rows(work.alive, block, work.piece.taken, work.parts)
            if before > 32:
                rejected = max(1 - left / before, 0.01)
                work.deadliness[cell, shape] += 0.1 * (rejected - work.deadliness[cell, shape])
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
    give_up: Indices,
    survivors: Array,
) -> int:
    """Set bit `index - start` of the empty bitmap `survivors` for the candidates of a chunk that pass.

    Every free candidate of an open cell passes; if `exact`, no other does. Returns how many passed.
    If that is more than `give_up[0]`, which another thread may lower, the work was left unfinished.
    """
    passed, identity = 0, faces.image.shape[1] - 1
    for cell in range(len(open_cells)):
        if not open_cells[cell] or table.first[cell] >= stop or table.last[cell] < start:
            continue
        low, high = members_before(table, cell, start), members_before(table, cell, stop)
        heights, radices = table.height[cell], table.radix[cell]
        for j in range(len(heights)):
            work.columns[FIRST_VALUE, j], work.columns[RADIX, j] = faces.first_value[heights[j]], radices[j]
        limit = min(work.max_rows, (high - low) // _MIN_LANES)
        lower_from, lowers = last_columns(radices, len(radices), min(limit, max(_LOWERS, radices[0])))
        upper_from, uppers = last_columns(radices, lower_from, limit // lowers)
        rows = uppers * lowers
        stop_lane = divide(high - 1, rows) + 1 if low < high else 0
        for first_lane in range(divide(low, rows), stop_lane, LANES):
            if passed > give_up[0]:
                return passed
            block = Block(
                upper_from, lower_from, uppers, lowers, first_lane, min(LANES, stop_lane - first_lane)
            )
            count = _sieve_block(faces, cover, work, cell, heights, block, exact)
            if count == 0:
                continue
            _set_factors(work.columns, table.weight[cell])
            split_sums(work.parts, work.columns, block, faces.image, identity, table.first[cell] - start)
            row = 0 if count < 0 else rows
            while count > 0 or row < rows:
                for i in range(count):
                    at = sum_at(work.parts, work.places[i])
                    if 0 <= at < stop - start:  # the first and last lanes may reach past the chunk
                        set_bit(survivors, at)
                        passed += 1
                if passed > give_up[0]:
                    return passed
                count, row = list_alive(work.alive, block, row, work.places)
    return passed
