"""Which group to try next. Most groups are useless and a few are very good, so many get a brief try.

Each band of orders has its share of the work, which grows with the best code that the band has given.
"""

import dataclasses
import zlib
from random import Random

import numpy as np

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.families import random_family, random_generators, random_member, random_subgroup
from lexicode.algebra.groups.maps import actions_of, order_of
from lexicode.algebra.vectors import vectors_of
from lexicode.base.arrays import Array
from lexicode.codes.parameters import Case
from lexicode.engines.jobs import finish
from lexicode.engines.orbits.costs import labelling_work, orbit_bytes, orbit_work, takes_groups
from lexicode.engines.orbits.geometry import census, geometry_of
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.orbits.walks import face_orbits
from lexicode.engines.portfolio.state import Band, Drawn, Side, State

_MAX_VECTORS = 2**22  # drawing a group follows vectors one by one
_MOST_DRAWS = 40  # for one task
_WAITING = 4  # in each band
_REMEMBERED = 24  # fingerprints of each kind
_MOST_KINDS = 4096


def _point_orbits(case: Case, symmetry: Symmetry) -> Array:
    """Their lengths, ascending."""
    points = geometry_of(Case(case.q, case.n, 1, 2))
    actions = actions_of(points.vectors, symmetry.generators)
    return np.sort(finish(face_orbits(points, actions, int(points.first[-1]), symmetry.order)).size)


def _kind(symmetry: Symmetry, point_orbits: Array) -> str:
    """Cheap to find, and equal for conjugate groups."""
    return f"{symmetry.order}-{zlib.crc32(point_orbits.tobytes()):08x}"


def band_of(symmetry: Symmetry) -> str:
    return str(symmetry.order.bit_length())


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

    def _draw(self) -> Symmetry:
        """A group of a new family, or of a family that has done well, or a relative of a good group."""
        case, random, vectors = self._case, self._random, vectors_of(self._case.q, self._case.n)
        good = [lineage.root.symmetry for lineage in self._side.lineages if lineage.root.symmetry.family]
        model = good[min(random.randrange(len(good)), random.randrange(len(good)))] if good else None
        lot = random.random()
        if model is None or model.family is None or lot < 0.55:
            family = random_family(case.n, (case.n - case.k) * self._side.beside_mrd, random)
            generators = random_generators(vectors, family, random)
        elif lot < 0.7:
            family, generators = model.family, random_generators(vectors, model.family, random)
        else:
            family, generators = model.family, random_subgroup(vectors, model.generators, random)
            if lot < 0.87:
                generators = np.vstack([generators[:2], random_member(vectors, family, False, random)])
        # A group with more elements than the space has faces leaves only very short orbits.
        return Symmetry(generators, group_order(vectors, generators, self._counts.faces) or 1, family)

    def _offer(self, symmetry: Symmetry) -> None:
        """A kind of group that keeps giving the same problems gets into its band ever more rarely."""
        waiting = self._side.bands.setdefault(band_of(symmetry), Band()).waiting
        lengths = _point_orbits(self._case, symmetry)
        seen = self._side.kinds.get(_kind(symmetry, lengths), [])
        novelty = (len(set(seen)) + 1) / (len(seen) + 1)
        is_twin = any(
            (it.symmetry.order, it.point_orbits) == (symmetry.order, len(lengths)) for it in waiting
        )
        if not is_twin and self._random.random() < novelty * novelty:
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
            accounts[f"{name}/draw"] += 150_000 + 200 * self._case.q**self._case.n // (self._case.q - 1)
            symmetry = self._draw()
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
        bands = {f"{side.name}/band {name}": band for name, band in side.bands.items() if band.waiting}
        place = {
            it: sum(other.best >= band.best for other in side.bands.values()) for it, band in bands.items()
        }
        weights = {account: 1 / (1 + it) for account, it in place.items()}
        for account in self._state.by_need(weights)[:1]:
            waiting = bands[account].waiting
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
