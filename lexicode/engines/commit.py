"""Writing the cover: accepting the sieve's survivors in order, and marking known words."""

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel
from lexicode.engines.cursor import Cursor, move_cursor
from lexicode.engines.faces import FaceMap
from lexicode.engines.simd import get_bit, lowest_one, set_bit
from lexicode.grassmannian.cell_table import CellTable


@inline
def all_free(cover: Array, numbers: Indices) -> bool:
    """Whether no codeword has any of these faces."""
    for number in numbers:  # noqa: SIM110 (Numba has no generator expressions)
        if get_bit(cover, number):
            return False
    return True


@kernel
def commit(
    table: CellTable,
    faces: FaceMap,
    cover: Array,
    cursor: Cursor,
    start: int,
    survivors: Array,
    words: Indices,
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
            if all_free(cover, cursor.numbers):
                for number in cursor.numbers:
                    set_bit(cover, number)
                words[found] = index
                found, too_close = found + 1, run_stop
    return found


@kernel
def mark(table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices) -> None:
    """Set the cursor's faces of words that are known to be in the code."""
    for index in words:
        move_cursor(table, faces, cursor, index)
        for number in cursor.numbers:
            set_bit(cover, number)
