"""A code as a group and one word of each orbit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lexicode.algebra.groups.families import Family
from lexicode.algebra.groups.maps import actions_of
from lexicode.algebra.vectors import pack, unpack, vectors_of
from lexicode.base.arrays import Array, Indices
from lexicode.codes.parameters import Case
from lexicode.engines.orbits.geometry import geometry_of
from lexicode.engines.orbits.walks import list_good_orbits
from lexicode.grassmannian.batch import encode_batch
from lexicode.grassmannian.order import table_of

_WORDS_AT_ONCE = 2**18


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

    @cached_property
    def size(self) -> int:
        return len(self.firsts) if self.symmetry.is_trivial else int(self.lengths.sum())

    def rows(self, case: Case) -> Iterator[Indices]:
        """[word, row]: all the words, packed, some orbits at a time."""
        vectors, step = vectors_of(case.q, case.n), _WORDS_AT_ONCE // self.symmetry.order + 1
        for start in range(0, len(self.firsts), step):
            part = slice(start, start + step)
            firsts = pack(vectors, case.space.order().decode_many(self.firsts[part]))
            if self.symmetry.is_trivial:
                yield firsts
            else:
                actions = actions_of(vectors, self.symmetry.generators)
                yield list_good_orbits(geometry_of(case), actions, firsts, self.lengths[part])

    def words(self, case: Case) -> Indices:
        """The indices of all the words, orbit by orbit."""
        if self.symmetry.is_trivial:
            return self.firsts
        return np.concatenate([self.firsts[:0], *(indices_of(case, rows) for rows in self.rows(case))])


def indices_of(case: Case, rows: Array) -> Indices:
    """The indices, in Ferrers order, of packed words."""
    return encode_batch(table_of(case.space.order()), unpack(vectors_of(case.q, case.n), rows))
