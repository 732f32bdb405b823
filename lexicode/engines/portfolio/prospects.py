"""Which cases can be searched word by word, and which of them would raise a longer code the most."""

from collections.abc import Sequence

from lexicode.algebra.counting import gaussian
from lexicode.base.machine import usable_memory
from lexicode.codes.bounds.table import bounds
from lexicode.codes.parameters import Case
from lexicode.codes.recipes.best import Catalogue
from lexicode.codes.recipes.everything import Everything
from lexicode.codes.recipes.node import Recipe
from lexicode.codes.recipes.words import bytes_to_list

MOST_SEARCHED = 2**25  # words
_MOST_IN_A_PART = 2**21  # words, all of which go into the recipe's file
_MOST_FACES = 2**31  # of all the words; the verifier takes a minute or two for so many
_HOPE = 8  # a search is hoped to close one part in so many of the gap to the upper bound


def can_search(best: Recipe, most_words: int) -> bool:
    """Whether codes like this one can be listed, numbered and verified word by word."""
    case, size = best.case.working(), best.size
    if not case.space.fits_int64 or size > most_words:
        return False
    comparisons = size * min(gaussian(case.q, case.k, case.t), size)
    return comparisons <= _MOST_FACES and bytes_to_list(case.space, size) <= usable_memory()


class _Hoped(Everything):
    """Stands for a code that is not found yet. It only ever has its size compared."""

    def __init__(self, present: Recipe) -> None:
        super().__init__(present.case)
        self._present = present

    @property
    def size(self) -> int:
        gap = bounds(*self.case).proved_upper - self._present.size
        return self._present.size + -(-gap // _HOPE)

    def disjoint_places(self, most: int) -> list[int]:
        return self._present.disjoint_places(most)


def promising_parts(case: Case, given: Sequence[Recipe]) -> list[Case]:
    """The shorter working cases in which a larger code would raise this one, by gain for each subspace."""
    catalogue, gains = Catalogue(given), {}
    for length in range(case.k + 1, case.n):
        present = catalogue.best(case._replace(n=length).working())
        if can_search(present, _MOST_IN_A_PART) and (hoped := _Hoped(present)).size > present.size:
            gains[present.case] = Catalogue([*given, hoped]).best(case).size - catalogue.best(case).size
    raising = (part for part, gain in gains.items() if gain > 0)
    return sorted(raising, key=lambda part: -(gains[part] << 64) // part.space.size)
