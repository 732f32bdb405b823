"""A pool as a packing problem: choose orbits of candidates, no two with a common face.

An orbit is usable if its own members share no face. Without a symmetry, each candidate is an orbit.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.jit import kernel, unsigned
from lexicode.engines.orbits.pool import Job, Pool, batches


class Orbits(NamedTuple):
    faces: Array  # [candidate, face]
    members: Array  # candidates, orbit by orbit
    start: Array  # [orbit]: its first place in `members`; one more entry closes the last
    users: Array  # orbits, face by face: those whose first member has the face
    users_start: Array  # [face]: its first place in `users`; one more entry closes the last


@kernel
def _collect(
    faces: Array,
    successor: Array,
    seen_by: Array,
    members: Array,
    start: Array,
    found: int,
    begin: int,
    end: int,
) -> int:
    """Add the usable orbits whose least members are in [begin, end). Return the number of orbits so far."""
    for first in range(begin, end):
        stop, member, usable = start[found], first, successor[first] >= 0
        while successor[member] >= 0:  # a visited candidate has the successor -1
            members[stop] = member
            stop += 1
            for face in faces[member, : faces.shape[1] * usable]:
                usable &= seen_by[unsigned(face)] != first
                seen_by[unsigned(face)] = first
            following = successor[member]
            successor[member], member = -1, following
        if usable:
            found += 1
            start[found] = stop
    return found


@kernel
def _file_users(orbits: Orbits, begin: int, end: int, counting: bool) -> None:
    """One of the two passes of a counting sort: count each face's users, or put them in from the back."""
    for orbit in range(begin, end):
        for face in orbits.faces[orbits.members[orbits.start[orbit]]]:
            orbits.users_start[unsigned(face)] += 1 if counting else -1
            if not counting:
                orbits.users[unsigned(orbits.users_start[unsigned(face)])] = orbit


def find_orbits(pool: Pool, successor: Array | None) -> Job[Orbits]:
    """The usable cycles of a permutation, which is used up; single candidates, if there is none."""
    count, width = pool.faces.shape
    members, start = np.arange(count, dtype=np.int32), np.arange(count + 1, dtype=np.int32)
    if successor is not None:
        seen_by, found = np.full(pool.face_total, -1, np.int32), 0
        for begin, end in batches(count, 8 * width):
            found = _collect(pool.faces, successor, seen_by, members, start, found, begin, end)
            yield
        count, start = found, start[: found + 1].copy()
    orbits = Orbits(
        pool.faces, members, start, np.empty(count * width, np.int32), np.zeros(pool.face_total + 1, np.int32)
    )
    for counting in (True, False):
        for begin, end in batches(count, width):
            _file_users(orbits, begin, end, counting)
            yield
        if counting:
            orbits.users_start.cumsum(out=orbits.users_start)
    return orbits
