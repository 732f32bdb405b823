"""Compiled encoding and decoding of many subspaces at once."""

import numpy as np

from lexicode.base.arrays import Indices, Matrices
from lexicode.base.jit import inline, kernel, unsigned
from lexicode.grassmannian.cell_table import CellTable, divide, last_at_most, locate


@inline
def fill_matrix(table: CellTable, cell: int, values: Indices, matrix: Matrices) -> None:
    """Write the pivots and the free entries of a subspace into a matrix of zeros."""
    for row in range(table.pivot.shape[1]):
        matrix[row, unsigned(table.pivot[cell, row])] = 1
    for j in range(len(values)):
        value, column = values[j], unsigned(table.column[cell, j])
        for row in range(table.height[cell, j] - 1, -1, -1):
            above = value >> 1 if table.q == 2 else divide(value, table.q)
            matrix[unsigned(row), column] = value - above * table.q
            value = above


@kernel
def _decode(table: CellTable, indices: Indices, values: Indices, matrices: Matrices) -> None:
    for i in range(len(indices)):
        fill_matrix(table, locate(table, indices[i], values), values, matrices[i])


@kernel
def _encode(table: CellTable, matrices: Matrices, indices: Indices) -> None:
    for i in range(len(indices)):
        mask = column = 0
        for row in range(matrices.shape[1]):
            while matrices[i, row, column] == 0:
                column += 1
            mask += 1 << min(column, 62)
        cell = table.cell_with_mask[last_at_most(table.mask, mask)]
        indices[i] = table.first[cell]
        for j in range(table.column.shape[1]):
            value = 0
            for row in range(table.height[cell, j]):
                value = value * table.q + matrices[i, row, table.column[cell, j]]
            indices[i] += value * table.weight[cell, j]


@kernel
def _find_cells(table: CellTable, indices: Indices, values: Indices, cells: Indices) -> None:
    for i in range(len(indices)):
        cells[i] = locate(table, indices[i], values)


def cells_at(table: CellTable, indices: Indices) -> Indices:
    """The table row of the subspace at each index."""
    indices = np.array(indices, np.int64)
    if len(table.root_first) == len(table.first):  # every cell is one run of indices
        return np.searchsorted(table.first, indices, side="right") - 1
    _find_cells(table, indices, np.empty(table.column.shape[1], np.int64), indices)
    return indices


def decode_batch(table: CellTable, indices: Indices) -> Matrices:
    """The RREF matrices at indices that are known to be in range."""
    k, free = table.pivot.shape[1], table.column.shape[1]
    matrices = np.zeros((len(indices), k, k + free), np.uint8)
    _decode(table, np.array(indices, np.int64), np.empty(free, np.int64), matrices)
    return matrices


def encode_batch(table: CellTable, reduced: Matrices) -> Indices:
    """The indices of matrices that are known to be in RREF and of full rank."""
    indices = np.empty(len(reduced), np.int64)
    _encode(table, reduced, indices)
    return indices
