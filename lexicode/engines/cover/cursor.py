"""The face numbers of one candidate after another.

Successive candidates mostly share their first columns, so a cursor redoes only the columns that changed.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, unsigned
from lexicode.base.simd import GROUPS, add_products
from lexicode.engines.cover.faces import FaceMap
from lexicode.grassmannian.cell_table import CellTable, descend, last_at_most

_START, _STOP, _CELL, _VALUE = range(4)


class Cursor(NamedTuple):
    """One thread's last candidate. *Level* j is the run of indices that share its columns before j."""

    path: Indices  # [j]: the start, stop and first cell of level j, and the value of column j
    sums: Array  # [j, face]: the face numbers, summed over the columns up to j
    first_face: int
    numbers: Array  # a view of the last sums: the candidate's face numbers, from `first_face` on


def new_cursor(faces: FaceMap, first_face: int = 0, stop_face: int | None = None) -> Cursor:
    """A cursor for all the faces, or for a range of them."""
    _, free, width = faces.stride.shape
    sums = np.zeros((free, width), faces.base.dtype)
    return Cursor(
        np.full((free + 1, 4), -1), sums, first_face, sums[-1, first_face : stop_face or faces.total]
    )


@inline
def move_cursor(table: CellTable, faces: FaceMap, cursor: Cursor, index: int) -> int:
    """Put the face numbers of the subspace at `index` in `cursor.numbers`, and return its cell."""
    path, sums, free = cursor.path, cursor.sums, len(cursor.sums)
    level, old_cell = free - 1, path[free, _CELL]
    while level > 0 and not path[unsigned(level), _START] <= index < path[unsigned(level), _STOP]:
        level -= 1
    if level > 0:
        cell, rest = path[level, _CELL], index - path[level, _START]
    else:
        cell = last_at_most(table.root_first, index)
        rest = index - table.first[unsigned(cell)]
    for j in range(level, free):
        cell, path[unsigned(j), _VALUE], rest = descend(table, cell, j, rest)
        below = path[unsigned(j + 1)]
        below[_START], below[_CELL] = index - rest, cell
        below[_STOP] = index - rest + table.weight[unsigned(cell), unsigned(j)]

    # The strides depend on the whole cell, so another cell starts afresh.
    row = unsigned(cell)
    for j in range(unsigned(level if cell == old_cell else 0), unsigned(free)):
        image = faces.image[unsigned(faces.first_value[unsigned(table.height[row, j])] + path[j, _VALUE])]
        before = sums[j - unsigned(1)] if j else faces.base[row]
        face = cursor.first_face
        while face < cursor.first_face + len(cursor.numbers):
            add_products(sums[j], before, image, faces.stride[row, j], face)
            face += GROUPS
    return cell


@inline
def column_value(cursor: Cursor, j: int) -> int:
    """The value of a free column of the cursor's subspace."""
    return cursor.path[unsigned(j), _VALUE]
