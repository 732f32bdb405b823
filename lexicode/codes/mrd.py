"""Lifted maximum rank-distance (MRD) codes: the row spaces of [I | A] for A in a Gabidulin code."""

import itertools

import numpy as np

from lexicode.algebra.echelon import rank
from lexicode.algebra.field import Field, finite_field, matrix_product
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.codes.parameters import diameter
from lexicode.grassmannian.batch import cells_at
from lexicode.grassmannian.order import Order, table_of
from lexicode.grassmannian.shape import Shape

_BATCH_WORDS = 2**16


def mrd_size(space: Shape, d: int) -> int:
    """The number of words in a lifted MRD code."""
    short, long = sorted((space.k, space.n - space.k))
    return space.q ** (long * max(short - d // 2 + 1, 0))


def _powers(matrix: Matrices, count: int, field: Field) -> list[Matrices]:
    """The matrix to the powers 0, 1, ..., count - 1."""
    powers = [np.eye(len(matrix), dtype=np.uint8)]
    while len(powers) < count:
        powers.append(matrix_product(powers[-1], matrix, field))
    return powers


def _extension(field: Field, degree: int) -> tuple[Matrices, Matrices]:
    """GF(q^degree) as row vectors: the matrices of multiplication by x, and of raising to the power q."""
    identity = np.eye(degree, dtype=np.uint8)
    # Irreducible polynomials are plentiful, but for some q none has only small coefficients,
    # so the candidates are a fixed scramble of the coefficient vectors.
    for attempt in itertools.count(1):
        number = pow(attempt, 5) * 0x9E3779B97F4A7C15 % (2**89 - 1)
        times_x = np.eye(degree, k=1, dtype=np.uint8)
        times_x[-1] = [number // field.q**i % field.q for i in range(degree)]
        times_x_to_q = _powers(times_x, field.q + 1, field)[-1]
        frobenius = np.array([power[0] for power in _powers(times_x_to_q, degree, field)])
        # Berlekamp: a square-free polynomial has one factor for each dimension that the map fixes.
        square_free = (_powers(frobenius, degree + 1, field)[-1] == identity).all()
        if square_free and rank(field.subtract[frobenius, identity], field.q) == degree - 1:
            break
    return times_x, frobenius


def _gabidulin_basis(space: Shape, d: int, field: Field) -> list[Matrices]:
    """The k x (n - k) matrices of the maps y -> x**j * y**(q**i), on a subspace of the extension field."""
    short, long = sorted((space.k, space.n - space.k))
    times_x, frobenius = _extension(field, long)
    maps = [
        matrix_product(conjugate[:short], scale, field)
        for conjugate in _powers(frobenius, short - d // 2 + 1, field)
        for scale in _powers(times_x, long, field)
    ]
    return maps if space.k == short else [matrix.T for matrix in maps]


def _span(basis: list[Matrices], shape: tuple[int, ...], field: Field) -> Matrices:
    span = np.zeros((1, *shape), np.uint8)
    for matrix in basis:
        span = np.concatenate([field.add[span, row[matrix]] for row in field.multiply])
    return span


def lifted_mrd(order: Order, d: int) -> Indices:
    """The indices, ascending, of a lifted Gabidulin code of distance d."""
    space, field = order.space, finite_field(order.space.q)
    if d > diameter(space):
        return np.zeros(1, np.int64)
    basis = _gabidulin_basis(space, d, field)
    split = int(np.log2(_BATCH_WORDS) / np.log2(space.q))
    inner, outer = (_span(part, basis[0].shape, field) for part in (basis[:split], basis[split:]))
    # Every order starts with the cell of [I | A], and an entry of A adds a fixed multiple to the index.
    place = np.outer(space.q ** np.arange(space.k)[::-1], table_of(order).weight[0, ::-1])
    indices = np.zeros((len(outer), len(inner)), np.int64)
    entries = np.ascontiguousarray(np.moveaxis(inner, 0, -1))
    for row, shift in zip(indices, outer, strict=True):
        for at in np.ndindex(place.shape):
            row += (field.add[shift[at]] * place[at]).take(entries[at])
    words = indices.ravel()
    words.sort()
    return words


def mrd_members(order: Order, d: int, words: Indices) -> Array:
    """Which words of a code of distance d make up a lifted MRD code; none, if it holds no whole one."""
    members = np.zeros(len(words), bool)
    size = mrd_size(order.space, d)
    if len(words) >= size:
        for start in range(0, len(words), _BATCH_WORDS):
            part = slice(start, start + _BATCH_WORDS)
            members[part] = cells_at(table_of(order), words[part]) == 0
    return members & (members.sum() == size)


def cells_clear_of_mrd(order: Order, d: int) -> Array:
    """Which cells have at least d/2 pivots in the last n - k columns.

    Every member of such a cell is at distance d or more from every word of any lifted MRD code.
    No member of another cell is.
    """
    return (table_of(order).pivot >= order.space.k).sum(axis=1) >= d // 2
