"""Random symmetries of prime order, and how they permute a pool.

Asking that a code be invariant under a symmetry of order p leaves a search p times smaller, and often one
with better solutions. The symmetries here fix the span of the last n - k unit vectors, so they keep the
candidates that are clear of a lifted MRD code among themselves.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from lexicode.algebra.echelon import rank
from lexicode.algebra.field import Field, finite_field, matrix_product
from lexicode.base.arrays import Array, Matrices
from lexicode.base.jit import kernel
from lexicode.engines.orbits.pool import Job, Pool, batches
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import Shape

_PRIMES = [p for p in range(2, 128) if all(p % divisor for divisor in range(2, p))]


class Symmetry(NamedTuple):
    matrix: Matrices  # it acts on rows, from the right
    kind: list[int]  # its order and other invariants, to tell unlike symmetries apart


def _power(matrix: Matrices, exponent: int, field: Field) -> Matrices:
    result = np.eye(len(matrix), dtype=np.uint8)
    for bit in bin(exponent)[2:]:
        result = matrix_product(result, result, field)
        if bit == "1":
            result = matrix_product(result, matrix, field)
    return result


def random_symmetry(space: Shape, random: np.random.Generator) -> Symmetry:
    """A random power, of prime order, of a random block triangular matrix."""
    q, n, k, field = space.q, space.n, space.k, finite_field(space.q)
    identity = np.eye(n, dtype=np.uint8)
    blocks = (slice(0, k), slice(k, n))
    exponent = field.p ** n.bit_length() * math.lcm(*(q**i - 1 for i in range(1, max(k, n - k) + 1)))
    while True:
        p = int(random.choice([p for p in _PRIMES if exponent % p == 0]))
        matrix = identity.copy()
        matrix[:k, k:] = random.integers(0, q, (k, n - k))
        for block in blocks:
            size = block.stop - block.start
            while random.random() < 0.85:  # now and then a block stays the identity
                square = random.integers(0, q, (size, size))
                if rank(square, q) == size:
                    matrix[block, block] = square
                    break
        matrix = _power(matrix, exponent // math.gcd(exponent, p ** exponent.bit_length()), field)
        while ((higher := _power(matrix, p, field)) != identity).any():
            matrix = higher
        moved = field.subtract[matrix, identity]
        if moved.any():
            ranks = [rank(moved[block, block], q) for block in (*blocks, slice(0, n))]
            trace = functools.reduce(lambda a, b: field.add[a, b], matrix.diagonal())
            # Powers of one block alone change the trace, but give the same group.
            return Symmetry(matrix, [p, *ranks, int(trace) if all(ranks) else 0])


@kernel
def _multiply(matrices: Matrices, right: Matrices, field: Field, products: Matrices) -> None:
    """`matrix_product` for a long stack of sparse matrices, into zeros."""
    count, k, n = matrices.shape
    for m in range(count):
        for r in range(k):
            for i in range(n):
                factor = matrices[m, r, i]
                for c in range(n if factor else 0):
                    products[m, r, c] = field.add[products[m, r, c], field.multiply[factor, right[i, c]]]


def permutation(order: Order, pool: Pool, symmetry: Symmetry) -> Job[Array]:
    """For each candidate of a whole pool, the one that the symmetry maps it to."""
    successor = np.empty(len(pool.indices), np.int32)
    for start, stop in batches(len(successor), order.space.k * order.space.n):
        matrices = order.decode_many(pool.indices[start:stop])
        products = np.zeros_like(matrices)
        _multiply(matrices, symmetry.matrix, finite_field(order.space.q), products)
        successor[start:stop] = np.searchsorted(pool.indices, order.encode_many(products))
        yield
    return successor
