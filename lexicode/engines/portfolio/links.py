"""The linkage that `find` aims for, and the shorter cases, its *parts*, that it hunts for its sake."""

import functools
from typing import NamedTuple

from lexicode.codes.bounds.table import bounds
from lexicode.codes.constructions.recipes import best_recipe, second_lengths
from lexicode.codes.constructions.sizes import linkage_size
from lexicode.codes.parameters import Case


class Link(NamedTuple):
    case: Case
    parts: tuple[Case, Case]  # of the first code, and of the second

    def size(self, sizes: list[int]) -> int:
        """From codes of these sizes."""
        first, second = zip((part.n for part in self.parts), sizes, strict=True)
        return linkage_size(self.case, first, second)

    @property
    def hope(self) -> int:
        """The size if each part came half way from its construction to its upper bound, as small cases do."""
        return self.size(
            [-(-(best_recipe(part).size + bounds(*part).proved_upper) // 2) for part in self.parts]
        )


@functools.lru_cache(maxsize=64)
def best_link(case: Case) -> Link | None:
    """The one of most hope, if that is more than a construction gives without any hunt."""
    if case.d > 2 * case.k:
        return None
    links = [
        Link(case, (case._replace(n=first), case._replace(n=second)))
        for first in range(case.k, case.n - case.d // 2 + 1)
        for second in second_lengths(case, first)
    ]
    best = max(links, key=lambda link: link.hope, default=None)
    return best if best and best.hope > best_recipe(case).size else None
