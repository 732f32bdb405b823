"""The face numbers of one candidate after another.

Successive candidates mostly share their first columns, so a cursor redoes only the columns that changed.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Indices
from lexicode.base.jit import inline
from lexicode.engines.faces import FaceMap
from lexicode.engines.simd import GROUPS, add_products
from lexicode.grassmannian.cell_table import CellTable, descend, last_at_most

_START, _STOP, _CELL, _VALUE = range(4)


class Cursor(NamedTuple):
    """One thread's last candidate. Level j is the indices that share its columns before j."""

    path: Indices  # [j]: level j's start, stop and first cell, and the value of column j
    sums: Indices  # [j, face]: the face numbers, summed over the columns before j
    numbers: Indices  # [face]: a view of the last sums, the candidate's face numbers


def new_cursor(faces: FaceMap) -> Cursor:
    _, free, width = faces.stride.shape
    sums = np.zeros((free + 1, width), np.int64)
    return Cursor(np.full((free + 1, 4), -1), sums, sums[free, : faces.total])


@inline
def move_cursor(table: CellTable, faces: FaceMap, cursor: Cursor, index: int) -> int:
    """Put the face numbers of the subspace at `index` in `cursor.numbers`.

    Returns the first later index that differs from it before the last free column.
    """
    path, sums = cursor.path, cursor.sums
    free = np.uint64(len(path) - 1)
    level, old_cell = len(path) - 2, path[free, _CELL]
    while level > 0 and not path[np.uint64(level), _START] <= index < path[np.uint64(level), _STOP]:
        level -= 1
    cell, start = path[np.uint64(level), _CELL], path[np.uint64(level), _START]
    if level == 0:
        cell = last_at_most(table.root_first, index)
        start = table.first[cell]
    rest = index - start
    for j in range(np.uint64(level), free):
        cell, path[j, _VALUE], rest = descend(table, cell, j, rest)
        below = path[j + np.uint64(1)]
        below[_START], below[_STOP], below[_CELL] = index - rest, index - rest + table.weight[np.uint64(cell), j], cell
    row = np.uint64(cell)
    if cell != old_cell:  # the strides depend on the whole cell
        level = 0
    for j in range(np.uint64(level), free):
        image = faces.image[np.uint64(faces.first_value[np.uint64(table.height[row, j])] + path[j, _VALUE])]
        before = sums[j] if j else faces.base[row]
        for face in range(0, faces.total, GROUPS):
            add_products(sums[j + np.uint64(1)], before, image, faces.stride[row, j], face)
    last = free - np.uint64(1)
    return index - path[last, _VALUE] + table.radix[row, last]
