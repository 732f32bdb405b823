"""All that a portfolio has learnt and planned. A run that is resumed from it repeats an unbroken one."""

from collections import Counter
from dataclasses import dataclass, field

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
    streak: int = 0  # how many tasks in a row have enlarged its code of no group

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
    kinds: dict[str, list[str]] = field(
        default_factory=dict
    )  # the latest fingerprints, for each kind of group
    released: float = 0.1  # the share of a code that fits a pool
    best: int = 0  # with the held words
    best_under_group: int = 0  # without them, and before any completion
    work_at_gain: int = 0  # what had been spent on it when a task last raised `best`

    @property
    def name(self) -> str:
        return "beside" if self.beside_mrd else "free"


@dataclass
class OpeningProgress:
    done: int  # the number of lexicodes that are finished
    words: Indices  # of the next one, after its seed
    position: int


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
    opening: OpeningProgress | None = None  # only a search from nothing has one

    @property
    def size(self) -> int:
        return self.champion_held + self.champion.size

    def side(self, beside_mrd: bool) -> Side:
        return next(side for side in self.sides if side.beside_mrd == beside_mrd)

    def by_need(self, weights: dict[str, float]) -> list[str]:
        """Accounts, starting with the one that is furthest behind its share of the work."""
        return sorted(weights, key=lambda account: (self.accounts[account] + 1) / weights[account])
