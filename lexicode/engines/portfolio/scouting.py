"""Which group to try next. Most groups are useless and a few are very good, so many get a brief try.

The sources share the work as shares.py learns. Their groups wait in *bands*, one for each number of binary
digits of the order. The larger the best code that a band has given, the larger is its share.
"""

import dataclasses
import zlib

import numpy as np

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.maps import order_of
from lexicode.algebra.vectors import vectors_of
from lexicode.codes.parameters import Case
from lexicode.engines.orbits.costs import least_labelling_work, orbit_work, takes_groups
from lexicode.engines.orbits.orbit_code import Symmetry
from lexicode.engines.orbits.points import MAX_VECTORS, point_orbits
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.planning import Planning
from lexicode.engines.portfolio.shares import Account, by_learnt_need, by_need
from lexicode.engines.portfolio.sources import SOURCES
from lexicode.engines.portfolio.sources.source import Draw
from lexicode.engines.portfolio.state import Band, Drawn, Side


def _kind(case: Case, symmetry: Symmetry) -> str:
    """Cheap to find, and equal for conjugate groups."""
    return f"{symmetry.order}-{zlib.crc32(np.sort(point_orbits(case, symmetry).lengths).tobytes()):08x}"


def _has_head_start(symmetry: Symmetry) -> bool:
    return bool(symmetry.family and symmetry.family.domain)


def band_of(symmetry: Symmetry) -> str:
    """Groups whose search starts from a Gabidulin code have bands of their own."""
    return f"{'Gabidulin ' * _has_head_start(symmetry)}{symmetry.order.bit_length()}"


def _without_spare_generators(case: Case, symmetry: Symmetry) -> Symmetry:
    """Labelling the faces is quickest with few generators, and one of large order first."""
    vectors = vectors_of(case.q, case.n)
    generators = np.array(sorted(symmetry.generators, key=lambda g: -order_of(vectors, g)))
    for spare in reversed(range(len(generators))):
        others = np.delete(generators, spare, axis=0)
        if len(others) and group_order(vectors, others) == symmetry.order:
            generators = others
    return dataclasses.replace(symmetry, generators=generators)


class Scout:
    def __init__(self, planning: Planning, account: Account) -> None:
        """Each draw is charged to this account, and to its source's."""
        self._account = account
        self._planning, self._case, self._side, self._random = (
            planning,
            planning.case,
            planning.side,
            planning.random,
        )

    def _novelty(self, symmetry: Symmetry) -> float:
        """The chance of a try. It falls as the kind of group repeats a problem, more so if it is costly."""
        if not (seen := self._side.kinds.get(_kind(self._case, symmetry))):
            return 1
        work = self._planning.state.work
        cheapness = work / (
            work + tuning.REPEAT_COST * orbit_work(self._case, symmetry, self._side.beside_mrd)
        )
        novelty = (len(set(seen)) + 1) / (len(seen) + 1) * cheapness
        return novelty * novelty

    def _offer(self, symmetry: Symmetry, source: str) -> None:
        band = self._side.bands.setdefault(band_of(symmetry), Band(_has_head_start(symmetry)))
        orbits, waiting = len(point_orbits(self._case, symmetry).lengths), band.waiting.setdefault(source, [])
        is_waiting = any((it.symmetry.order, it.point_orbits) == (symmetry.order, orbits) for it in waiting)
        if not is_waiting and self._random.random() < self._novelty(symmetry):
            waiting.append(Drawn(symmetry, orbits, source))
        if len(waiting) > tuning.WAITING:  # the worse of two makes room
            pair = self._random.sample(range(len(waiting)), 2)
            del waiting[max(pair, key=lambda at: waiting[at].point_orbits)]

    def _stocked_bands(self, source: str) -> dict[str, Band]:
        return {name: band for name, band in self._side.bands.items() if band.waiting.get(source)}

    def _fill_bands(self, source: str, draw_share: float) -> None:
        side = self._side
        for _ in range(tuning.MOST_DRAWS):
            if side.drawing[source] > draw_share * side.sources[source].work and self._stocked_bands(source):
                return
            draw = Draw(self._planning)
            symmetry = SOURCES[source].group(draw)
            side.drawing[source] += draw.work
            for account in (side.sources[source], self._account):
                account.work += draw.work
            if symmetry.order > 1 and self._planning.can_afford(symmetry):
                self._offer(symmetry, source)

    def _band_share(self, band: Band) -> float:
        rivals = (it for it in self._side.bands.values() if it.has_head_start == band.has_head_start)
        return 1 / (1 + sum(rival.best >= band.best for rival in rivals))

    def _from_source(self, source: str, draw_share: float) -> Drawn | None:
        self._fill_bands(source, draw_share)
        if not (bands := self._stocked_bands(source)):
            self._side.sources[source].work += self._planning.usual_work  # so that others are asked first
            return None
        shares = {name: self._band_share(band) for name, band in bands.items()}
        waiting = bands[by_need({name: it.account.work for name, it in bands.items()}, shares)[0]].waiting[
            source
        ]
        most_regular = min(range(len(waiting)), key=lambda at: waiting[at].point_orbits)
        drawn = waiting.pop(self._random.choice([0, most_regular]))
        return dataclasses.replace(drawn, symmetry=_without_spare_generators(self._case, drawn.symmetry))

    def next_group(self, draw_share: float) -> Drawn | None:
        """None if none can be had. Drawing may take this share of a source's work."""
        case, side = self._case, self._side
        if case.q**case.n > MAX_VECTORS or not takes_groups(case):
            return None
        if least_labelling_work(case, side.beside_mrd) > self._planning.ceiling:
            return None
        draw = Draw(self._planning)
        accounts = {
            name: side.sources.setdefault(name, Account()) for name, it in SOURCES.items() if it.applies(draw)
        }
        return next(
            filter(
                None,
                (
                    self._from_source(it, draw_share)
                    for it in by_learnt_need(accounts)[: tuning.SOURCES_ASKED]
                ),
            ),
            None,
        )


def note_try(case: Case, side: Side, symmetry: Symmetry, fingerprint: str, size: int) -> None:
    """Remember what a drawn group gave."""
    band, kind = side.bands[band_of(symmetry)], _kind(case, symmetry)
    band.best = max(band.best, size)
    side.kinds[kind] = [*side.kinds.pop(kind, []), fingerprint][-tuning.REMEMBERED_PROBLEMS :]
    if len(side.kinds) > tuning.MOST_KINDS:
        del side.kinds[next(iter(side.kinds))]
