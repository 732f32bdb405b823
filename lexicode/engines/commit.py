"""Writing the cover: accepting the sieve's survivors in order, and marking known words."""

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import kernel
from lexicode.engines.cursor import Cursor, move_cursor
from lexicode.engines.faces import FaceMap
from lexicode.engines.simd import get_bit, lowest_one, set_bit, set_shared_bit, prefetch_bit
from lexicode.grassmannian.cell_table import CellTable


@kernel
def commit(
    table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, start: int, survivors: Array, words: Indices
) -> int:
    """Accept, in order, each survivor whose faces are all free. Put them in `words`; return their number."""
    found = too_close = 0  # candidates before `too_close` differ from the last word in one column only
    for word in range(len(survivors)):
        bits = survivors[word]
        while bits:
            index = start + 64 * word + lowest_one(bits)
            bits &= bits - 1
            if index < too_close:
                continue
            run_stop = move_cursor(table, faces, cursor, index)
            for number in cursor.numbers:
                if get_bit(cover, number):
                    break
            else:
                for number in cursor.numbers:
                    set_bit(cover, number)
                words[np.uint64(found)] = index
                found, too_close = found + 1, run_stop
    return found


import os
MODE=int(os.getenv("MODE",0))
@kernel
def mark(table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices, mode=MODE) -> None:
    """Set the faces of words that are known to be in the code. Several threads may do so at once."""
    for index in words:
        move_cursor(table, faces, cursor, index)
        if mode==0:
          for number in cursor.numbers:
            set_shared_bit(cover, number)
        elif mode==1:
          for number in cursor.numbers:
            set_bit(cover, number)
        elif mode==2:
          for number in cursor.numbers:
            prefetch_bit(cover, number)
          for number in cursor.numbers:
            set_shared_bit(cover, number)
