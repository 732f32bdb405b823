"""Linkage: a long code from two shorter ones. It is the union of two nodes:

    the *left words*   [U | A]  for each word U of the first code, and each A in an MRD code;
    the *right words*  [B | V]  for each word V of the second code, and each B of low rank in an MRD code.

The first columns of [U | A] have rank k, and the same columns of [B | V] have rank at most k - δ, which
keeps the two kinds apart. The longest second code leaves only B = 0: that is the improved linkage of
Heinlein and Kurz. With the single word I as both codes, it is the parallel construction.
"""

from collections.abc import Callable

import numpy as np

from lexicode.algebra.echelon import rref
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError
from lexicode.codes.constructions.sizes import mrd_size
from lexicode.codes.parameters import Case
from lexicode.codes.recipes.node import FIRST, LAST, Auditor, Block, Fields, Plain, Profile, Recipe, case_text
from lexicode.codes.recipes.spaces import LowRank, MatrixSpace


def shorter_part(case: Case, fields: Fields, key: str) -> Recipe:
    part = fields.part(key)
    if part.case.k != case.k or part.case.n >= case.n:
        raise InputError(f'its "{key}" must be shorter, and have the same k')
    return part


def part_text(part: Recipe) -> str:
    return "one word" if part.size == 1 else case_text(part.case)


class LeftWords(Recipe):
    kind = "left words"

    def __init__(self, case: Case, first: Recipe) -> None:
        super().__init__(case, first)
        self.first, self._length = first, first.case.n
        self._rights = MatrixSpace.gabidulin(case.q, case.k, case.n - self._length, case.d)

    def make_blocks(self) -> list[Block]:
        return [Block((self.first, self._rights), lambda left, right: np.concatenate([left, right], axis=2))]

    def contains(self, word: Matrices) -> bool:
        left, right = np.hsplit(word, [self._length])
        return (
            bool(left.any(axis=1).all())
            and self._rights.place_of(right) is not None
            and self.first.contains(left)
        )

    def audit(self, auditor: Auditor) -> int:
        q, n, k, d = self.case
        return auditor.count(self.first, d) * auditor.mrd(q, k, n - self._length, d)

    def profile(self) -> Profile:
        return Profile.of(self.case, [(FIRST, self._length, self.case.k, self.case.k)])

    def disjoint_places(self, most: int) -> list[int]:
        """The first matrices of a Gabidulin code differ by multiplications of the field, so by rank k."""
        case = self.case
        each = min(mrd_size(case._replace(d=2 * case.k), case.n - self._length), self._rights.size, most)
        firsts = self.first.disjoint_places(-(-most // each))
        return [first * self._rights.size + right for first in firsts for right in range(each)][:most]

    def story(self) -> str:
        return "a lifted MRD code" if self._length == self.case.k else f"linkage of {part_text(self.first)}"

    def to_plain(self, number_of: Callable[[Recipe], int]) -> Plain:
        return {"part": number_of(self.first)}

    @classmethod
    def from_plain(cls, case: Case, fields: Fields) -> Recipe:
        return cls(case, shorter_part(case, fields, "part"))


class RightWords(Recipe):
    kind = "right words"

    def __init__(self, case: Case, second: Recipe, rank: int) -> None:
        super().__init__(case, second)
        self.second, self._rank, self._start = second, rank, case.n - second.case.n
        self._lefts = LowRank(case.q, case.k, self._start, case.d, rank)

    def make_blocks(self) -> list[Block]:
        def make(right: Matrices, left: Matrices) -> Matrices:
            return rref(np.concatenate([left, right], axis=2), self.case.q)

        return [Block((self.second, self._lefts), make)]

    def contains(self, word: Matrices) -> bool:
        right, left = np.hsplit(rref(np.roll(word, -self._start, axis=1), self.case.q), [self.second.case.n])
        return bool(right.any(axis=1).all()) and left in self._lefts and self.second.contains(right)

    def audit(self, auditor: Auditor) -> int:
        q, _, k, d = self.case
        return auditor.count(self.second, d) * auditor.mrd(q, k, self._start, d, self._rank)

    def profile(self) -> Profile:
        k = self.case.k
        return Profile.of(self.case, [(FIRST, self._start, 0, self._rank), (LAST, self.second.case.n, k, k)])

    def story(self) -> str:
        return f"{part_text(self.second)} beside matrices of rank up to {self._rank}"

    def to_plain(self, number_of: Callable[[Recipe], int]) -> Plain:
        return {"part": number_of(self.second), "rank": self._rank}

    @classmethod
    def from_plain(cls, case: Case, fields: Fields) -> Recipe:
        return cls(case, shorter_part(case, fields, "part"), fields.integer("rank", 0, case.k))
