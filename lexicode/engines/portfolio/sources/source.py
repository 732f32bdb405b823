"""What every source of groups does, and what it has to draw with."""

from abc import ABC, abstractmethod
from typing import ClassVar

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.families import Family, random_generators
from lexicode.algebra.vectors import vectors_of
from lexicode.base.arrays import Array
from lexicode.engines.orbits.costs import drawing_work
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.portfolio.planning import Planning


class Draw:
    """The drawing of one group. It counts the `work` that this takes."""

    def __init__(self, planning: Planning) -> None:
        self.case, self.side, self.random, self.ceiling = (
            planning.case,
            planning.side,
            planning.random,
            planning.ceiling,
        )
        self.vectors, self._faces = vectors_of(self.case.q, self.case.n), planning.counts.faces
        # The group must keep the span of so many last unit vectors.
        self.kept_dimension = self.case.n - self.case.k if self.side.beside_mrd else 0
        self.work = drawing_work(self.case)

    def measured(self, generators: Array, family: Family) -> Symmetry:
        """A group with more elements than the space has faces is of no use, and is given the order 1."""
        return Symmetry(generators, group_order(self.vectors, generators, self._faces) or 1, family)

    def from_family(self, family: Family) -> Symmetry:
        return self.measured(random_generators(self.vectors, family, self.random), family)

    def good_groups(self) -> list[Symmetry]:
        """Those that were drawn and have done best, from the best."""
        return [it.root.symmetry for it in self.side.lineages if it.root.symmetry.family]

    def good_group(self) -> Symmetry:
        """The better it has done, the more likely it is."""
        good = self.good_groups()
        return good[min(self.random.randrange(len(good)), self.random.randrange(len(good)))]


class Source(ABC):
    name: ClassVar[str]

    def applies(self, draw: Draw) -> bool:
        return True

    @abstractmethod
    def group(self, draw: Draw) -> Symmetry:
        """Its order may be 1."""
