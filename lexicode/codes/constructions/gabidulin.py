"""Gabidulin codes: the largest linear spaces of matrices in which every nonzero one has rank d/2 or more.

Stored recipes name these codes and do not list them. So the polynomials and the bases must never change.
"""

import functools
import itertools

import numpy as np

from lexicode.algebra.echelon import rank
from lexicode.algebra.field import Field, finite_field, matrix_product
from lexicode.base.arrays import Matrices


def powers(start: Matrices, matrix: Matrices, count: int, field: Field) -> Matrices:
    """`start` times the matrix to the powers 0, 1, ..., count - 1."""
    products = [start]
    while len(products) < count:
        products.append(matrix_product(products[-1], matrix, field))
    return np.array(products)


def _power(matrix: Matrices, exponent: int, field: Field) -> Matrices:
    if exponent == 1:
        return matrix
    half = _power(matrix_product(matrix, matrix, field), exponent // 2, field)
    return matrix_product(half, matrix, field) if exponent % 2 else half


@functools.lru_cache(maxsize=256)
def extension_field(q: int, degree: int) -> tuple[Matrices, Matrices]:
    """GF(q^degree) as row vectors: the matrices of multiplication by x, and of raising to the power q.

    A vector holds the coefficients from 1 up to x**(degree - 1).
    """
    field, identity = finite_field(q), np.eye(degree, dtype=np.uint8)
    # Irreducible polynomials are plentiful, but for some q none has only small coefficients,
    # so the candidates are a fixed scramble of the coefficient vectors.
    for attempt in itertools.count(1):
        number = pow(attempt, 5) * 0x9E3779B97F4A7C15 % (2**89 - 1)
        times_x = np.eye(degree, k=1, dtype=np.uint8)
        times_x[-1] = [number // q**i % q for i in range(degree)]
        frobenius = powers(identity[:1], _power(times_x, q, field), degree, field)[:, 0]
        # Berlekamp: a square-free polynomial has one factor for each dimension that the map fixes.
        has_one_factor = rank(field.subtract[frobenius, identity], q) == degree - 1
        if has_one_factor and (_power(frobenius, degree, field) == identity).all():
            break
    return times_x, frobenius


def linearized_maps(
    points: Matrices, times_x: Matrices, frobenius: Matrices, terms: int, field: Field
) -> Matrices:
    """The values at some points of the maps y -> x**j * y**(q**i), for i < `terms`, in the order of i."""
    conjugates = powers(points, frobenius, terms, field)
    return powers(conjugates, times_x, len(times_x), field).swapaxes(0, 1).reshape(-1, *points.shape)


@functools.lru_cache(maxsize=64)
def gabidulin_basis(q: int, rows: int, columns: int, d: int) -> Matrices:
    """The `linearized_maps` on a subspace of the extension field. Read-only.

    The basis for a larger d is the start of this one.
    """
    (short, long), field = sorted((rows, columns)), finite_field(q)
    if short < d // 2:
        return np.zeros((0, rows, columns), np.uint8)
    maps = linearized_maps(
        np.eye(short, long, dtype=np.uint8), *extension_field(q, long), short - d // 2 + 1, field
    )
    basis = np.ascontiguousarray(maps if rows == short else maps.swapaxes(1, 2))
    basis.flags.writeable = False
    return basis


def span(basis: Matrices, field: Field) -> Matrices:
    """All the linear combinations."""
    combinations = np.zeros((1, *basis.shape[1:]), np.uint8)
    for matrix in basis:
        combinations = np.concatenate([field.add[combinations, row[matrix]] for row in field.multiply])
    return combinations
