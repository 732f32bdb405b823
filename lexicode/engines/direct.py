"""The two kinds of search that need no test of any candidate."""

import numpy as np

from lexicode.codes.parameters import diameter
from lexicode.engines.greedy import Greedy, Start
from lexicode.grassmannian.shape import Shape

_CANDIDATES_PER_BATCH = 2**20


def needs_no_test(space: Shape, d: int) -> bool:
    """At d = 2 every subspace is a codeword. Past the diameter only the first one is."""
    return d == 2 or d > diameter(space)


class DirectEngine(Greedy):
    name = "direct"

    def __init__(self, start: Start, threads: int = 1, batch: int | None = None) -> None:
        super().__init__(start, threads, batch)
        self._seed = np.sort(start.words[: start.seed_size])

    def advance(self) -> None:
        if self._d > diameter(self._space):
            self._append(np.arange(1 - self._size))
            self.position = self.total
            return
        stop = min(self.position + (self._batch or _CANDIDATES_PER_BATCH), self.total)
        low, high = np.searchsorted(self._seed, [self.position, stop])
        self._append(np.delete(np.arange(self.position, stop), self._seed[low:high] - self.position))
        self.position = stop
