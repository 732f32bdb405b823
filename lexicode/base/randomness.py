"""The package's own random numbers.

Python and numpy both keep the right to change how they draw from a range, or draw a sample. The rules here
never change, so a run or a sample can be repeated under any version of either. Only the raw bits come from
Python: they are those of the Mersenne Twister, whose stream for a seed Python promises to keep.
"""

import random
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from lexicode.base.arrays import Array

_Member = TypeVar("_Member")
_FEW = 21


def _split_mix(places: Array) -> Array:
    """The outputs of SplitMix64 at these places in its stream."""
    x = places * 0x9E3779B97F4A7C15
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9
    x = (x ^ x >> 27) * 0x94D049BB133111EB
    return x ^ x >> 31


class Random:
    """The methods that it shares with Python's `Random` mean the same."""

    def __init__(self, seed: int | str) -> None:
        twister = random.Random(seed)
        self.getrandbits, self.random = twister.getrandbits, twister.random

    def bits(self, count: int) -> Array:
        """So many uniform uint64."""
        return _split_mix(np.arange(count, dtype=np.uint64) + self.getrandbits(64))

    def lots(self, count: int) -> Array:
        """So many uniform numbers in [0, 1)."""
        return (self.bits(count) >> 11) / 2**53

    def randbytes(self, count: int) -> bytes:
        return self.getrandbits(8 * count).to_bytes(count, "little")

    def randrange(self, stop: int) -> int:
        """Exactly uniform, however large `stop` is."""
        if stop < 1:
            raise ValueError("there is nothing to draw from")
        while (number := self.getrandbits(int(stop).bit_length())) >= stop:
            pass
        return number

    def randint(self, least: int, most: int) -> int:
        return least + self.randrange(most - least + 1)

    def choice(self, members: Sequence[_Member]) -> _Member:
        return members[self.randrange(len(members))]

    def choices(self, members: Sequence[_Member], *, k: int) -> list[_Member]:
        return [members[int(self.random() * len(members))] for _ in range(k)]

    def sample(self, members: Sequence[_Member], k: int) -> list[_Member]:
        if len(members) > max(_FEW, 4 * k):  # a draw is then seldom a repeat
            places: dict[int, None] = {}
            while len(places) < k:
                places[self.randrange(len(members))] = None
            return [members[at] for at in places]
        left, drawn = list(members), []
        for _ in range(k):
            at = self.randrange(len(left))
            left[at], left[-1] = left[-1], left[at]
            drawn.append(left.pop())
        return drawn
