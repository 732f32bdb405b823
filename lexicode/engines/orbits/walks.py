"""Orbits of a group: on the faces, and of single words."""

from typing import NamedTuple

import numpy as np

from lexicode.algebra.groups.maps import act, image
from lexicode.algebra.vectors import Vectors, each_row, reduce_rows, to_numbers
from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import scramble, table_length
from lexicode.base.jit import inline, kernel, subroutine, unsigned
from lexicode.base.simd import short_loop
from lexicode.engines.jobs import ENTRIES_PER_BATCH, Job
from lexicode.engines.orbits.geometry import Geometry, face_number, fill_face

NO_TABLE = -1


class Carriers(NamedTuple):
    """See through_points.py. If every face has a label of its own, there are none."""

    through: Geometry  # numbers only the faces through the last unit vector
    table_of: Array  # [point]
    maps: Indices  # [point]


class Items(NamedTuple):
    """The group's orbits on the faces that words may use, in the order of their first faces."""

    of_face: Array  # [face]: its item; with carriers, table by table
    first_face: Array  # [item]
    size: Array  # [item]
    carriers: Carriers


@subroutine
def carried_place(carriers: Carriers, point: int, face: Indices, carried: Indices) -> int:
    """The place of a face's label in the table of one of its points, or -1 if that has no table."""
    through = carriers.through
    number = unsigned(to_numbers(through.vectors, point))
    if carriers.table_of[number] == NO_TABLE:
        return -1
    for row in each_row(face):
        short_loop()
        carried[row] = image(through.vectors, carriers.maps[number], face[row])
    reduce_rows(through.vectors, carried)
    return carriers.table_of[number] * through.first[-1] + face_number(through, carried)


@inline
def item_of(geometry: Geometry, items: Items, face: Indices, spare: Indices) -> int:
    """It is -1 for a face that words may not use."""
    if len(items.carriers.maps):
        place = carried_place(items.carriers, face[-1], face, spare)
    else:
        place = face_number(geometry, face)
    return items.of_face[unsigned(place)] if 0 <= place < len(items.of_face) else -1


@inline
def move(vectors: Vectors, actions: Array, generator: int, rows: Indices, moved: Indices) -> None:
    for row in each_row(rows):
        short_loop()
        moved[row] = act(vectors, actions, generator, rows[row])
    reduce_rows(vectors, moved)


_FACE, _ITEMS, _AHEAD, _DONE, _SIZE = range(5)  # the progress of labelling; the last three are of one orbit


@inline
def _grow_orbit(
    geometry: Geometry, actions: Array, of_face: Array, queue: Indices, progress: Indices, moves: int
) -> int:
    """Label more of the orbit in the queue, which holds the longest and one more. Return the moves left.

    The first generator goes ahead of the others. If its order is large, it does nearly all the work on an
    orbit of the longest kind, which is complete as soon as the queue is full.
    """
    item, ahead, done, size = progress[_ITEMS], progress[_AHEAD], progress[_DONE], progress[_SIZE]
    while moves and done < size < len(queue) - 1:
        is_first = ahead < size
        source = queue[unsigned(ahead if is_first else done)]
        for generator in range(0 if is_first else 1, 1 if is_first else len(actions)):
            moved = queue[unsigned(size)]
            move(geometry.vectors, actions, generator, source, moved)
            number = unsigned(face_number(geometry, moved))
            if of_face[number] < 0:
                of_face[number] = item
                size += 1
        ahead, done, moves = ahead + is_first, done + (not is_first), moves - 1
    progress[_AHEAD], progress[_DONE], progress[_SIZE] = ahead, done, size
    return moves


@kernel
def _label_faces(geometry: Geometry, actions: Array, items: Items, queue: Indices, progress: Indices) -> None:
    """Go on for one batch, which may end inside an orbit."""
    moves = ENTRIES_PER_BATCH // 8
    for face in range(progress[_FACE], len(items.of_face)):
        item = progress[_ITEMS]
        if items.of_face[face] < 0:
            fill_face(geometry, face, queue[0])
            items.of_face[face], items.first_face[item] = item, face
            progress[_AHEAD], progress[_DONE], progress[_SIZE] = 0, 0, 1
        if progress[_SIZE]:
            moves = _grow_orbit(geometry, actions, items.of_face, queue, progress, moves)
            if not moves:
                progress[_FACE] = face
                return
            items.size[item], progress[_ITEMS], progress[_SIZE] = progress[_SIZE], item + 1, 0
    progress[_FACE] = len(items.of_face)


def face_orbits(geometry: Geometry, actions: Array, faces: int, longest: int) -> Job[Items]:
    """The orbits on the first so many faces, which the group must keep among themselves."""
    none = Carriers(geometry, np.zeros(0, np.int32), np.zeros((0, 0), np.int64))
    items = Items(np.full(faces, -1, np.int32), np.empty(faces, np.int32), np.empty(faces, np.int32), none)
    queue = np.empty((min(longest, faces) + 1, geometry.worth.shape[1]), np.int64)
    progress = np.zeros(5, np.int64)
    while progress[_FACE] < faces:
        _label_faces(geometry, actions, items, queue, progress)
        yield
    count = progress[_ITEMS]
    return Items(items.of_face, items.first_face[:count].copy(), items.size[:count].copy(), none)


class Walk(NamedTuple):
    """Room for the orbit of one word. A word's *lead face* is spanned by its first t rows."""

    words: Indices  # [place, row]
    lead_face: Indices  # [place]
    place_in: Array  # a hash table by lead face. It is never cleared: a slot counts only if `slot_of` agrees
    slot_of: Array  # [place]


def new_walk(longest: int, k: int) -> Walk:
    room = longest + 2
    return Walk(
        np.empty((room, k), np.int64),
        np.empty(room, np.int64),
        np.zeros(table_length(room), np.int32),
        np.empty(room, np.int64),
    )


@inline
def _enter(walk: Walk, length: int, face: int) -> int:
    """The place of the word that has this lead face. If there is none, the face gets the place `length`."""
    last = len(walk.place_in) - 1
    slot = scramble(face) >> 8 & last
    while walk.place_in[slot] < length and walk.slot_of[walk.place_in[slot]] == slot:
        if walk.lead_face[walk.place_in[slot]] == face:
            return walk.place_in[slot]
        slot = slot + 1 & last
    walk.place_in[slot], walk.slot_of[length], walk.lead_face[length] = length, slot, face
    return length


@subroutine
def walk_orbit(geometry: Geometry, actions: Array, walk: Walk, longest: int) -> int:
    """List the orbit of `walk.words[0]`, and return its length.

    If it is longer than `longest`, or two of its words have one lead face, return minus the words seen.
    """
    words, t = walk.words, geometry.worth.shape[1]
    _enter(walk, 0, face_number(geometry, words[0, :t]))
    done, length = 0, 1
    while done < length:
        for generator in range(len(actions)):
            moved = words[unsigned(length)]
            move(geometry.vectors, actions, generator, words[unsigned(done)], moved)
            place = _enter(walk, length, face_number(geometry, moved[:t]))
            if place < length:
                for row in each_row(moved, t):
                    short_loop()
                    if moved[row] != words[place, row]:
                        return -length
            elif length == longest:
                return -length
            else:
                length += 1
        done += 1
    return length


@kernel
def _expand(geometry: Geometry, actions: Array, walk: Walk, firsts: Indices, words: Indices) -> None:
    at = 0
    for first in firsts:
        for row in each_row(first):
            short_loop()
            walk.words[0, row] = first[row]
        for place in range(walk_orbit(geometry, actions, walk, len(walk.words) - 2)):
            for row in each_row(first):
                short_loop()
                words[at, row] = walk.words[place, row]
            at += 1


def list_good_orbits(geometry: Geometry, actions: Array, firsts: Indices, lengths: Indices) -> Indices:
    """All the words of the good orbits that have these first words and these lengths, orbit by orbit.

    It is the walk that tests an orbit, so it suits no other orbits, and no space that is too large to pack.
    """
    words = np.empty((lengths.sum(), firsts.shape[1]), np.int64)
    _expand(geometry, actions, new_walk(int(lengths.max(initial=0)), firsts.shape[1]), firsts, words)
    return words
