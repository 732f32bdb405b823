"""The moves of the local search. A move puts one orbit in and takes out those in its way.

For every orbit we keep its *gain*: its size less the sizes of the chosen orbits that block it. A move
updates only the orbits that share a face with it, so the useful moves are always at hand, however rare.
A move that gains is taken first. Otherwise it is an even swap: of a few, the one left alone for longest,
which keeps the search from undoing its last moves. Now and then it is a *kick*, which loses up to one orbit.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, signed, subroutine, unsigned
from lexicode.engines.orbits.cycles import Orbits

_GAINING, _EVEN, _CHOSEN, _PEAK = range(4)  # the lists
_GAIN, _STAMP = range(2)
_TAKEN = -(2**30)  # added to the gain of a chosen orbit
_SAMPLES = 8  # more would always pick the same few swaps; fewer would undo moves
_TENURE = 2  # an orbit cannot come back within this many moves, unless that makes a new peak
_KICK_TRIES = 2**10  # after these, the least harmful one seen will do


class Packing(NamedTuple):
    owner: Array  # [face]: the chosen orbit that has it, or -1
    standing: Array  # [orbit]: its gain and the stamp of its last update, in one cache line
    moved: Array  # [orbit]: the move that last put it in or took it out
    lists: Array  # [list]: orbits, in no order
    place: Array  # [orbit]: where it is in its list
    lengths: Indices  # [list]
    counters: Indices  # the number of words chosen, and the last stamp


def new_packing(orbits: Orbits) -> Packing:
    """Nothing chosen."""
    count = len(orbits.start) - 1
    standing = np.zeros((count, 2), np.int32)
    standing[:, _GAIN] = np.diff(orbits.start)
    owner = np.full(len(orbits.users_start), -1, np.int32)
    moved, place = np.zeros((2, count), np.int32)
    packing = Packing(
        owner,
        standing,
        moved,
        np.zeros((4, count), np.int32),
        place,
        np.zeros(4, np.int64),
        np.zeros(2, np.int64),
    )
    restart(packing)
    return packing


def restart(packing: Packing) -> None:
    """Forget the history, so that the next moves depend on the chosen orbits alone."""
    gain = np.ascontiguousarray(packing.standing[:, _GAIN])
    for which, belongs in enumerate((gain > 0, gain == 0, gain < _TAKEN // 2)):
        orbits = belongs.nonzero()[0]
        packing.lengths[which] = len(orbits)
        packing.lists[which, : len(orbits)], packing.place[orbits] = orbits, np.arange(len(orbits))
    packing.moved[:] = packing.standing[:, _STAMP] = packing.counters[1] = 0


def chosen(packing: Packing, at_peak: bool = False) -> Array:
    """The orbits chosen now, or at the peak that `make_moves` last reported."""
    which = _PEAK if at_peak else _CHOSEN
    return packing.lists[which, : packing.lengths[which]]


@inline
def _random(key: int, draw: int, below: int) -> int:
    """A number in [0, below) that looks random: the SplitMix64 finaliser. `below` is less than 2**31."""
    x = unsigned(key) + unsigned(draw) * unsigned(0x9E3779B97F4A7C15)
    x = (x ^ x >> unsigned(30)) * unsigned(0xBF58476D1CE4E5B9)
    x = (x ^ x >> unsigned(27)) * unsigned(0x94D049BB133111EB)
    return signed(x >> unsigned(32)) * below >> 32


@inline
def _relist(packing: Packing, orbit: int, old: int, new: int) -> None:
    """Move an orbit from one list to another; -1 is no list."""
    if old >= 0:
        packing.lengths[old] -= 1
        last, place = packing.lists[old, packing.lengths[old]], packing.place[orbit]
        packing.lists[old, place], packing.place[last] = last, place
    if new >= 0:
        packing.lists[new, packing.lengths[new]], packing.place[orbit] = orbit, packing.lengths[new]
        packing.lengths[new] += 1


@inline
def _list_for(gain: int) -> int:
    return _GAINING if gain > 0 else _EVEN if gain == 0 else _CHOSEN if gain < _TAKEN // 2 else -1


@subroutine
def _toggle(orbits: Orbits, packing: Packing, orbit: int, put_in: bool) -> None:
    """Choose an orbit that nothing blocks, or drop a chosen one."""
    standing, members = packing.standing, orbits.members[orbits.start[orbit] : orbits.start[orbit + 1]]
    change = -len(members) if put_in else len(members)
    packing.counters[0] -= change
    packing.counters[1] += 1
    stamp, before = packing.counters[1], standing[orbit, _GAIN]
    standing[orbit, _GAIN], standing[orbit, _STAMP] = before + (_TAKEN if put_in else -_TAKEN), stamp
    _relist(packing, orbit, _list_for(before), _list_for(standing[orbit, _GAIN]))
    for member in members:
        for face in orbits.faces[member]:
            packing.owner[unsigned(face)] = orbit if put_in else -1
            for at in range(unsigned(orbits.users_start[face]), unsigned(orbits.users_start[face + 1])):
                user = unsigned(orbits.users[at])
                gain = standing[user, _GAIN]
                if standing[user, _STAMP] != stamp:  # each user once, however many faces it shares
                    standing[user, _GAIN], standing[user, _STAMP] = gain + change, stamp
                    if max(gain, gain + change) >= 0:
                        _relist(packing, signed(user), _list_for(gain), _list_for(gain + change))


@subroutine
def _pick(packing: Packing, key: int, move: int, peak: int, kick: bool, largest: int) -> int:
    """The orbit to put in at this move, or -1 if all are chosen."""
    gain, moved, best = packing.standing[:, _GAIN], packing.moved, -1
    for draw in range(min(packing.lengths[_GAINING], _SAMPLES)):
        orbit = packing.lists[_GAINING, _random(key, draw, packing.lengths[_GAINING])]
        allowed = moved[orbit] < move - _TENURE or packing.counters[0] + gain[orbit] > peak
        if allowed and (best < 0 or gain[orbit] > gain[best]):
            best = orbit
    if best < 0 and not kick and packing.lengths[_EVEN]:
        for draw in range(_SAMPLES):
            orbit = packing.lists[_EVEN, _random(key, _SAMPLES + draw, packing.lengths[_EVEN])]
            if moved[orbit] < move - _TENURE and (best < 0 or moved[orbit] < moved[best]):
                best = orbit
    if best < 0:
        for draw in range(_KICK_TRIES):
            orbit = _random(key, 2 * _SAMPLES + draw, len(gain))
            if gain[orbit] > (gain[best] if best >= 0 else _TAKEN // 2):
                best = orbit
                if gain[orbit] >= -largest:
                    break
    return best


@inline
def _note_peak(packing: Packing) -> int:
    packing.lengths[_PEAK] = packing.lengths[_CHOSEN]
    for i in range(packing.lengths[_CHOSEN]):
        packing.lists[_PEAK, i] = packing.lists[_CHOSEN, i]
    return packing.counters[0]


@kernel
def choose(orbits: Orbits, packing: Packing, free_orbits: Array) -> None:
    """Put in orbits that are known to share no face."""
    for orbit in free_orbits:
        _toggle(orbits, packing, signed(orbit), True)


@kernel
def make_moves(
    orbits: Orbits, packing: Packing, key: int, moves: int, kick_rate: float, largest: int, peak: int
) -> int:
    """Make this many moves. Return the most words that were chosen at once, or `peak` if that is more."""
    for move in range(_TENURE + 1, _TENURE + 1 + moves):
        kick = _random(key, 2 * move, 2**30) < kick_rate * 2**30
        move_key = key ^ _random(key, 2 * move + 1, 2**30) << 32 ^ move
        orbit = _pick(packing, move_key, move, max(peak, packing.counters[0]), kick, largest)
        if orbit < 0:
            continue
        if packing.standing[orbit, _GAIN] < 0 and packing.counters[0] > peak:
            peak = _note_peak(packing)
        # The faces of every member are cleared, so the code is valid whatever the permutation was.
        for member in orbits.members[orbits.start[orbit] : orbits.start[orbit + 1]]:
            for face in orbits.faces[member]:
                blocker = signed(packing.owner[face])
                if blocker >= 0:
                    _toggle(orbits, packing, blocker, False)
                    packing.moved[blocker] = move
        _toggle(orbits, packing, orbit, True)
        packing.moved[orbit] = move
    return _note_peak(packing) if packing.counters[0] > peak else peak
