"""Bounds on A_q(n, d; k), the size of the largest code."""

import csv
import functools
from dataclasses import dataclass
from pathlib import Path

from lexicode.algebra.counting import gaussian
from lexicode.base.errors import brief
from lexicode.codes.mrd import mrd_size
from lexicode.codes.parameters import checked_distance, diameter
from lexicode.grassmannian.shape import Shape


@dataclass(frozen=True)
class Published:
    """The best published values that could be traced. They may have been improved on since."""

    lower: int
    upper: int | None
    source: str
    seen_in: str  # how directly the source was read


@dataclass(frozen=True)
class Bounds:
    """Exact integers. They are the same for k and n - k."""

    q: int
    n: int
    k: int
    d: int
    gilbert_varshamov: int
    lifted_mrd: int
    sphere_packing: int
    singleton: int
    anticode: int
    johnson: int
    published: Published | None

    @property
    def lower(self) -> int:
        """The best of the computed lower bounds."""
        return max(self.gilbert_varshamov, self.lifted_mrd)

    @property
    def upper(self) -> int:
        """The best of the computed upper bounds."""
        return min(self.sphere_packing, self.singleton, self.anticode, self.johnson)

    @property
    def proved_upper(self) -> int:
        """The best upper bound, computed or published. A code of this size is optimal."""
        return min(self.upper, (self.published and self.published.upper) or self.upper)

    def __repr__(self) -> str:
        """Python refuses to print very long integers."""
        size = f"{brief(self.lower)} to {brief(self.upper)}"
        return f"<Bounds for G_{self.q}({self.n},{self.k}) at distance {self.d}: {size}>"


@functools.cache
def _published() -> dict[tuple[int, ...], Published]:
    with Path(__file__).with_name("published_bounds.csv").open(encoding="utf-8", newline="") as file:
        return {
            tuple(int(row[name]) for name in "qnkd"): Published(
                int(row["lower"]), int(row["upper"]) if row["upper"] else None, row["source"], row["seen_in"]
            )
            for row in csv.DictReader(file)
        }


def _ball(q: int, n: int, k: int, radius: int) -> int:
    """The number of k-spaces within subspace distance `2 * radius` of one."""
    total = sphere = 1
    for i in range(radius):
        sphere = (
            sphere * q ** (2 * i + 1) * (q ** (k - i) - 1) * (q ** (n - k - i) - 1) // (q ** (i + 1) - 1) ** 2
        )
        total += sphere
    return total


def bounds(q: int, n: int, k: int, d: int) -> Bounds:
    """Lower and upper bounds on the size of a code in G_q(n, k) with minimum distance d.

    >>> found = bounds(q=2, n=8, k=4, d=4)
    >>> found.lifted_mrd, found.published.lower, found.johnson
    (4096, 4802, 6477)
    """
    space, d = Shape(q, n, k), checked_distance(d)
    q, n, k, half = space.q, space.n, min(space.k, space.n - space.k), d // 2
    if d > diameter(space):
        return Bounds(q, n, space.k, d, 1, 1, 1, 1, 1, 1, None)
    johnson = 1
    for i in range(half, k + 1):
        johnson = johnson * (q ** (n - k + i) - 1) // (q**i - 1)
    return Bounds(
        *(q, n, space.k, d),
        gilbert_varshamov=-(-space.size // _ball(q, n, k, half - 1)),
        lifted_mrd=mrd_size(space, d),
        sphere_packing=space.size // _ball(q, n, k, (half - 1) // 2),
        singleton=gaussian(q, n - half + 1, n - k),
        anticode=gaussian(q, n, k - half + 1) // gaussian(q, k, k - half + 1),
        johnson=johnson,
        published=_published().get((q, n, k, d)),
    )
