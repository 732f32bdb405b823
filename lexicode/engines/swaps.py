"""Local search: enlarging a code by exchanging words.

Each sweep over the candidates hides a random share of the words from the cover. What then passes the sieve
is blocked by hidden words only, and mostly by few: these are the proposals. One that nothing blocks is added.
One that a single word blocks may replace it. One that two words block replaces them now and then, less often
as the budget runs out.

Every random choice is a hash of the seed, the sweep and an index. So the words, the sweep and the position
are the whole state, and a resumed run repeats an unbroken one.
"""

import math
from typing import NamedTuple

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, unsigned
from lexicode.codes.mrd import cells_clear_of_mrd
from lexicode.codes.parameters import face_dimension
from lexicode.engines.chunks import next_chunk
from lexicode.engines.cursor import Cursor, move_cursor, new_cursor
from lexicode.engines.faces import FaceMap, face_count, face_map, face_map_bytes
from lexicode.engines.sieve import new_workspace, sieve
from lexicode.engines.simd import clear_bit, lowest_one, new_bitmap, set_bit
from lexicode.grassmannian.cell_table import CellTable
from lexicode.grassmannian.order import Order, table_of
from lexicode.grassmannian.shape import Shape

_CHUNK = 2**22
P = dict(hide=0.3, swap=0.5, p0=1e-2, p1=1e-4)


class Roster(NamedTuple):
    """The movable words, in slots 1 to `size[0]`."""

    size: Indices
    word: Indices  # [slot]: its index
    faces: Indices  # [slot, face]
    hidden: Array  # [slot]: whether its faces are left out of the cover
    owner: Array  # [face number]: a slot, or 0
    cover: Array


class Odds(NamedTuple):
    key: int  # from the random seed and the sweep
    hide: float
    replace_one: float
    replace_two: float


@inline
def _uniform(key: int, index: int) -> float:
    """A number in [0, 1) that looks random: the SplitMix64 finaliser."""
    x = unsigned(key) + unsigned(index) * unsigned(0x9E3779B97F4A7C15)
    x = (x ^ x >> unsigned(30)) * unsigned(0xBF58476D1CE4E5B9)
    x = (x ^ x >> unsigned(27)) * unsigned(0x94D049BB133111EB)
    return np.int64(x >> unsigned(11)) * 2.0**-53


@inline
def _show(roster: Roster, slot: int, hidden: bool) -> None:
    if hidden != roster.hidden[slot]:
        roster.hidden[slot] = hidden
        for number in roster.faces[slot]:
            if hidden:
                clear_bit(roster.cover, number)
            else:
                set_bit(roster.cover, number)


@inline
def _place(roster: Roster, slot: int, index: int, numbers: Indices, hidden: bool) -> None:
    roster.word[slot], roster.hidden[slot] = index, hidden
    for face in range(len(numbers)):
        roster.faces[slot, face] = numbers[face]
        roster.owner[unsigned(numbers[face])] = slot


@inline
def _add(roster: Roster, index: int, numbers: Indices, odds: Odds) -> None:
    roster.size[0] += 1
    _place(roster, roster.size[0], index, numbers, True)
    _show(roster, roster.size[0], _uniform(odds.key, index) < odds.hide)


@inline
def _remove(roster: Roster, slot: int) -> None:
    """The last word moves into the slot."""
    _show(roster, slot, True)
    for number in roster.faces[slot]:
        roster.owner[unsigned(number)] = 0
    last = roster.size[0]
    roster.size[0] -= 1
    if slot != last:
        _place(roster, slot, roster.word[last], roster.faces[last], roster.hidden[last])


@inline
def _blockers(roster: Roster, numbers: Indices) -> tuple[int, int]:
    """The slots in a candidate's way, the higher first, with 0 for none; (-1, -1) if there are three."""
    one = two = 0
    for number in numbers:
        slot = np.int64(roster.owner[unsigned(number)])
        if slot and slot != one and slot != two:
            if two:
                return -1, -1
            one, two = max(one, slot), min(one, slot)
    return one, two


@kernel
def _enrol(table: CellTable, faces: FaceMap, cursor: Cursor, roster: Roster, words: Indices, odds: Odds) -> None:
    for index in words:
        move_cursor(table, faces, cursor, index)
        _add(roster, index, cursor.numbers, odds)


@kernel
def _hide_anew(roster: Roster, odds: Odds) -> None:
    for slot in range(1, roster.size[0] + 1):
        _show(roster, slot, _uniform(odds.key, roster.word[slot]) < odds.hide)


@kernel
def _try_moves(
    table: CellTable, faces: FaceMap, cursor: Cursor, roster: Roster, odds: Odds, start: int, proposals: Array, limit: int
) -> int:
    """Try up to `limit` proposals, in order. Return how many were tried."""
    steps = 0
    for word in range(len(proposals)):
        bits = proposals[word]
        while bits and steps < limit:
            index = start + 64 * word + lowest_one(bits)
            bits &= bits - 1
            steps += 1
            chance = _uniform(~odds.key, index)
            move_cursor(table, faces, cursor, index)
            one, two = _blockers(roster, cursor.numbers)
            if one < 0 or roster.word[one] == index:
                continue
            if one and chance >= (odds.replace_two if two else odds.replace_one):
                continue
            for slot in (one, two):
                if slot:
                    _remove(roster, slot)
            _add(roster, index, cursor.numbers, odds)
    return steps


class SwapEngine:
    def __init__(self, order, d, words, hold_mrd, seed):
        space = order.space
        t = face_dimension(space, d)
        self.total = space.size
        self._table = table_of(order)
        self._faces = face_map(space, self._table, t)
        self._cursor = new_cursor(self._faces)
        self._work = new_workspace(self._table, self._faces)
        self._open = cells_clear_of_mrd(order, d) if hold_mrd else np.ones(len(self._table.first), bool)
        count = face_count(space, t)
        slots = count // self._faces.total + 2
        self._roster = Roster(np.zeros(1, np.int64), np.full(slots, -1), np.zeros((slots, self._faces.total), self._faces.base.dtype), np.zeros(slots, bool), np.zeros(count, np.int32), new_bitmap(count))
        self.seed, self.sweep, self.position, self.steps, self.best = seed, 0, 0, 0, 0
        _enrol(self._table, self._faces, self._cursor, self._roster, words, self._odds(0))

    def _odds(self, spent):
        key = (self.seed * 0x2545F4914F6CDD1D + self.sweep + 1) * 0xD1342543DE82EF95 % 2**64 >> 1
        return Odds(key, P['hide'], P['swap'], P['p0'] * (P['p1'] / P['p0']) ** spent)

    def advance(self, spent):
        odds = self._odds(spent)
        start, stop = next_chunk(self._table, self._open, self.position, _CHUNK, self.total)
        proposals = new_bitmap(stop - start)
        sieve(self._table, self._faces, self._roster.cover, self._open, self._work, start, stop, True, np.array([stop - start]), proposals)
        self.steps += _try_moves(self._table, self._faces, self._cursor, self._roster, odds, start, proposals, 2**62)
        self.best = max(self.best, int(self._roster.size[0]))
        self.position = stop
        if stop == self.total:
            self.sweep, self.position = self.sweep + 1, 0
            _hide_anew(self._roster, self._odds(spent))
