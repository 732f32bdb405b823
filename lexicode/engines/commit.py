"""Writing the cover: accepting the sieve's survivors in order, and marking known words."""

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import kernel
from lexicode.engines.faces import Cursor, FaceMap, move_cursor, sum_columns
from lexicode.engines.simd import get_bit, load_bits, lowest_one, set_bit, set_shared_bit
from lexicode.grassmannian.cell_table import CellTable, locate


@kernel
def commit(
    table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, start: int, stop: int, survivors: Array, words: Indices
) -> int:
    """Accept, in order, each survivor whose faces are all free. Put them in `words`; return their number.

    A *run* is the candidates that differ only in the last free column. They are at distance 2 from each
    other, so a run gives at most one word.
    """
    last = len(cursor.wanted) - 1
    found = cell = run_start = run_stop = 0
    run_open = False
    for at in range(0, stop - start, 64):
        bits = load_bits(survivors, at)
        while bits:
            index = start + at + lowest_one(bits)
            bits &= bits - 1
            if index >= run_stop:
                cell = locate(table, index, cursor.wanted)
                sum_columns(table, faces, cursor, cell, last)
                run_start = index - cursor.wanted[last]
                run_stop, run_open = run_start + table.radix[cell, last], True
            if not run_open:
                continue
            image = faces.image[faces.first_value[table.height[cell, last]] + index - run_start]
            before, stride = cursor.sums[last], faces.stride[cell, last]
            for face in range(faces.total):
                if get_bit(cover, before[face] + image[face] * stride[face]):
                    break
            else:
                for face in range(faces.total):
                    set_bit(cover, before[face] + image[face] * stride[face])
                words[np.uint64(found)] = index
                found += 1
                run_open = False
    return found


@kernel
def mark(table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices) -> None:
    """Set the faces of words that are known to be in the code. Several threads may do so at once."""
    for index in words:
        move_cursor(table, faces, cursor, index)
        for number in cursor.numbers:
            set_shared_bit(cover, number)
