"""All that a *portfolio*, the engine of `find` and `improve`, has learnt and planned.

A run that is resumed from this state goes on exactly as an unbroken run would. The package uses these terms:

- *Work* is a count of computation, in units of about a nanosecond. It is never read from a clock.
- A *task* builds and solves one packing problem. It starts from a given code, or *from scratch*.
- The *champion* is the best code so far.
- *Held* words are those of a lifted MRD code that is kept fixed. They are counted, but not stored.
- The *fingerprint* of a group's packing problem is a hash that is equal for conjugate groups.
- A *pool* is the list of single words that a task chooses from when it has no group.
- To *complete* a code is to take out its shortest orbits, and pack single words into the room that is left.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Indices
from lexicode.base.randomness import Random
from lexicode.engines.orbits.orbit_code import OrbitCode
from lexicode.engines.portfolio import tuning
from lexicode.engines.portfolio.shares import Account
from lexicode.engines.portfolio.tasks import Drawn, Task


@dataclass
class Lineage:
    """A code, the *root*, and its *descendants*: the best codes found from it under subgroups of its group.

    The largest root does not always have the largest descendant. So a new code can replace only a code of
    its own lineage.
    """

    name: str  # the fingerprint of the root's problem, or where else the root came from
    root: OrbitCode
    descendants: list[OrbitCode] = field(default_factory=list)  # one for each order of a subgroup
    depth: float = 0.0  # how deeply the root's problem has been searched from scratch
    streak: int = 0  # how many tasks in a row have noticeably enlarged its code that has no group
    work: Counter[str] = field(default_factory=Counter)  # that each strategy has spent on it

    @property
    def codes(self) -> list[OrbitCode]:
        """From the largest."""
        return sorted([self.root, *self.descendants], key=lambda code: -code.size)

    @property
    def best(self) -> OrbitCode:
        return max([self.root, *self.descendants], key=lambda code: code.size)

    def symmetric_code(self, random: Random) -> OrbitCode | None:
        """One that has a group. The larger it is, the more likely."""
        codes = [code for code in self.codes if not code.symmetry.is_trivial]
        return codes[min(random.randrange(len(codes)), random.randrange(len(codes)))] if codes else None


@dataclass
class Band:
    """Groups of about the same order: their orders have equally many binary digits."""

    has_head_start: bool  # their searches start from a Gabidulin code
    waiting: dict[str, list[Drawn]] = field(default_factory=dict)  # by source
    account: Account = field(default_factory=Account)
    best: int = 0  # the size of the largest code that a group of this band gave on its first try


@dataclass
class Side:
    """One of the two searches: among all words, or beside a lifted MRD code that is held fixed."""

    beside_mrd: bool
    held: int  # the size of that code, or zero
    lineages: list[Lineage] = field(default_factory=list)
    bands: dict[str, Band] = field(default_factory=dict)
    kinds: dict[str, list[str]] = field(default_factory=dict)  # the latest fingerprints of each kind of group
    released: float = (
        tuning.FIRST_RELEASED
    )  # the share of a code's words that may move at once, for the pool to fit
    best: int = 0  # the size of this side's largest code, including the held words
    best_under_group: int = 0  # the largest size under a group, without the held words and before completion
    account: Account = field(default_factory=Account)
    strategies: dict[str, Account] = field(default_factory=dict)
    sources: dict[str, Account] = field(default_factory=dict)
    drawing: Counter[str] = field(default_factory=Counter)  # the work that each source's draws have taken

    def lineage(self, name: str) -> Lineage | None:
        return next((it for it in self.lineages if it.name == name), None)

    @property
    def name(self) -> str:
        return "beside" if self.beside_mrd else "free"


@dataclass
class Build:
    """A code that is made without any local search.

    `seed` names a construction. If there is an `order`, that code is then extended greedily in this order.
    """

    seed: str
    order: str | None
    is_required: bool = False  # no budget ends a run before it is done
    is_as_asked: bool = False  # made with the user's k > n/2, and not on the orthogonal complements
    words: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # so far, after the seed
    position: int = 0
    start: OrbitCode | None = None  # the seed, if it is stored
    is_beside_mrd: bool = False  # then a lifted MRD code belongs to that seed


class Turn(NamedTuple):
    """A stretch of the run that belongs to one of the activities that engine.py lists."""

    activity: str
    until: int  # the turn ends when the activity's total work reaches this


@dataclass
class State:
    sides: list[Side]
    champion: OrbitCode
    champion_held: int  # the size of the MRD code beside the champion, or zero
    memory: int  # the most that one problem may take
    pending: list[Task] = field(default_factory=list)  # planned tasks whose results are not yet recorded
    planned: int = 0  # the number of tasks so far
    work: int = 0  # the total of the tasks whose results are recorded
    steps: int = 0
    is_from_nothing: bool = False  # only then are there builds and parts
    builds: list[Build] = field(default_factory=list)  # still to do
    built: dict[str, Account] = field(default_factory=dict)  # what each sort of build has given
    parts: list["State"] = field(default_factory=list)  # the searches for the two shorter codes of a linkage
    turn: Turn | None = None
    turns: Counter[str] = field(default_factory=Counter)  # the work that each activity has had

    @property
    def size(self) -> int:
        return self.champion_held + self.champion.size

    @property
    def all_groups(self) -> int:
        groups = sum(account.tasks for side in self.sides for account in side.sources.values())
        return groups + sum(part.all_groups for part in self.parts)

    @property
    def all_work(self) -> int:
        return self.work + sum(part.all_work for part in self.parts)

    def side(self, beside_mrd: bool) -> Side:
        return next(side for side in self.sides if side.beside_mrd == beside_mrd)
