"""The order of a group modulo scalars, by the Schreier-Sims algorithm. No element is listed.

The *base* is a list of projective points that only scalars fix. *Level* i is the subgroup that fixes the
base points before number i, and its *nodes* are the orbit of base point i under it. The order is the product
of the levels' numbers of nodes, once every Schreier generator is known to lie in the next level.
"""

import math
from typing import NamedTuple

import numpy as np

from lexicode.algebra.groups.maps import Map, copy_map, image, multiply, period, raise_to
from lexicode.algebra.vectors import Vectors, monic
from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import EMPTY, scramble, slot_for, table_length
from lexicode.base.jit import inline, kernel, signed, subroutine

_MAX_NODES = 2**22
_MAX_GENERATORS = 1024  # each one enlarges a level, so even GL(26,2) needs fewer
_LEVEL, _POINT, _GROWN, _CHECKED = range(4)  # of a node; the last two count the generators applied to it
_NODES, _GENERATORS = range(2)
_DONE, _FULL, _PAST_LIMIT = range(3)


class _Chain(NamedTuple):
    base: Indices
    nodes: Indices  # [node, _LEVEL and so on]
    carriers: Array  # [node, 0]: a map of its level that takes the base point to it; [node, 1]: the inverse
    generators: Array  # [generator, 0]: a map; [generator, 1]: the inverse
    reach: Indices  # [generator]: the first and the last level that it serves
    keys: Indices  # a hash table of (level, point)
    node_in_slot: Array
    lengths: Indices  # [level]: its number of nodes
    counts: Indices  # of nodes and of generators
    scratch: Array  # two maps


@inline
def _key(level: int, point: int) -> int:
    return scramble(point << 8 | level)


@subroutine
def _add_node(chain: _Chain, level: int, point: int) -> int:
    node, slot = chain.counts[_NODES], slot_for(chain.keys, _key(level, point))
    chain.keys[slot], chain.node_in_slot[slot] = _key(level, point), node
    chain.nodes[node, _LEVEL], chain.nodes[node, _POINT] = level, point
    chain.nodes[node, _GROWN] = chain.nodes[node, _CHECKED] = 0
    chain.counts[_NODES] += 1
    chain.lengths[level] += 1
    return node


@inline
def _serves(chain: _Chain, generator: int, level: int) -> bool:
    return chain.reach[generator, 0] <= level <= chain.reach[generator, 1]


@subroutine
def _grow_orbits(vectors: Vectors, chain: _Chain) -> int:
    """Close each level's nodes under its generators."""
    node = 0
    while node < chain.counts[_NODES]:
        level = chain.nodes[node, _LEVEL]
        for generator in range(chain.nodes[node, _GROWN], chain.counts[_GENERATORS]):
            g, inverse = chain.generators[generator, 0], chain.generators[generator, 1]
            point = monic(vectors, image(vectors, g, chain.nodes[node, _POINT]))
            is_new = chain.keys[slot_for(chain.keys, _key(level, point))] == EMPTY
            if is_new and _serves(chain, generator, level):
                if chain.counts[_NODES] == len(chain.nodes):
                    return _FULL
                new = _add_node(chain, level, point)
                multiply(vectors, chain.carriers[node, 0], g, chain.carriers[new, 0])
                multiply(vectors, inverse, chain.carriers[node, 1], chain.carriers[new, 1])
        chain.nodes[node, _GROWN] = chain.counts[_GENERATORS]
        node += 1
    return _DONE


@subroutine
def _absorb(vectors: Vectors, chain: _Chain, g: Map, level: int, first_served: int, limit: float) -> int:
    """Divide g, in place, by the carriers from a level on. What is left, if anything, is a new generator."""
    while level < len(chain.base):
        point = monic(vectors, image(vectors, g, chain.base[level]))
        if point != chain.base[level]:
            slot = slot_for(chain.keys, _key(level, point))
            if chain.keys[slot] == EMPTY:
                break
            multiply(vectors, g, chain.carriers[chain.node_in_slot[slot], 1], g)
        level += 1
    if level == len(chain.base):
        return _DONE
    new = chain.counts[_GENERATORS]
    if new == len(chain.generators):
        return _FULL
    order = period(vectors, g, chain.scratch[0], chain.scratch[1])
    copy_map(g, chain.generators[new, 0])
    raise_to(vectors, g, order - 1, chain.generators[new, 1], chain.scratch[0])
    chain.reach[new, 0], chain.reach[new, 1] = first_served, level
    chain.counts[_GENERATORS] += 1
    status, at_least = _grow_orbits(vectors, chain), 1.0
    for length in chain.lengths:
        at_least *= length
    return _PAST_LIMIT if at_least > limit else status


@kernel
def _complete(vectors: Vectors, chain: _Chain, given: Array, g: Map, limit: float) -> int:
    for level in range(len(chain.base)):
        node = _add_node(chain, level, chain.base[level])
        copy_map(vectors.basis, chain.carriers[node, 0])
        copy_map(vectors.basis, chain.carriers[node, 1])
    for generator in range(len(given)):
        copy_map(given[generator], g)
        status = _absorb(vectors, chain, g, signed(0), signed(0), limit)
        if status != _DONE:
            return status
    known = -1
    while known < chain.counts[_GENERATORS]:  # a pass that adds no generator has checked them all
        known = chain.counts[_GENERATORS]
        for node in range(chain.counts[_NODES] - 1, -1, -1):
            level = chain.nodes[node, _LEVEL]
            for generator in range(chain.nodes[node, _CHECKED], known):
                if _serves(chain, generator, level):
                    multiply(vectors, chain.carriers[node, 0], chain.generators[generator, 0], g)
                    status = _absorb(vectors, chain, g, level, level + 1, limit)
                    if status != _DONE:
                        return status
            chain.nodes[node, _CHECKED] = known
    return _DONE


def _base(vectors: Vectors) -> Indices:
    """The unit points, their sum, and a point that every field automorphism moves."""
    unit = vectors.unit
    points = [*unit, unit.sum()] if vectors.q > 2 else [*unit]
    if vectors.q > vectors.p and len(unit) > 1:
        points.append(unit[1] + vectors.p * unit[0])  # the element numbered p generates the field
    return np.array(points, np.int64)


def order_at_least(vectors: Vectors, generators: Array, limit: float) -> tuple[int, bool]:
    """A lower bound on the order modulo scalars, and whether it is exact.

    It is, unless it passes the limit or the orbits are too long to hold.
    """
    base, identity = _base(vectors), vectors.basis
    room = 2 * min(vectors.q ** len(vectors.unit) // (vectors.q - 1), 2**12) + len(base)
    while True:
        most_generators = min(room // 8 + 16, _MAX_GENERATORS)
        chain = _Chain(
            base,
            nodes=np.empty((room, 4), np.int64),
            carriers=np.empty((room, 2, len(identity)), np.int64),
            generators=np.empty((most_generators, 2, len(identity)), np.int64),
            reach=np.empty((most_generators, 2), np.int64),
            keys=np.zeros(table_length(room), np.int64),
            node_in_slot=np.empty(table_length(room), np.int32),
            lengths=np.zeros(len(base), np.int64),
            counts=np.zeros(2, np.int64),
            scratch=np.empty((2, len(identity)), np.int64),
        )
        status = _complete(vectors, chain, generators, identity.copy(), float(limit))
        if status != _FULL or room >= _MAX_NODES:
            return math.prod(chain.lengths.tolist()), status == _DONE
        room = min(8 * room, _MAX_NODES)


def group_order(vectors: Vectors, generators: Array, limit: float = math.inf) -> int | None:
    """The order modulo scalars, if `order_at_least` finds it."""
    order, is_exact = order_at_least(vectors, generators, limit)
    return order if is_exact else None
