"""Which group to try next. Most groups are useless and a few are very good, so many get a brief try.

Drawn groups wait in *bands*, one for each number of binary digits of the order. Each band has its share of
the work, and that share grows with the best code that the band has given.
"""

import dataclasses
import zlib

import numpy as np

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.families import random_subgroup
from lexicode.algebra.groups.maps import actions_of, order_of
from lexicode.algebra.vectors import vectors_of
from lexicode.base.arrays import Array
from lexicode.base.randomness import Random
from lexicode.codes.parameters import Case
from lexicode.engines.jobs import finish
from lexicode.engines.orbits.costs import (
    has_costly_groups,
    labelling_work,
    orbit_bytes,
    orbit_work,
    takes_groups,
)
from lexicode.engines.orbits.geometry import census, geometry_of
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.orbits.walks import face_orbits
from lexicode.engines.portfolio.drawing import Draw
from lexicode.engines.portfolio.state import Band, Drawn, Side, State

_MAX_VECTORS = 2**22  # drawing a group follows vectors one by one
_MOST_DRAWS = 40  # for one task
_WAITING = 4  # in each band
_REMEMBERED = 24  # fingerprints of each kind
_MOST_KINDS = 4096
_COSTLY_REPEAT = 0.1  # where few groups can be tried, a kind that has had its try seldom gets another
# Two sorts of groups have bands of their own. A search from a Gabidulin code has a head start, so it would
# crowd out the others. Groups on twin blocks have many orbits on points, so they would be crowded out.
_SORT_WEIGHTS = {"": 1, "Gabidulin": 0.4, "twin": 4}
# Where few groups can be tried, searches from scratch seldom get near the size of a Gabidulin code.
_COSTLY_SORT_WEIGHTS = _SORT_WEIGHTS | {"Gabidulin": 3}


def _point_orbits(case: Case, symmetry: Symmetry) -> Array:
    """Their lengths, ascending."""
    points = geometry_of(Case(case.q, case.n, 1, 2))
    actions = actions_of(points.vectors, symmetry.generators)
    return np.sort(finish(face_orbits(points, actions, int(points.first[-1]), symmetry.order)).size)


def _kind(symmetry: Symmetry, point_orbits: Array) -> str:
    """Cheap to find, and equal for conjugate groups."""
    return f"{symmetry.order}-{zlib.crc32(point_orbits.tobytes()):08x}"


def band_of(symmetry: Symmetry) -> str:
    """A band's name is its sort, if it has one, and then the number of binary digits."""
    family, digits = symmetry.family, symmetry.order.bit_length()
    if family and family.domain:
        return f"Gabidulin {digits}"
    return f"twin {digits}" if family and family.has_twin_blocks else str(digits)


def _sort_of(band: str) -> str:
    return band.rpartition(" ")[0]


def _band_weight(side: Side, name: str, is_costly: bool) -> float:
    """The weight falls with the band's place among those of its sort."""
    rivals = [band for other, band in side.bands.items() if _sort_of(other) == _sort_of(name)]
    place = sum(rival.best >= side.bands[name].best for rival in rivals)
    sort_weights = _COSTLY_SORT_WEIGHTS if is_costly else _SORT_WEIGHTS
    return sort_weights[_sort_of(name)] / (1 + place)


class Scout:
    """Draws groups whose problems take at most `ceiling` work to build."""

    def __init__(self, case: Case, state: State, side: Side, ceiling: int, random: Random) -> None:
        self._case, self._state, self._side, self._ceiling, self._random = case, state, side, ceiling, random
        self._counts = census(case, side.beside_mrd)

    def can_afford(self, symmetry: Symmetry) -> bool:
        work = orbit_work(self._counts, len(symmetry.generators), symmetry.order)
        memory = orbit_bytes(self._case, self._counts, symmetry.order)
        return work <= self._ceiling and memory <= self._state.memory

    def subgroup(self, parent: Symmetry) -> Symmetry:
        """A random one, which may be the whole group or of order 1."""
        vectors = vectors_of(self._case.q, self._case.n)
        generators = random_subgroup(vectors, parent.generators, self._random)
        return Symmetry(generators, group_order(vectors, generators, parent.order) or 1, parent.family)

    def _offer(self, symmetry: Symmetry) -> None:
        """A kind of group that keeps giving the same problems gets into its band ever more rarely."""
        waiting = self._side.bands.setdefault(band_of(symmetry), Band()).waiting
        lengths = _point_orbits(self._case, symmetry)
        seen = self._side.kinds.get(_kind(symmetry, lengths), [])
        novelty = (len(set(seen)) + 1) / (len(seen) + 1)
        novelty *= _COSTLY_REPEAT if seen and has_costly_groups(self._counts) else 1
        is_waiting = any(
            (it.symmetry.order, it.point_orbits) == (symmetry.order, len(lengths)) for it in waiting
        )
        if not is_waiting and self._random.random() < novelty * novelty:
            waiting.append(Drawn(symmetry, len(lengths)))
        if len(waiting) > _WAITING:  # the worse of two makes room
            pair = self._random.sample(range(len(waiting)), 2)
            del waiting[max(pair, key=lambda at: waiting[at].point_orbits)]

    def _without_spare_generators(self, symmetry: Symmetry) -> Symmetry:
        """Labelling the faces is quickest with few generators, and one of large order first."""
        vectors, generators = vectors_of(self._case.q, self._case.n), symmetry.generators
        generators = np.array(sorted(generators, key=lambda g: -order_of(vectors, g)))
        for spare in reversed(range(len(generators))):
            others = np.delete(generators, spare, axis=0)
            if len(others) and group_order(vectors, others) == symmetry.order:
                generators = others
        return dataclasses.replace(symmetry, generators=generators)

    def _fill_bands(self, draw_share: float) -> None:
        accounts, name, bands = self._state.accounts, self._side.name, self._side.bands
        for _ in range(_MOST_DRAWS):
            has_choice = any(band.waiting for band in bands.values())
            if has_choice and accounts[f"{name}/draw"] > draw_share * accounts[f"{name}/scout"]:
                return
            draw = Draw(self._case, self._side, self._ceiling, self._state.work, self._random)
            symmetry = draw.group()
            accounts[f"{name}/draw"] += draw.work
            if symmetry.order > 1 and self.can_afford(symmetry):
                self._offer(symmetry)

    def next_group(self, draw_share: float) -> tuple[Symmetry, str] | None:
        """A group and the account of its band, if any can be had. Drawing may take this share of the work."""
        case, side = self._case, self._side
        if case.q**case.n > _MAX_VECTORS or not takes_groups(case):
            return None
        if labelling_work(self._counts, 1) > self._ceiling:
            return None
        self._fill_bands(draw_share)
        names = {f"{side.name}/band {name}": name for name, band in side.bands.items() if band.waiting}
        is_costly = has_costly_groups(self._counts)
        weights = {account: _band_weight(side, name, is_costly) for account, name in names.items()}
        for account in self._state.by_need(weights)[:1]:
            waiting = side.bands[names[account]].waiting
            most_regular = min(range(len(waiting)), key=lambda at: waiting[at].point_orbits)
            drawn = waiting.pop(self._random.choice([0, most_regular]))
            return self._without_spare_generators(drawn.symmetry), account
        return None


def note_try(case: Case, side: Side, symmetry: Symmetry, fingerprint: str, size: int) -> None:
    """Remember what a drawn group gave."""
    band, kind = side.bands[band_of(symmetry)], _kind(symmetry, _point_orbits(case, symmetry))
    band.best = max(band.best, size)
    side.kinds[kind] = [*side.kinds.pop(kind, []), fingerprint][-_REMEMBERED:]
    if len(side.kinds) > _MOST_KINDS:
        del side.kinds[next(iter(side.kinds))]
