"""Writing the cover: accepting the sieve's survivors in order, and marking known words."""

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, subroutine, unsigned
from lexicode.base.simd import lowest_one, set_bit
from lexicode.engines.chunks import Chunk
from lexicode.engines.cover.cursor import Cursor, is_free, move_cursor, number_faces
from lexicode.engines.cover.faces import FaceMap
from lexicode.grassmannian.cell_table import CellTable


@inline
def _take_faces(faces: FaceMap, cover: Array, cursor: Cursor) -> None:
    for face in range(faces.total):
        set_bit(cover, cursor.numbers[face])


@subroutine
def commit(
    table: CellTable,
    faces: FaceMap,
    cover: Array,
    cursor: Cursor,
    chunk: Chunk,
    survivors: Array,
    words: Indices,
) -> int:
    """Accept, in order, each survivor whose faces are all free. Put them in `words`; return their number."""
    found, last = 0, unsigned(len(cursor.columns) - 1)
    too_close = 0  # candidates before this differ from the last word in one column only
    for word in range((chunk.stop - chunk.start + 63) // 64):
        bits = survivors[word]
        while bits:
            index = chunk.start + 64 * word + lowest_one(bits)
            bits &= bits - 1
            if index < too_close:
                continue
            cell = move_cursor(table, faces, cursor, index)
            if is_free(faces, cover, cursor, cell):
                _take_faces(faces, cover, cursor)
                words[unsigned(found)] = index
                found += 1
                stop_value = faces.first_value[unsigned(table.height[unsigned(cell), last] + 1)]
                too_close = index + stop_value - cursor.columns[last]
    return found


@kernel
def mark(table: CellTable, faces: FaceMap, cover: Array, cursor: Cursor, words: Indices) -> None:
    """Take the faces of words that are known to be in the code."""
    for index in words:
        number_faces(faces, cursor, move_cursor(table, faces, cursor, index))
        _take_faces(faces, cover, cursor)
