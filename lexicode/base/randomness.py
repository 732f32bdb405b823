"""The package's own random numbers.

Python and numpy both keep the right to change what their generators draw for a seed. This one never changes,
so a run or a sample can be repeated under any version of either.
"""

import hashlib
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from lexicode.base.arrays import Array

_Member = TypeVar("_Member")
_MASK = 2**64 - 1


def _output(place: Any) -> Any:
    """The output of SplitMix64 at a place in its stream, or at each of an array of places."""
    x = place * 0x9E3779B97F4A7C15 & _MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return x ^ x >> 31


class Random:
    """The methods that it shares with Python's `Random` mean the same."""

    def __init__(self, seed: int | str) -> None:
        self._place = int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:7])

    def _next(self) -> int:
        self._place += 1
        return int(_output(self._place))

    def bits(self, count: int) -> Array:
        """So many uniform uint64."""
        first, self._place = self._place + 1, self._place + count
        return _output(np.arange(first, first + count, dtype=np.uint64))

    def lots(self, count: int) -> Array:
        """So many values of `random`."""
        return (self.bits(count) >> 11) / 2**53

    def random(self) -> float:
        return (self._next() >> 11) / 2**53

    def getrandbits(self, count: int) -> int:
        number = 0
        for _ in range(0, count, 64):
            number = number << 64 | self._next()
        return number >> -count % 64

    def randbytes(self, count: int) -> bytes:
        return self.bits(count // 8 + 1).astype("<u8").tobytes()[:count]

    def randrange(self, stop: int) -> int:
        """Exactly uniform, however large `stop` is."""
        if stop < 1:
            raise ValueError("there is nothing to draw from")
        while (number := self.getrandbits((int(stop) - 1).bit_length())) >= stop:
            pass
        return number

    def randint(self, least: int, most: int) -> int:
        return least + self.randrange(most - least + 1)

    def choice(self, members: Sequence[_Member]) -> _Member:
        return members[self.randrange(len(members))]

    def choices(self, members: Sequence[_Member], *, k: int) -> list[_Member]:
        return [self.choice(members) for _ in range(k)]

    def sample(self, members: Sequence[_Member], k: int) -> list[_Member]:
        left = list(members)
        return [left.pop(self.randrange(len(left))) for _ in range(k)]
