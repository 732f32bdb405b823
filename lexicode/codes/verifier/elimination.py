"""The verifier's own row reduction. A second one on purpose: it must not share a bug with what it checks."""

import numpy as np

from lexicode.algebra.field import Field
from lexicode.base.arrays import Indices, Matrices
from lexicode.base.jit import inline, kernel


@inline
def subtract_multiple(row: Matrices, other: Matrices, lead: int, field: Field) -> None:
    """Clear column `lead` of `row`, with a row that is one there and zero before."""
    factor = row[lead]
    for c in range(max(lead, 0), len(row) if factor else 0):
        row[c] = field.subtract[row[c], field.multiply[factor, other[c]]]


@inline
def sweep_rows(matrix: Matrices, leads: Indices, field: Field) -> int:
    """Make each nonzero row's first entry a one, alone in its column. Return the rank.

    `leads` gets each row's first column, or the width for a zero row. The rows keep their places.
    """
    rank = 0
    for r in range(len(matrix)):
        row, lead = matrix[r], 0
        while lead < len(row) and row[lead] == 0:
            lead += 1
        leads[r] = lead
        if lead < len(row):
            rank += 1
            scale = field.inverse[row[lead]]
            for c in range(lead, len(row) if scale != 1 else 0):
                row[c] = field.multiply[scale, row[c]]
            for other in range(len(matrix)):
                if other != r:
                    subtract_multiple(matrix[other], row, lead, field)
    return rank


@kernel
def _sweep_all(matrices: Matrices, leads: Indices, field: Field) -> None:
    for i in range(len(matrices)):
        sweep_rows(matrices[i], leads[i], field)


@kernel
def subtract_span(rows: Matrices, basis: Matrices, leads: Indices, field: Field) -> None:
    """Clear each row in the lead columns of a reduced basis. Those in its span become zero."""
    for r in range(len(rows)):
        for b in range(len(basis)):
            subtract_multiple(rows[r], basis[b], leads[b], field)


def reduce_words(matrices: Matrices, field: Field) -> tuple[Matrices, Indices]:
    """The RREF of each matrix, and each row's pivot column. The input is overwritten."""
    leads = np.empty(matrices.shape[:2], np.int64)
    _sweep_all(matrices, leads, field)
    if (leads[:, 1:] < leads[:, :-1]).any():
        matrices = np.take_along_axis(matrices, leads.argsort(axis=1)[:, :, None], axis=1)
        leads.sort(axis=1)
    return matrices, leads


def complements(reduced: Matrices, leads: Indices, field: Field) -> Matrices:
    """The orthogonal complements of full-rank words, mirrored into RREF. Distances are kept."""
    count, k, n = reduced.shape
    square = np.zeros((count, n, n), np.uint8)
    square[np.arange(count)[:, None], leads] = reduced
    kernel_rows = field.subtract[np.eye(n, dtype=np.uint8), square].transpose(0, 2, 1)
    free = square.diagonal(axis1=1, axis2=2) == 0
    return np.ascontiguousarray(kernel_rows[free].reshape(count, n - k, n)[:, ::-1, ::-1])
