"""Semilinear maps in the form that kernels use.

A semilinear map is linear over the prime field GF(p), so it is known by the images of a basis over GF(p).
A *map* is the array of those images, packed; `Vectors.basis` is the identity map. Kernels therefore never
see a field automorphism.
"""

import numpy as np

from lexicode.algebra.vectors import Vectors, add, high_half, low_half, scale
from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, signed, subroutine, unsigned
from lexicode.base.simd import lowest_one

Map = Indices


@inline
def _low_basis(vectors: Vectors, g: Map) -> int:
    """How many of the basis vectors lie in the low half."""
    return len(g) // len(vectors.unit) * vectors.low_places


@subroutine
def image(vectors: Vectors, g: Map, v: int) -> int:
    result = 0
    if vectors.p == 2:
        while v:
            result ^= g[unsigned(lowest_one(v))]
            v &= v - 1
        return result
    for b, half in ((signed(0), low_half(vectors, v)), (_low_basis(vectors, g), high_half(vectors, v))):
        while half:
            result = add(vectors, result, scale(vectors, signed(half % unsigned(vectors.p)), g[b]))
            b, half = b + 1, half // unsigned(vectors.p)
    return result


@inline
def multiply(vectors: Vectors, first: Map, then: Map, product: Map) -> None:
    """One map after another. `product` may be `first`, but not `then`."""
    for b in range(len(first)):
        product[b] = image(vectors, then, first[b])


@inline
def copy_map(source: Map, target: Map) -> None:
    for b in range(len(source)):
        target[b] = source[b]


@subroutine
def raise_to(vectors: Vectors, g: Map, exponent: int, power: Map, spare: Map) -> None:
    """`power` becomes g to a positive exponent, by repeated squaring."""
    bit = 1
    while 2 * bit <= exponent:
        bit *= 2
    copy_map(g, power)
    while bit > 1:
        bit >>= 1
        copy_map(power, spare)
        multiply(vectors, power, spare, power)
        if exponent & bit:
            multiply(vectors, power, g, power)


@subroutine
def period(vectors: Vectors, g: Map, power: Map, spare: Map) -> int:
    """The order of g. Each basis vector in turn is followed under the power that fixes those before it."""
    order = 1
    copy_map(g, power)
    for start in vectors.basis:
        v, length = image(vectors, power, start), 1
        while v != start:
            v, length = image(vectors, power, v), length + 1
        if length > 1:
            order *= length
            raise_to(vectors, g, order, power, spare)
    return order


@kernel
def _word(vectors: Vectors, generators: Array, letters: Indices, product: Map) -> None:
    copy_map(generators[letters[0]], product)
    for letter in letters[1:]:
        multiply(vectors, product, generators[letter], product)


@kernel
def _power(vectors: Vectors, g: Map, exponent: int, scratch: Array) -> int:
    if exponent:
        raise_to(vectors, g, exponent, scratch[0], scratch[1])
        return 0
    return period(vectors, g, scratch[0], scratch[1])


def product_of(vectors: Vectors, generators: Array, letters: Indices) -> Map:
    """The generators with these numbers, one after another."""
    product = np.empty(generators.shape[1], np.int64)
    _word(vectors, generators, letters, product)
    return product


def order_of(vectors: Vectors, g: Map) -> int:
    return _power(vectors, g, 0, np.empty((2, len(g)), np.int64))


def power_of(vectors: Vectors, g: Map, exponent: int) -> Map:
    """The exponent is positive."""
    scratch = np.empty((2, len(g)), np.int64)
    _power(vectors, g, exponent, scratch)
    return scratch[0]


@kernel
def _tabulate(vectors: Vectors, generators: Array, actions: Array) -> None:
    for number in range(len(generators)):
        g = generators[number]
        for which, basis in enumerate((g[: _low_basis(vectors, g)], g[_low_basis(vectors, g) :])):
            images, known = actions[number, which], 1
            for basis_image in basis:
                for half in range(known, known * vectors.p):
                    images[half] = add(vectors, images[half - known], basis_image)
                known *= vectors.p


def actions_of(vectors: Vectors, generators: Array) -> Array:
    """[generator, low or high, half]: the images of all half vectors, for `act`."""
    actions = np.zeros((len(generators), 2, len(vectors.top)), np.int64)
    _tabulate(vectors, generators, actions)
    return actions


@inline
def act(vectors: Vectors, actions: Array, generator: int, v: int) -> int:
    """`image`, by two look-ups."""
    at = unsigned(generator)
    return add(vectors, actions[at, 0, low_half(vectors, v)], actions[at, 1, high_half(vectors, v)])
