"""Drawing a random group: a new one, or a *relative* of one that has done well.

No table of good groups exists. The relatives make the draws a random walk among the subgroups of PΓL(n, q),
which lingers where the codes are large.

Normalising maps and Gabidulin codes are the *wider* sources. They reach far more groups, but most of those
are poor, so they would slow down a short run. Their shares start at zero, and grow as the run goes on.
In a space where every group is costly to try, Gabidulin codes have a large share from the start.
"""

import numpy as np

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.families import (
    Family,
    gabidulin_family,
    general_linear_generators,
    random_family,
    random_generators,
    random_member,
    random_subgroup,
    small_power,
    twin_block_generators,
)
from lexicode.algebra.groups.normaliser import normalising_map
from lexicode.algebra.vectors import vectors_of
from lexicode.base.arrays import Array
from lexicode.base.randomness import Random
from lexicode.codes.constructions.sizes import mrd_size
from lexicode.codes.parameters import Case
from lexicode.engines.orbits.costs import (
    adoption_work,
    domain_work,
    drawing_work,
    has_costly_groups,
    normalising_work,
)
from lexicode.engines.orbits.geometry import census
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.portfolio.state import Side

_NEW_SHARE = 0.55  # of all draws
_GABIDULIN_SHARE, _EXTENDED_SHARE = 0.15, 0.25  # of new groups
_EXTENDED_RELATIVES = 0.4
_TWIN_SHARE = 0.7  # of new groups, where too few can be tried for chance to find the most symmetric ones
_COSTLY_GABIDULIN_SHARE = 0.5  # of the other new groups there, from the start
_GENERAL_LINEAR_SHARE = 0.05  # of new groups in a large space of even dimension
_LARGE_SPACE_FACES = 2**20  # with fewer, so many groups are tried that chance finds the large ones
_HALF_WIDE_AT = 2 * 10**10  # the work of the run at which the wider sources have half those shares
_MOST_MRD_WORDS = 2**22  # a task that starts from a Gabidulin code lists them all


class Draw:
    """Draws one group for a side, and counts the `work` that this takes."""

    def __init__(self, case: Case, side: Side, ceiling: int, run_work: int, random: Random) -> None:
        self._case, self._side, self._random, self._vectors = case, side, random, vectors_of(case.q, case.n)
        self._kept_dimension = case.n - case.k if side.beside_mrd else 0
        can_list_mrd = mrd_size(case) <= _MOST_MRD_WORDS and adoption_work(mrd_size(case)) <= ceiling
        self._can_expurgate = can_list_mrd and not side.beside_mrd
        counts, can_exchange_halves = census(case, side.beside_mrd), case.n % 2 == 0 and not side.beside_mrd
        self._is_costly = has_costly_groups(counts)
        self._prefers_twin_blocks = can_exchange_halves and self._is_costly
        self._tries_general_linear = can_exchange_halves and counts.faces >= _LARGE_SPACE_FACES
        self._width = run_work / (run_work + _HALF_WIDE_AT)
        self.work = drawing_work(case)

    def _goes_wide(self, share: float) -> bool:
        return self._random.random() < share * self._width

    def _starts_from_gabidulin(self) -> bool:
        if not self._can_expurgate:
            return False
        if self._is_costly:
            return self._random.random() < _COSTLY_GABIDULIN_SHARE
        return self._goes_wide(_GABIDULIN_SHARE)

    def _measured(self, generators: Array, family: Family) -> Symmetry:
        """A group with more elements than the space has faces is of no use, and is given the order 1."""
        faces = census(self._case, self._side.beside_mrd).faces
        return Symmetry(generators, group_order(self._vectors, generators, faces) or 1, family)

    def _extended(self, generators: Array, family: Family) -> Symmetry:
        """The group with one more generator that normalises it, or with several, each in its turn."""
        random, vectors = self._random, self._vectors
        for _ in range(random.choice([1, 1, 1, 2, 2, 3])):
            self.work += normalising_work(self._case)
            more = normalising_map(vectors, generators, self._kept_dimension, random)
            if more is not None:
                generators = np.vstack([generators, small_power(vectors, more, random)])
        return self._measured(generators, family._replace(is_extended=True))

    def _new_group(self) -> Symmetry:
        (q, n, k, _), random, vectors = self._case, self._random, self._vectors
        if self._tries_general_linear and random.random() < _GENERAL_LINEAR_SHARE:
            return self._measured(general_linear_generators(vectors), Family(False, (n // 2, n // 2), 0))
        if self._prefers_twin_blocks and random.random() < _TWIN_SHARE:
            family = Family(True, (n // 2, n // 2), 0, has_twin_blocks=True)
            return self._measured(twin_block_generators(vectors, random), family)
        if self._starts_from_gabidulin():
            self.work += domain_work(self._case)
            family = gabidulin_family(q, n, k, random)
            return self._measured(random_generators(vectors, family, random), family)
        family = random_family(n, self._kept_dimension, random)
        if self._goes_wide(_EXTENDED_SHARE):
            cyclic = random_member(vectors, family, False, random)[None]
            return self._extended(cyclic, family)
        return self._measured(random_generators(vectors, family, random), family)

    def _relative(self, generators: Array, family: Family) -> Symmetry:
        """A group that shares a subgroup with this one, or another of its family, or a subgroup."""
        random, vectors = self._random, self._vectors
        if self._goes_wide(_EXTENDED_RELATIVES):
            shared = generators if random.random() < 0.25 else random_subgroup(vectors, generators, random)
            return self._extended(shared, family)
        lot = random.random()
        if lot < 0.33:
            family = family._replace(is_extended=False)
            return self._measured(random_generators(vectors, family, random), family)
        subgroup = random_subgroup(vectors, generators, random)
        if lot < 0.7 and not family.is_extended:
            subgroup = np.vstack([subgroup[:2], random_member(vectors, family, False, random)])
        return self._measured(subgroup, family)

    def group(self) -> Symmetry:
        """Its order may be 1. The better a group has done, the more likely are its relatives."""
        random = self._random
        good = [lineage.root.symmetry for lineage in self._side.lineages if lineage.root.symmetry.family]
        if not good or random.random() < _NEW_SHARE:
            return self._new_group()
        model = good[min(random.randrange(len(good)), random.randrange(len(good)))]
        assert model.family
        return self._relative(model.generators, model.family)
