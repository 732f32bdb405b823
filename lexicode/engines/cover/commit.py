"""Writing the cover: accepting the sieve's survivors in order, and marking known words."""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import kernel, unsigned
from lexicode.base.simd import get_bit, lowest_one, set_bit
from lexicode.engines.cover.cursor import Cursor, column_value, move_cursor
from lexicode.engines.cover.faces import FaceMap
from lexicode.grassmannian.cell_table import CellTable

_TAIL_ROWS = 512  # longer tails spare more moves of the cursor, but leave the first-level cache
_TAIL_ENTRIES = 2**20
_LARGE_CELL = 2**15
_HELD = 2**12  # face numbers that `mark` gathers before it sets them: they fill part of the first-level cache


class Tails(NamedTuple):
    """What the last columns of a large cell add to the face numbers, for each value of them all.

    Candidates that differ only in this tail have consecutive indices, and share one move of the cursor.
    """

    first_column: Indices  # [cell]; other cells have an empty tail
    length: Indices  # [cell]: the number of values
    first_row: Indices  # [cell]
    sums: Array  # [first_row + value, face]


def new_tails(table: CellTable, faces: FaceMap) -> Tails:
    cells, free = table.radix.shape
    values = table.radix[:, ::-1].cumprod(axis=1)[:, ::-1]  # [cell, j]: of the columns from j on
    in_tail = (table.weight * table.radix == values) & (values <= _TAIL_ROWS)
    first_column = np.full(cells, free)
    length, first_row = np.ones(cells, np.int64), np.zeros(cells, np.int64)
    blocks, rows = [np.zeros_like(faces.base[:1])], 1
    for cell in np.argsort(-values[:, 0]):
        if values[cell, 0] < _LARGE_CELL or (rows + _TAIL_ROWS) * faces.total > _TAIL_ENTRIES:
            break
        sums = blocks[0]
        for j in in_tail[cell].nonzero()[0]:
            images = faces.image[faces.first_value[table.height[cell, j]] :][: table.radix[cell, j]]
            sums = (sums[:, None] + images * faces.stride[cell, j]).reshape(-1, sums.shape[1])
        first_column[cell], length[cell], first_row[cell] = free - in_tail[cell].sum(), len(sums), rows
        blocks.append(sums)
        rows += len(sums)
    return Tails(first_column, length, first_row, np.concatenate(blocks))


@kernel
def commit(
    table: CellTable,
    faces: FaceMap,
    tails: Tails,
    cover: Array,
    cursor: Cursor,
    start: int,
    survivors: Array,
    words: Indices,
) -> int:
    """Accept, in order, each survivor whose faces are all free. Put them in `words`; return their number."""
    numbers, last = cursor.numbers, table.radix.shape[1] - 1
    found = cell = cursor_index = cursor_row = tail_stop = 0
    too_close = 0  # candidates before this differ from the last word in one column only
    for word in range(len(survivors)):
        bits = survivors[word]
        while bits:
            index = start + 64 * word + lowest_one(bits)
            bits &= bits - 1
            if index < too_close:
                continue
            if index >= tail_stop:
                cell, cursor_index, value = move_cursor(table, faces, cursor, index), index, 0
                for j in range(tails.first_column[cell], last + 1):
                    value += column_value(cursor, j) * table.weight[unsigned(cell), unsigned(j)]
                cursor_row, tail_stop = tails.first_row[cell] + value, index - value + tails.length[cell]
            # The candidate's faces are the cursor's, with the old tail taken out and its own put in.
            moved = index - cursor_index
            old, own = tails.sums[unsigned(cursor_row)], tails.sums[unsigned(cursor_row + moved)]
            for face in range(len(numbers)):
                if get_bit(cover, numbers[face] - old[face] + own[face]):
                    break
            else:
                for face in range(len(numbers)):
                    set_bit(cover, numbers[face] - old[face] + own[face])
                words[found], radix = index, table.radix[cell, last]
                found, too_close = found + 1, index + radix - (column_value(cursor, last) + moved) % radix
    return found


@kernel
def _mark(
    table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices, held: Array
) -> None:
    for start in range(0, len(words), len(held)):
        block = words[start : start + len(held)]
        for i in range(len(block)):
            move_cursor(table, faces, cursor, block[i])
            for face in range(held.shape[1]):
                held[i, face] = cursor.numbers[face]
        for face in range(held.shape[1]):  # one face of nearby words stays within a few cache lines
            for i in range(len(block)):
                set_bit(cover, held[i, face])


def mark(table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices) -> None:
    """Set the cursor's faces of words that are known to be in the code."""
    width = len(cursor.numbers)
    _mark(table, faces, cover, cursor, words, np.empty((_HELD // width + 1, width), cursor.numbers.dtype))
