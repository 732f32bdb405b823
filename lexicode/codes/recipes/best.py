"""Choosing the best recipe for a case. Only sizes are computed here; no word is made."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from lexicode.base.randomness import Random
from lexicode.codes.constructions.sizes import longest_second, most_rank
from lexicode.codes.diagrams.dimensions import TABULATED
from lexicode.codes.diagrams.skeletons import NO_COLOUR, Skeleton, search_skeleton, skeleton_of
from lexicode.codes.parameters import Case
from lexicode.codes.recipes import expurgated
from lexicode.codes.recipes.dual import Dual
from lexicode.codes.recipes.everything import Everything
from lexicode.codes.recipes.families import Cosets, Families, Spreads
from lexicode.codes.recipes.inserted import Inserted
from lexicode.codes.recipes.linkage import LeftWords, RightWords
from lexicode.codes.recipes.listed import Listed, single_word
from lexicode.codes.recipes.multilevel import Multilevel
from lexicode.codes.recipes.node import Recipe, require_recipe_length
from lexicode.codes.recipes.planes import Planes
from lexicode.codes.recipes.repeated import second_lengths
from lexicode.codes.recipes.spread_linkage import SpreadLinkage, most_disjoint_words
from lexicode.codes.recipes.union import Union
from lexicode.codes.words import Words

SkeletonPlace = tuple[Case, int]  # a case, and the length of the first code that the skeleton follows


@functools.lru_cache(maxsize=8192)
def usual_skeleton(case: Case, after: int) -> Skeleton:
    """Most effort goes to those that best recipes use: after an MRD code, or after a wide first code.

    A long code has many shorter ones to choose, and they share it.
    """
    effort = 1 / 8 if case.n > TABULATED or case.k < after < 2 * case.k else 3
    return search_skeleton(case, after, effort, Random(0))[0]


def _largest(recipes: Iterable[Recipe]) -> Recipe:
    """The first of them, if there is a tie."""
    return max(recipes, key=lambda it: it.size)


def _family_pairs(case: Case, length: int, rows: int) -> Iterator[tuple[Families, Families]]:
    """For the first `length` columns, with words of so many rows, and for the others."""
    left, right = case._replace(n=length, k=rows), case._replace(n=case.n - length, k=case.k - rows)
    for apart in range(2, case.d, 2):
        lefts: list[Families] = [Cosets(left, apart), *([Spreads(left)] if Spreads.exist(left) else [])]
        rights: list[Families] = [
            Cosets(right, case.d - apart),
            *([Spreads(right)] if Spreads.exist(right) else []),
        ]
        yield from ((one, other) for one in lefts for other in rights)


@functools.lru_cache(maxsize=4096)
def _between_blocks(case: Case, length: int, rows: int, is_coset: bool) -> Recipe:
    """Words that meet the second block in δ dimensions or more. Unless `is_coset`, the first too."""
    half = case.d // 2
    ranks = (rows, 0) if is_coset else (rows - half, case.k - rows - half)
    return _largest(Inserted(case, *pair, *ranks) for pair in _family_pairs(case, length, rows))


def _of_own_length(case: Case) -> Iterator[Recipe]:
    """The constructions that exist for one n, k and d."""
    if case[1:] == (6, 3, 4):
        yield Planes(case.q)
    if case[1:] == (7, 3, 4) and case.q <= expurgated.MAX_Q:
        in_solid = Listed(
            Words(case.space, case.d, np.eye(3, 7, 4, np.uint8)[None])
        )  # which the others meet in a point at most
        yield Union(case, expurgated.Expurgated(case.q), in_solid)


class Catalogue:
    """The best recipe of each case, given some codes that may serve as parts and some skeletons."""

    def __init__(
        self, parts: Iterable[Recipe] = (), skeletons: Mapping[SkeletonPlace, Skeleton] = {}
    ) -> None:
        self._parts, self._skeletons = list(parts), skeletons
        self._best: dict[Case, Recipe] = {}

    def skeleton(self, place: SkeletonPlace) -> Skeleton:
        return self._skeletons[place] if place in self._skeletons else usual_skeleton(*place)

    def _given(self, case: Case) -> Iterator[Recipe]:
        for part in self._parts:
            if part.case == case:
                yield part
            elif part.case == case.dual():
                yield Dual(part, mirrored=True)

    def _second_lengths(self, case: Case, length: int) -> Iterable[int]:
        if case.n > TABULATED:
            return second_lengths(case, length)
        return range(case.k, longest_second(case, length) + 1)

    def _right(self, case: Case, length: int, rank: int) -> Recipe:
        return RightWords(case, self.best(case._replace(n=length)), rank)

    def _with_levels(self, case: Case, left: LeftWords) -> Iterator[Recipe]:
        """Then a skeleton; or those of its vectors that leave room for right words, and those words."""
        length, half = left.first.case.n, case.d // 2
        skeleton = self.skeleton((case, length))
        if len(skeleton.vectors):
            yield Union(case, left, Multilevel(case, skeleton))
        for second in self._second_lengths(case, length):
            pivots = skeleton.pivots_before(case.n - second)
            for rank in (0, *range(half, most_rank(case, length, second) + 1)):
                if (is_kept := pivots >= rank + half).any():
                    yield Union(
                        case, left, Multilevel(case, skeleton.only(is_kept)), self._right(case, second, rank)
                    )

    def _with_blocks(self, case: Case, left: LeftWords) -> Iterator[Recipe]:
        """Then right words and inserted words; or the coset construction and any right words that fit."""
        (_, n, k, d), length = case, left.first.case.n
        if n - length < k or k < d:
            return
        inserted = _largest(
            _between_blocks(case, length, rows, False) for rows in range(d // 2, k - d // 2 + 1)
        )
        yield Union(case, left, self._right(case, n - length, k - d // 2), inserted)
        coset = _between_blocks(case, length, k - d // 2, True)
        for overlap in range(k - d + 1):
            yield Union(case, left, coset, self._right(case, n - length + overlap, k - d - overlap))

    def _linkages(self, case: Case, left: LeftWords) -> Iterator[Recipe]:
        (_, n, k, d), length = case, left.first.case.n
        yield left
        for second in self._second_lengths(case, length):
            yield Union(case, left, self._right(case, second, most_rank(case, length, second)))
        if d == 2 * k:  # the words are disjoint, and nothing below has ever passed linkage
            return
        if length == k or n <= TABULATED:
            yield from self._with_levels(case, left)
        yield from self._with_blocks(case, left)
        if n - length == k < length:
            places = left.first.disjoint_places(most_disjoint_words(case))
            yield SpreadLinkage(case, left.first, self.best(case._replace(n=2 * k)), places)

    def _choose(self, case: Case) -> Recipe:
        _, n, k, d = case
        if d > 2 * case.working().k:
            return single_word(case)
        require_recipe_length(case)
        if case != case.working():
            return _largest([Dual(self.best(case.working()), mirrored=True), *self._given(case)])
        if d == 2:
            return Everything(case)
        best = _largest([single_word(case), *_of_own_length(case), *self._given(case)])
        for length in range(k, n):
            # Left words are most of any good code. They need both blocks wide enough, or a given first code.
            is_wide = length == k or 2 * k <= length <= n - k
            if is_wide or any(part.case.n <= length for part in self._parts):
                left = LeftWords(case, self.best(case._replace(n=length)))
                if length == k or 2 * left.size > best.size:
                    best = _largest([best, *self._linkages(case, left)])
        return best

    def best(self, case: Case) -> Recipe:
        if case not in self._best:
            self._best[case] = self._choose(case)
        return self._best[case]


def multilevel_code(case: Case) -> Recipe:
    """The multilevel construction alone: the vector of a lifted MRD code, and the usual skeleton after it."""
    if case.d == 2 or case.d > 2 * case.working().k:
        return FROM_NOTHING.best(case)
    if case != case.working():
        return Dual(multilevel_code(case.working()), mirrored=True)
    vectors, colours, _ = usual_skeleton(case, case.k)
    first = np.array([2**case.k - 1], np.uint64)
    return Multilevel(case, skeleton_of(case, np.concatenate([first, vectors]), np.r_[NO_COLOUR, colours]))


def skeleton_places(recipe: Recipe) -> list[SkeletonPlace]:
    """Those that a recipe of a catalogue uses, from its root down."""
    unions = [it for it in reversed(recipe.nodes()) if isinstance(it, Union)]
    return [
        (union.case, union.parts[0].first.case.n)
        for union in unions
        if isinstance(union.parts[0], LeftWords) and any(isinstance(it, Multilevel) for it in union.parts)
    ]


FROM_NOTHING = Catalogue()


def catalogue_of(parts: Sequence[Recipe]) -> Catalogue:
    """With no parts it is the shared one, which has its choices already."""
    return Catalogue(parts) if parts else FROM_NOTHING
