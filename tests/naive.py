"""The definitions, as directly as they can be written. Only the field tables come from the package."""

import functools
import itertools

import numpy as np

from lexicode.algebra.field import finite_field


@functools.cache
def _tables(q):
    field = finite_field(q)
    return field.subtract.tolist(), field.multiply.tolist(), field.inverse.tolist()


def rref(matrix, q):
    """The nonzero rows."""
    subtract, multiply, inverse = _tables(q)
    rows, done = np.asarray(matrix).tolist(), []
    for column in range(len(rows[0]) if rows else 0):
        pivot = next((row for row in rows if row[column]), None)
        if pivot is not None:
            rows.remove(pivot)
            pivot = [multiply[inverse[pivot[column]]][x] for x in pivot]
            for row in rows + done:
                factor = row[column]
                row[:] = [subtract[x][multiply[factor][y]] for x, y in zip(row, pivot, strict=True)]
            done.append(pivot)
    return done


def distance(x, y, q):
    return 2 * len(rref([*x, *y], q)) - len(rref(x, q)) - len(rref(y, q))


def subspaces(q, n, k):
    for pivots in itertools.combinations(range(n), k):
        dots = [(r, c) for r in range(k) for c in range(pivots[r], n) if c not in pivots]
        for entries in itertools.product(range(q), repeat=len(dots)):
            matrix = [[int(c == pivot) for c in range(n)] for pivot in pivots]
            for (r, c), entry in zip(dots, entries, strict=True):
                matrix[r][c] = entry
            yield matrix


def _ferrers_key(matrix, n):
    pivots = [row.index(1) for row in matrix]
    columns = [
        [row[c] for row, p in zip(matrix, pivots, strict=True) if p < c]
        for c in reversed(range(n))
        if c not in pivots
    ]
    return (-sum(map(len, columns)), *(-len(column) for column in columns)), columns


def _extended_key(matrix, n):
    pivots = [row.index(1) for row in matrix]
    return [(c in pivots, [row[c] for row in matrix]) for c in reversed(range(n))]


def ordered(q, n, k, order, diagrams=None):
    """The Grassmannian, sorted by the paper's definitions."""
    everything = sorted(subspaces(q, n, k), key=lambda x: _ferrers_key(x, n))
    shapes = sorted({_ferrers_key(x, n)[0] for x in everything})
    leading = shapes[: {"ferrers": len(shapes), "extended": 0, "combined": diagrams}[order]]
    rest = (x for x in everything if _ferrers_key(x, n)[0] not in leading)
    return [x for x in everything if _ferrers_key(x, n)[0] in leading] + sorted(
        rest, key=lambda x: _extended_key(x, n)
    )


def lexicode(candidates, q, d, seed=()):
    code = list(seed)
    for x in candidates:
        if all(distance(x, y, q) >= d for y in reversed(code)):
            code.append(x)
    return code


def other_basis(matrices, q, random):
    """The same row spaces, after random row operations."""
    field, matrices = finite_field(q), np.array(matrices, np.uint8)
    k = matrices.shape[-2]
    for _ in range(3 * k * (k > 1)):
        i, j = random.choice(k, 2, replace=False)
        scaled = field.multiply[random.integers(1, q), matrices[..., i, :]]
        matrices[..., i, :] = matrices[..., j, :]
        matrices[..., j, :] = field.add[scaled, field.multiply[random.integers(q), matrices[..., j, :]]]
    return matrices
