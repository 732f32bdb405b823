"""Numbering the faces of a candidate without field arithmetic.

The t-subspaces (*faces*) of X are `C @ RE(X)`, one for each t x k RREF matrix C, and that product is
already in RREF. Faces are numbered cell by cell, by their column values, and each cell starts at a
multiple of 64. Within a cell of X a face's number is a sum with one term for each free column:
`base + sum(image[value] * stride)`. Faces whose C have the same pivots, a *shape*, have the same strides,
and lie in a cell that no other shape of X uses.
"""

import math
from typing import NamedTuple

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.algebra.field import finite_field
from lexicode.base.arrays import Array, Indices
from lexicode.base.simd import GROUPS
from lexicode.grassmannian.batch import decode_batch
from lexicode.grassmannian.cell_table import CellTable, cell_table, cells_with_pivots
from lexicode.grassmannian.shape import Shape

_NARROW_BELOW = 2**31  # 32-bit face numbers add twice as fast, where they suffice


class FaceMap(NamedTuple):
    """`image`, `base` and `stride` have the faces last, padded to whole vectors."""

    total: int  # the number of faces of one candidate
    shape_start: Indices  # [shape]: its first face; one more entry closes the last shape
    shape_radix: Indices  # [shape, height]: the number of images that a column of this height has
    first_value: Indices  # [height]: the row of `image` for value 0 of a column of this height
    image: Array  # [first_value + value, face]: the value of C @ column; the last "face" is the identity
    base: Array  # [cell, face]
    stride: Array  # [cell, j, face]


def _padded(faces: int) -> int:
    return (faces // GROUPS + 2) * GROUPS


def face_count(space: Shape, t: int) -> int:
    """A bound on the face numbers: the t-subspaces, and the gaps between their cells."""
    return gaussian(space.q, space.n, t) + 64 * math.comb(space.n, t)


def face_map_bytes(space: Shape, t: int) -> int:
    """The peak memory of `face_map`."""
    q, n, k = space.q, space.n, space.k
    return _padded(gaussian(q, k, t)) * (
        24 * q**k * q // (q - 1) + 16 * math.comb(n, k) * (n - k + 2) + k * t
    )


def _column_weights(targets: CellTable) -> Indices:
    """What a unit in each free column adds to a face's number: the leftmost column counts least.

    In the first cell of X, the leftmost free column of a face is constant, which spreads out the bits that
    the sieve reads. For odd q that cell is walked and is most of the space, so the column moves up a place.
    """
    weights = targets.weight.copy()
    if targets.q % 2 and weights.shape[1] > 1:
        weights[:, -1], weights[:, -2] = targets.radix[:, -2], 1
    return weights


def face_map(space: Shape, table: CellTable, t: int) -> FaceMap:
    """The face numbers of the cells in `table`."""
    q, n, k = space.q, space.n, space.k
    field, local = finite_field(q), Shape(q, k, t)
    shapes = cell_table(local, math.comb(k, t))
    selectors = decode_batch(shapes, np.arange(local.size))
    total, width = local.size, _padded(local.size)
    shape_start = np.append(shapes.first, total)
    shape_of = np.repeat(np.arange(len(shapes.first)), np.diff(shape_start))
    shape_radix = q ** (shapes.pivot[:, :, None] < np.arange(k + 1)).sum(axis=1)

    first_value = np.cumsum([0, *(q**height for height in range(k + 1))])
    number = np.int32 if max(face_count(space, t), q**k) < _NARROW_BELOW else np.int64
    image: Array = np.zeros((first_value[-1], width), number)
    for row in range(t):
        digit = np.zeros((1, total), np.uint8)
        for height in range(1, k + 1):
            products = field.multiply[:, selectors[:, row, height - 1]]
            digit = field.add[digit[:, None], products].reshape(-1, total)
            place = shape_radix[shape_of, height] // q ** (row + 1)  # 0 below the column's last free entry
            image[first_value[height] : first_value[height + 1], :total] += digit * place.astype(number)
    image[:, -1] = np.concatenate([np.arange(q**height) for height in range(k + 1)])

    targets = cell_table(Shape(q, n, t), math.comb(n, t))
    weight_at = np.zeros((len(targets.first), n), np.int64)
    np.put_along_axis(weight_at, targets.column, _column_weights(targets), axis=1)
    target = cells_with_pivots(targets, table.pivot[:, shapes.pivot])[:, shape_of]
    stride = np.zeros((*table.column.shape, width), number)
    stride[:, :, :total] = weight_at[target[:, None, :], table.column[:, :, None]]
    base: Array = np.zeros((len(target), width), number)
    room = (targets.last - targets.first) // 64 * 64 + 64
    base[:, :total] = (room.cumsum() - room)[target]
    for row in range(k):  # a pivot column is a column of height row + 1 with the value 1
        base[:, :total] += (
            image[first_value[row + 1] + 1, :total] * weight_at[target, table.pivot[:, row, None]]
        )
    return FaceMap(total, shape_start, shape_radix, first_value, image, base, stride)
