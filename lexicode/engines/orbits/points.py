"""A group's orbits on the points. A point is known by the base-q number of its monic vector."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from lexicode.algebra.groups.maps import actions_of
from lexicode.base.arrays import Indices
from lexicode.codes.parameters import Case
from lexicode.engines.jobs import finish
from lexicode.engines.orbits.geometry import geometry_of
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.orbits.walks import face_orbits

MAX_VECTORS = 2**22  # in a space whose points are followed one by one


class PointOrbits(NamedTuple):
    firsts: Indices  # a point of each
    lengths: Indices

    def needed(self, case: Case, beside_mrd: bool) -> "PointOrbits":
        """Every face that words may use has a point in one of these. Beside an MRD code, a special one."""
        is_needed = self.firsts < case.q ** (case.n - case.k * beside_mrd)
        return PointOrbits(self.firsts[is_needed], self.lengths[is_needed])


_known: WeakKeyDictionary[Symmetry, PointOrbits] = WeakKeyDictionary()


def point_orbits(case: Case, symmetry: Symmetry) -> PointOrbits:
    if symmetry not in _known:
        points = geometry_of(Case(case.q, case.n, 1, 2))
        actions = actions_of(points.vectors, symmetry.generators)
        orbits = finish(face_orbits(points, actions, int(points.first[-1]), symmetry.order))
        cells = points.first.searchsorted(orbits.first_face, side="right") - 1
        places = np.bitwise_count(points.pivots[cells] - 1).astype(np.int64)
        _known[symmetry] = PointOrbits(case.q**places + orbits.first_face - points.first[cells], orbits.size)
    return _known[symmetry]
