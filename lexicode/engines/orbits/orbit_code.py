"""A code as a group and one word of each orbit."""

from dataclasses import dataclass, field

import numpy as np

from lexicode.algebra.groups.families import Family
from lexicode.algebra.groups.maps import actions_of
from lexicode.algebra.vectors import pack, unpack, vectors_of
from lexicode.base.arrays import Array, Indices
from lexicode.codes.parameters import Case
from lexicode.engines.orbits.geometry import geometry_of
from lexicode.engines.orbits.walks import whole_orbits
from lexicode.grassmannian.batch import encode_batch
from lexicode.grassmannian.order import table_of


@dataclass(frozen=True, eq=False)
class Symmetry:
    """A group in the form that the engines use."""

    generators: Array  # maps; the trivial group has none
    order: int  # modulo scalars; for a user's huge group, any number above the number of faces
    family: Family | None = None  # that it was drawn from

    @property
    def is_trivial(self) -> bool:
        return not len(self.generators)


TRIVIAL = Symmetry(np.zeros((0, 0), np.int64), 1)


@dataclass(frozen=True, eq=False)
class OrbitCode:
    """The words of a lifted MRD code that is held fixed are no part of it."""

    symmetry: Symmetry
    firsts: Indices  # a word of each orbit, in Ferrers order
    story: tuple[str, ...]  # how it was made, step by step
    lengths: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # none for the trivial group

    @property
    def size(self) -> int:
        return len(self.firsts) if self.symmetry.is_trivial else int(self.lengths.sum())

    def rows(self, case: Case) -> Indices:
        """[word, row]: all the words, packed, orbit by orbit."""
        vectors = vectors_of(case.q, case.n)
        firsts = pack(vectors, case.space.order().decode_many(self.firsts))
        if self.symmetry.is_trivial:
            return firsts
        actions = actions_of(vectors, self.symmetry.generators)
        return whole_orbits(geometry_of(case), actions, firsts, self.lengths)

    def words(self, case: Case) -> Indices:
        """The indices of all the words, orbit by orbit."""
        return self.firsts if self.symmetry.is_trivial else indices_of(case, self.rows(case))


def indices_of(case: Case, rows: Array) -> Indices:
    """The indices, in Ferrers order, of packed words."""
    return encode_batch(table_of(case.space.order()), unpack(vectors_of(case.q, case.n), rows))
