"""All that a portfolio has learnt and planned. A run that is resumed from it repeats an unbroken one."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Indices
from lexicode.engines.orbits.orbit_code import OrbitCode, Symmetry
from lexicode.engines.portfolio.tasks import Task


@dataclass
class Lineage:
    """A code, the *root*, and the best that has come of it under each subgroup.

    The best code does not always descend best, so a code competes only with its own lineage.
    """

    name: str  # the fingerprint of the root's problem, or where else the root came from
    root: OrbitCode
    descendants: list[OrbitCode] = field(default_factory=list)  # one for each order of a subgroup
    depth: float = 0.0  # how deeply the root's problem has been searched from scratch
    streak: int = 0  # how many tasks in a row have much enlarged its code of no group

    @property
    def best(self) -> OrbitCode:
        return max([self.root, *self.descendants], key=lambda code: code.size)


@dataclass(frozen=True)
class Drawn:
    """A group that has not been tried yet."""

    symmetry: Symmetry
    point_orbits: int  # of groups with one order, those with few tend to have the most good orbits


@dataclass
class Band:
    """The groups whose orders have one number of binary digits."""

    waiting: list[Drawn] = field(default_factory=list)
    best: int = 0  # the largest code that one has given from scratch


@dataclass
class Side:
    """One of the two searches: among all words, or beside a lifted MRD code that is held fixed."""

    beside_mrd: bool
    held: int  # the size of that code, or zero
    lineages: list[Lineage] = field(default_factory=list)
    bands: dict[str, Band] = field(default_factory=dict)
    kinds: dict[str, list[str]] = field(default_factory=dict)  # each kind of group's latest fingerprints
    released: float = 0.3  # the share of a code that fits a pool
    best: int = 0  # with the held words
    best_under_group: int = 0  # without them, and before any completion
    work_at_gain: int = 0  # what had been spent on it when a task last raised `best`

    @property
    def name(self) -> str:
        return "beside" if self.beside_mrd else "free"


@dataclass
class Build:
    """A construction or, with an order, the lexicode that it seeds."""

    seed: str
    order: str | None
    is_required: bool = False  # no budget ends a run before it is done
    is_as_asked: bool = False  # in the space that was asked for, although k > n/2
    words: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # so far, after the seed
    position: int = 0


class Turn(NamedTuple):
    activity: str
    until: int  # the work at which it ends


@dataclass
class State:
    sides: list[Side]
    champion: OrbitCode
    champion_held: int  # the size of the MRD code beside the champion, or zero
    memory: int  # the most that one problem may take
    pending: list[Task] = field(default_factory=list)  # planned, and not yet taken in
    accounts: Counter[str] = field(default_factory=Counter)  # the work spent on each purpose
    planned: int = 0  # the number of tasks so far
    work: int = 0  # of the tasks that have been taken in
    groups: int = 0  # tried from scratch
    steps: int = 0
    is_from_nothing: bool = False  # only then are there builds and parts
    builds: list[Build] = field(default_factory=list)  # still to do
    parts: list["State"] = field(default_factory=list)
    turn: Turn | None = None
    turns: Counter[str] = field(default_factory=Counter)  # the work that each activity has had

    @property
    def size(self) -> int:
        return self.champion_held + self.champion.size

    @property
    def all_groups(self) -> int:
        return self.groups + sum(part.all_groups for part in self.parts)

    def side(self, beside_mrd: bool) -> Side:
        return next(side for side in self.sides if side.beside_mrd == beside_mrd)

    def by_need(self, weights: dict[str, float]) -> list[str]:
        """Accounts, starting with the one that is furthest behind its share of the work."""
        return sorted(weights, key=lambda account: (self.accounts[account] + 1) / weights[account])
