"""The search for a *skeleton*: identifying vectors at Hamming distance d or more, with large fillings.

A vector that starts with a ones and then w zeros has a block of a x w dots in its top left. If a < δ, a
filling loses little or nothing without them, and they are called *pending*. They may then be fixed to a
*colour*, which is a matrix of a Gabidulin code of rank distance a. Two vectors of different colours may be 2a
closer (Trautmann and Rosenthal; Silberstein and Trautmann).

A vector is worth q**dimension, so the first few decide. The search fixes them one after another. At each
stage it tries many random greedy ways to go on, among the best of the vectors that are left. Work is counted
and never timed, so the result is the same on every machine.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.hashing import draw_below
from lexicode.base.jit import inline, kernel, signed, unsigned
from lexicode.base.randomness import Random
from lexicode.codes.diagrams.dimensions import TABULATED, dimensions
from lexicode.codes.parameters import Case

NO_COLOUR = -1
_MOST_LONG_VECTORS = 2**14  # the candidates, past the length at which all are tried
_STAGES = 20  # after these, the rest is greedy
_LOOKAHEAD = 24  # a stage looks among enough vectors that so many can be chosen
_WORK_PER_STAGE = 10**6  # comparisons of two vectors
_TRIES_PER_STAGE = 200


class Skeleton(NamedTuple):
    vectors: Array  # uint64
    colours: Array
    dimensions: Array  # of their fillings

    def size(self, q: int) -> int:
        return sum(
            count * q**dimension for dimension, count in enumerate(np.bincount(self.dimensions).tolist())
        )

    def pivots_before(self, column: int) -> Array:
        return np.bitwise_count(self.vectors & np.uint64((1 << column) - 1)).astype(np.int64)

    def only(self, kept: Array) -> "Skeleton":
        return Skeleton(*(it[kept] for it in self))


def pending_shape(case: Case) -> tuple[int, int]:
    """The rows and columns of the block. It ends with column k, where a lifted MRD code's pivots do."""
    rows = max(min(case.k - case.d // 2, case.d // 2 - 1), 0)
    return rows, case.k - rows


def filled_vectors(case: Case, vectors: Array, colours: Array) -> Array:
    """The vectors whose diagrams are those of these, less any pending dots."""
    rows, columns = pending_shape(case)
    ones = np.uint64((1 << rows) - 1)
    return np.where(colours == NO_COLOUR, vectors, vectors ^ ones ^ ones << np.uint64(columns))


def skeleton_of(case: Case, vectors: Array, colours: Array) -> Skeleton:
    return Skeleton(
        vectors, colours, dimensions(*case[:3], case.d // 2, filled_vectors(case, vectors, colours))
    )


def _combinations(members: range, count: int) -> Array:
    return np.array(list(itertools.combinations(members, count)), np.uint64).reshape(-1, count)


@functools.lru_cache(maxsize=4)
def _vectors(n: int, k: int) -> Array:
    """All of them or, if they are long, those with few runs of ones."""
    if n <= TABULATED:
        return np.flatnonzero(np.bitwise_count(np.arange(2**n)) == k).astype(np.uint64)
    found, one = [np.zeros(0, np.uint64)], np.uint64(1)
    for runs in range(1, k + 1):
        if runs > 2 and math.comb(k - 1, runs - 1) * math.comb(n - k + 1, runs) > _MOST_LONG_VECTORS:
            break
        starts = np.array([(0, *it, k) for it in itertools.combinations(range(1, k), runs - 1)], np.uint64)
        ones = (one << starts[:, 1:]) - (one << starts[:, :-1])  # [choice of lengths, run], before any zeros
        found.append((ones[:, None] << _combinations(range(n - k + 1), runs)).sum(axis=2).ravel())
    return np.concatenate(found)


@functools.lru_cache(maxsize=4)
def _candidates(case: Case) -> Skeleton:
    """The largest fillings first. Those that may have a colour stand twice, once with the colour 0."""
    vectors, (rows, _) = _vectors(case.n, case.k), pending_shape(case)
    pending = vectors[vectors & np.uint64((1 << case.k) - 1) == (1 << rows) - 1] if rows else vectors[:0]
    colours = np.repeat([0, NO_COLOUR], [len(pending), len(vectors)])
    candidates = skeleton_of(case, np.concatenate([pending, vectors]), colours)
    return candidates.only(np.argsort(-candidates.dimensions, kind="stable"))


class _Rules(NamedTuple):
    d: int
    d_of_two_colours: int
    colours: int


class _Choice(NamedTuple):
    """Places among the candidates, and their colours."""

    places: Array
    colours: Array


@inline
def _apart(one: int, other: int) -> int:
    """The Hamming distance. The compiler makes one instruction of this."""
    x = unsigned(one ^ other)
    x -= x >> unsigned(1) & unsigned(0x5555555555555555)
    x = (x & unsigned(0x3333333333333333)) + (x >> unsigned(2) & unsigned(0x3333333333333333))
    x = x + (x >> unsigned(4)) & unsigned(0x0F0F0F0F0F0F0F0F)
    return signed(x * unsigned(0x0101010101010101) >> unsigned(56))


@inline
def _free_colour(pool: Skeleton, rules: _Rules, choice: _Choice, count: int, place: int) -> int:
    """The least that no close vector has. It may be past the last."""
    colour = at = 0
    while at < count:
        is_same = choice.colours[at] == colour
        if is_same and _apart(pool.vectors[choice.places[at]], pool.vectors[place]) < rules.d:
            colour, at = colour + 1, 0
        else:
            at += 1
    return colour


@inline
def _keep_compatible(pool: Skeleton, rules: _Rules, left: Array, length: int, place: int) -> int:
    vector, kept = pool.vectors[place], 0
    if_coloured = rules.d if pool.colours[place] == NO_COLOUR else rules.d_of_two_colours
    for at in range(length):
        other = unsigned(left[unsigned(at)])
        left[unsigned(kept)] = other
        least = rules.d if pool.colours[other] == NO_COLOUR else if_coloured
        kept += _apart(vector, pool.vectors[other]) >= least
    return kept


@inline
def _draw_place(pool: Skeleton, left: Array, length: int, key: int, boldness: int) -> int:
    """One of the best that are left. With a chance of `boldness` in 16, they may be a little worse."""
    slack = 1 + draw_below(key, 2) if draw_below(key + 1, 16) < boldness else 0
    ties = 1
    while ties < length and pool.dimensions[left[ties]] >= pool.dimensions[left[0]] - slack:
        ties += 1
    return draw_below(key + 2, ties)


@kernel
def _go_on(
    pool: Skeleton, rules: _Rules, left: Array, choice: _Choice, counts: tuple[int, int, int], key: int
) -> tuple[int, int, int]:
    """Choose from `left`, which is overwritten. Return the number chosen, the number left, and the work.

    `counts` has the number of chosen vectors that `left` suits already, the number that are chosen, and the
    most to choose. The key 0 always takes the first that is left, and any other draws.
    """
    (suited, count, most), length, work = counts, len(left), 0
    boldness = draw_below(key, 3) * 2
    for at in range(suited, count):
        work, length = work + length, _keep_compatible(pool, rules, left, length, choice.places[at])
    while length and count < most:
        key += 3 if key else 0
        at = _draw_place(pool, left, length, key, boldness) if key else 0
        place = left[at]
        colour = (
            NO_COLOUR if pool.colours[place] == NO_COLOUR else _free_colour(pool, rules, choice, count, place)
        )
        work += length + count
        if colour < rules.colours:
            choice.places[count], choice.colours[count], count = place, colour, count + 1
            length = _keep_compatible(pool, rules, left, length, place)
        else:
            length -= 1
            for later in range(at, length):
                left[later] = left[later + 1]
    return count, length, work


class _Search:
    def __init__(self, case: Case, pool: Skeleton, random: Random) -> None:
        rows, columns = pending_shape(case)
        self._pool, self._random, self._q = pool, random, case.q
        self._rules = _Rules(case.d, case.d - 2 * rows, min(case.q**columns, 2**20))
        self._left = np.arange(len(pool.vectors), dtype=np.int32)  # those that suit the fixed ones
        self._best, self._trial = (_Choice(*np.zeros((2, len(self._left)), np.int32)) for _ in range(2))
        self._fixed = self._count = 0  # of `_best`
        self._worths = [case.q**it for it in range(int(pool.dimensions.max(initial=0)) + 1)]
        self.work = 0

    def _go_on(self, left: Array, choice: _Choice, given: int, most: int, key: int = 0) -> tuple[int, int]:
        count, length, work = _go_on(self._pool, self._rules, left, choice, (self._fixed, given, most), key)
        self.work += work
        return count, length

    def _worth(self, choice: _Choice, count: int) -> int:
        return sum(
            map(self._worths.__getitem__, self._pool.dimensions[choice.places[self._fixed : count]].tolist())
        )

    def _window(self) -> Array:
        """The best vectors that are left. The best choice is extended among them."""
        last = self._best.places[self._fixed : self._count].max(initial=0)
        width = max(int(self._left.searchsorted(last)) + 1, 64)
        while True:
            self._count, _ = self._go_on(
                self._left[:width].copy(), self._best, self._count, len(self._best[0])
            )
            if self._count - self._fixed >= _LOOKAHEAD or width >= len(self._left):
                return self._left[:width]
            width *= 2

    def _improve(self, effort: float) -> None:
        window, until = self._window(), self.work + effort * _WORK_PER_STAGE
        best = self._worth(self._best, self._count)
        for _ in range(int(min(effort * _TRIES_PER_STAGE, effort * 4 * len(window)))):
            key = self._random.getrandbits(60) + 1
            count, _ = self._go_on(window.copy(), self._trial, self._fixed, len(self._best[0]), key)
            if (worth := self._worth(self._trial, count)) > best:
                best, self._count, self._best, self._trial = worth, count, self._trial, self._best
            if self.work >= until:
                break

    def _fix(self, count: int) -> None:
        _, length = self._go_on(self._left, self._best, count, count)
        self._left, self._fixed = self._left[:length], count
        for trial, best in zip(self._trial, self._best, strict=True):
            trial[:count] = best[:count]

    def keep(self, kept: Skeleton) -> None:
        """Start with these vectors."""
        for at, (vector, colour, _) in enumerate(zip(*kept, strict=True)):
            is_same = (self._pool.vectors == vector) & (
                (self._pool.colours == NO_COLOUR) == (colour == NO_COLOUR)
            )
            self._best.places[at], self._best.colours[at] = is_same.argmax(), colour
        self._count = len(kept.vectors)
        self._fix(self._count)

    def result(self, effort: float) -> Skeleton:
        for _ in range(_STAGES):
            if len(self._left):
                self._improve(effort)
                self._fix(min(self._fixed + 1 + self._fixed // 4, self._count))
        count, _ = self._go_on(self._left, self._best, self._count, len(self._best[0]))
        found = self._pool.only(self._best.places[:count])._replace(
            colours=self._best.colours[:count].astype(int)
        )
        return found.only(np.argsort(-found.dimensions, kind="stable"))


def search_skeleton(
    case: Case, after: int, effort: float, random: Random, kept: Skeleton | None = None
) -> tuple[Skeleton, int]:
    """A skeleton whose vectors have δ pivots or more past the first `after` columns, and the work.

    `kept` is part of an earlier result, and stays.
    """
    candidates = _candidates(case)
    search = _Search(case, candidates.only(candidates.pivots_before(after) <= case.k - case.d // 2), random)
    if kept:
        search.keep(kept)
    return search.result(effort), search.work
