"""The packing problem of a group, built without walking the Grassmannian.

Its items are the group's orbits on faces. Its sets are the *good* orbits of words, those that are codes.
A good orbit takes every face of each item that it meets, and its weight is its length.

Every orbit has a word through the first face of its least item. So only the words through each item's first
face are tried, and one is dropped as soon as it shows a lesser item.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lexicode.algebra.groups.maps import actions_of
from lexicode.algebra.vectors import each_row, reduce_rows
from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import scramble, table_length
from lexicode.base.jit import inline, kernel, signed, unsigned
from lexicode.base.simd import short_loop
from lexicode.codes.parameters import Case
from lexicode.engines.jobs import ENTRIES_PER_BATCH, Job, batches
from lexicode.engines.orbits.costs import labelling_work, problem_bytes, tables_of, trying_work
from lexicode.engines.orbits.geometry import (
    Geometry,
    census,
    fill_extensions,
    fill_face,
    fill_span,
    geometry_of,
)
from lexicode.engines.orbits.orbit_code import OrbitCode, Symmetry, indices_of
from lexicode.engines.orbits.through_points import orbits_through_points
from lexicode.engines.orbits.walks import Items, Walk, face_orbits, item_of, new_walk, walk_orbit
from lexicode.engines.packing.problem import MAX_ENTRIES, Problem, items_of, new_problem, users_of

# The counters of `_Found`. `_EARLIER` is the number of sets that were found through earlier faces.
_ANCHOR, _EXTENSION, _SETS, _EARLIER, _WALKED = range(5)
_FIRST_ROOM = 2**10  # sets


class _Tally(NamedTuple):
    """The items of one word, and room to find them."""

    items: Array  # the distinct ones come first
    faces_in: Array  # [item]: how many of the word's faces it has; zero between words
    span: Indices
    face: Indices
    spare: Indices


class _Room(NamedTuple):
    anchor: Indices  # the rows of an item's first face
    extensions: Indices
    kept: (
        Array  # a hash table of the sets that were found through this face; earlier ones count as empty slots
    )
    walk: Walk  # its first word is the one in hand


class _Found(NamedTuple):
    """The good orbits so far, with room for more."""

    firsts: Array  # [set, row]
    weight: Array
    start: Array  # as in a `Problem`
    items: Array
    counters: Indices


class OrbitProblem(NamedTuple):
    problem: Problem
    firsts: Array  # [set, row]: a word of each orbit
    items: Items
    work: int  # that building it took


class TooLarge(Exception):
    """A problem outgrew its allowance, as one with many short orbits can."""


class Allowance(NamedTuple):
    work: float
    memory: float


@inline
def _count_items(geometry: Geometry, items: Items, word: Indices, least: int, tally: _Tally) -> int:
    """Tally the word's items, and return their number; zero if one is below `least`, or is not to be used."""
    fill_span(geometry.vectors, word, tally.span)
    distinct = 0
    for face in range(len(geometry.combinations)):
        for row in each_row(tally.face):
            short_loop()
            tally.face[row] = tally.span[unsigned(geometry.combinations[face, row])]
        item = item_of(geometry, items, tally.face, tally.spare)
        if item < least:
            _clear(tally, distinct)
            return 0
        tally.items[unsigned(distinct)] = item
        distinct += tally.faces_in[unsigned(item)] == 0
        tally.faces_in[unsigned(item)] += 1
    return distinct


@inline
def _clear(tally: _Tally, distinct: int) -> None:
    for item in tally.items[:distinct]:
        tally.faces_in[unsigned(item)] = 0


@inline
def _length_if_good(items: Items, tally: _Tally, distinct: int) -> int:
    """The length that the word's orbit has if it is good; zero if it cannot be.

    A good orbit has each face of an item once. So if the word has c faces in an item of size f, the length
    is f / c, whichever item that is. An orbit that is not good is longer.
    """
    length = items.size[tally.items[0]] // tally.faces_in[tally.items[0]]
    for item in tally.items[:distinct]:
        if length * tally.faces_in[unsigned(item)] != items.size[unsigned(item)]:
            return 0
    return length


@inline
def _keep(found: _Found, word: Indices, length: int, items: Array) -> None:
    s = found.counters[_SETS]
    at = found.start[s]
    found.weight[s], found.start[s + 1] = length, at + len(items)
    for row in each_row(word):
        short_loop()
        found.firsts[s, row] = word[row]
    for i in range(len(items)):
        found.items[at + i] = items[i]
    found.counters[_SETS] = s + 1


@inline
def _slot_if_new(found: _Found, kept: Array, tally: _Tally, distinct: int) -> int:
    """An empty slot for the tallied set, or -1 if a set with the very same items is kept already."""
    key, last = 0, len(kept) - 1
    for item in tally.items[:distinct]:
        key += scramble(item)
    slot = key >> 8 & last
    while kept[slot] >= found.counters[_EARLIER]:
        first, end, shared = found.start[kept[slot]], found.start[kept[slot] + 1], 0
        while first + shared < end and tally.faces_in[unsigned(found.items[first + shared])]:
            shared += 1
        if shared == distinct == end - first:
            return -1
        slot = slot + 1 & last
    return slot


@kernel
def _find_good_orbits(
    geometry: Geometry,
    actions: Array,
    order: int,
    items: Items,
    anchors: int,
    tally: _Tally,
    room: _Room,
    found: _Found,
) -> None:
    """Go on from the anchor and the extension in the counters, for one batch or until `found` is full."""
    counters, word, t = found.counters, room.walk.words[0], len(room.anchor)
    work, pivots = 0, -1
    while counters[_ANCHOR] < anchors:
        item = counters[_ANCHOR]
        before, pivots = pivots, fill_face(geometry, signed(items.first_face[item]), room.anchor)
        if pivots != before:
            fill_extensions(geometry, pivots, room.extensions)
        if not counters[_EXTENSION]:
            counters[_EARLIER] = counters[_SETS]
        for extension in range(counters[_EXTENSION], len(room.extensions)):
            if counters[_SETS] == len(found.weight) or work > 4 * ENTRIES_PER_BATCH:
                counters[_EXTENSION] = extension
                return
            work += len(tally.span)
            for row in each_row(room.anchor):
                short_loop()
                word[row] = room.anchor[row]
            for row in each_row(word, t):
                short_loop()
                word[row] = room.extensions[extension, signed(row) - t]
            reduce_rows(geometry.vectors, word)
            distinct = _count_items(geometry, items, word, item, tally)
            length = _length_if_good(items, tally, distinct) if distinct else 0
            slot = _slot_if_new(found, room.kept, tally, distinct) if length else -1
            _clear(tally, distinct)
            if slot < 0:  # one orbit is enough for each set of items
                continue
            if length < order:  # no orbit is longer than the order, so that length needs no walk
                walked = walk_orbit(geometry, actions, room.walk, length)
                counters[_WALKED] += abs(walked)
                work += 8 * abs(walked)
                if walked != length:
                    continue
            room.kept[slot] = counters[_SETS]
            work += 4 * distinct
            _keep(found, word, length, tally.items[:distinct])
        counters[_ANCHOR], counters[_EXTENSION] = item + 1, 0


def _new_tally(case: Case, geometry: Geometry, items: Items) -> _Tally:
    return _Tally(
        np.zeros(len(geometry.combinations), np.int32),
        np.zeros(len(items.size), np.int32),
        np.zeros(2 * case.q ** (case.k - 1), np.int64),
        *np.zeros((2, case.t), np.int64),
    )


def _with_room(found: _Found, sets: int, faces_per_word: int) -> _Found:
    def longer(array: Array, length: int) -> Array:
        copy = np.empty((length, *array.shape[1:]), array.dtype)
        copy[: len(array)] = array
        return copy

    sets = min(sets, MAX_ENTRIES // faces_per_word)
    lengths = (sets, sets, sets + 1, sets * faces_per_word)
    firsts, weight, start, items = map(longer, found[:4], lengths)
    return _Found(firsts, weight, start, items, found.counters)


def orbit_problem(
    case: Case, symmetry: Symmetry, beside_mrd: bool, allowance: Allowance
) -> Job[OrbitProblem]:
    """The group's problem. Beside an MRD code, the group must map the special subspace to itself."""
    geometry, counts, order = geometry_of(case), census(case, beside_mrd), symmetry.order
    actions = actions_of(geometry.vectors, symmetry.generators)
    if orbits := tables_of(case, symmetry, beside_mrd):
        items = yield from orbits_through_points(case, geometry, symmetry, orbits)
    else:
        items = yield from face_orbits(geometry, actions, counts.faces, order)
    anchors, longest = int(np.searchsorted(items.first_face, counts.anchors)), int(items.size.max())
    work = labelling_work(case, symmetry, beside_mrd) + trying_work(counts, anchors, bool(orbits))
    if work > allowance.work:
        raise TooLarge
    room = _Room(
        anchor=np.empty(case.t, np.int64),
        extensions=np.empty(geometry.quotients.shape[:2], np.int64),
        kept=np.full(table_length(counts.words_per_face), -1, np.int32),
        walk=new_walk(longest, case.k),
    )
    tally, counters, none = _new_tally(case, geometry, items), np.zeros(5, np.int64), np.zeros(0, np.int32)
    found = _Found(np.empty((0, case.k), np.int32), none, np.zeros(1, np.int32), none, counters)
    while counters[_ANCHOR] < anchors:
        if counters[_SETS] == len(found.weight):
            found = _with_room(found, 2 * len(found.weight) + _FIRST_ROOM, counts.faces_per_word)
        _find_good_orbits(geometry, actions, order, items, anchors, tally, room, found)
        sets = int(counters[_SETS])
        if problem_bytes(counts, sets) > allowance.memory or sets == MAX_ENTRIES // counts.faces_per_word:
            raise TooLarge
        yield
    sets = int(counters[_SETS])
    firsts, weight, start = found.firsts[:sets], found.weight[:sets], found.start[: sets + 1]
    members = found.items[: start[-1]].copy()
    del found
    problem = yield from new_problem(weight, members, start, len(items.size))
    return OrbitProblem(problem, firsts, items, work + 10 * len(members) + 80 * int(counters[_WALKED]))


@kernel
def _adopt(
    geometry: Geometry, built: OrbitProblem, words: Indices, tally: _Tally, taken: Array, chosen: Array
) -> None:
    problem = built.problem
    for i in range(len(words)):
        distinct = _count_items(geometry, built.items, words[i], signed(0), tally)
        is_free = distinct > 0
        for item in tally.items[:distinct]:
            is_free &= not taken[item]
        if is_free:
            for place in users_of(problem, tally.items[0]):
                s, shared = problem.users[place], 0
                for at in items_of(problem, s):
                    shared += tally.faces_in[problem.items[at]] > 0
                if shared == distinct == problem.start[s + 1] - problem.start[s]:
                    chosen[s] = True
                    for item in tally.items[:distinct]:
                        taken[item] = True
        _clear(tally, distinct)


def sets_of_words(case: Case, built: OrbitProblem, parts: Iterable[Indices]) -> Job[Array]:
    """Which sets stand for the orbits of these words. One that is bad, or meets an earlier one, has none."""
    geometry = geometry_of(case)
    tally, taken = _new_tally(case, geometry, built.items), np.zeros(len(built.items.size), bool)
    chosen = np.zeros(len(built.firsts), bool)
    for words in parts:
        for begin, end in batches(len(words), 4 * len(geometry.combinations)):
            _adopt(geometry, built, words[begin:end], tally, taken, chosen)
            yield
    return chosen


def code_of_sets(
    case: Case, built: OrbitProblem, symmetry: Symmetry, sets: Array, story: tuple[str, ...]
) -> OrbitCode:
    return OrbitCode(
        symmetry, indices_of(case, built.firsts[sets]), story, built.problem.weight[sets].astype(np.int64)
    )
