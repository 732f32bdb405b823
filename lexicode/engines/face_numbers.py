"""How every engine numbers the faces: cell by cell, and within a cell by the values of the free columns.

A face's number is its cell's first number, plus each column's value times that column's *stride*. An engine
chooses the order of the cells and of the columns, and whether numbers are left unused for alignment.
"""

import numpy as np

from lexicode.base.arrays import Indices
from lexicode.grassmannian.cell_table import CellTable

ALIGNED_FROM = 2048  # aligned strides from here on are multiples of 64, which wastes at most 1/32


def number_faces_by_cell(
    faces: CellTable, cells: Indices, column_ranks: Indices, is_aligned: bool
) -> tuple[Indices, Indices]:
    """The strides, as [cell, position], and each cell's first number; one more entry closes the last.

    `cells` lists the rows of the table in the order wanted. A column of lower rank has a smaller stride.
    """
    places, column, radix = np.arange(len(cells)), faces.column[cells], faces.radix[cells]
    strides, stride = np.zeros((len(cells), len(column_ranks)), np.int64), np.ones(len(cells), np.int64)
    for j in column_ranks[column].argsort(axis=1).T:
        strides[places, column[places, j]] = stride
        stride = stride * radix[places, j]
        stride += -stride % 64 * (stride >= ALIGNED_FROM) * is_aligned
    room = stride + -stride % 64 * is_aligned
    return strides, np.concatenate([[0], room.cumsum()])
