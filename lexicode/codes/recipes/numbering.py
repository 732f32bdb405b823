"""Numbered sets, which may be far too large to list.

The members of a set have *places* 0, 1, 2, ... They also sit in *slots*, in the same order. Some slots may be
*holes*, with no member. That serves for the matrices of low rank in an MRD code, which have no known quick
numbering of their own. A set is listed by going through its slots, and sampled by drawing slots.

Numbers come in arrays: of int64 if they fit, and else of Python's integers.
"""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from lexicode.base.arrays import Array

_LARGEST = 2**63 - 1

Numbers = Array
Members = tuple[Array, Array]  # what sits in some slots, and which of those slots are no holes


def as_numbers(numbers: Iterable[int] | Numbers) -> Numbers:
    if isinstance(numbers, np.ndarray) and numbers.dtype != object:
        return numbers
    if isinstance(numbers, range) and numbers.stop <= _LARGEST:
        return np.arange(numbers.start, numbers.stop, numbers.step)
    listed = list(numbers)
    return np.array(listed, np.int64 if max(listed, default=0) < _LARGEST else object)


def split(numbers: Numbers, radix: int) -> tuple[Numbers, Numbers]:
    """The quotients and the remainders."""
    if numbers.dtype == object:
        return as_numbers(numbers // radix), as_numbers(numbers % radix)
    return np.divmod(numbers, min(radix, _LARGEST))


def joined(high: Numbers, radix: int, low: Numbers | int) -> Numbers:
    """The inverse of `split`."""
    if (int(high.max(initial=0)) + 1) * radix < _LARGEST:
        return high * radix + low
    return as_numbers(high.astype(object) * radix + low)


def in_ranges(numbers: Numbers, starts: Sequence[int]) -> Iterable[tuple[int, Array | slice, Numbers]]:
    """For each range that has some of the numbers: which it is, which they are, and how far into it."""
    if not len(numbers):
        return
    first, last = (bisect.bisect(starts, int(it)) - 1 for it in (numbers.min(), numbers.max()))
    if first == last:
        yield first, slice(None), as_numbers(numbers - starts[first])
        return
    ranges = np.array(starts[: last + 1], numbers.dtype).searchsorted(numbers, side="right") - 1
    for which in np.unique(ranges).tolist():
        yield which, ranges == which, as_numbers(numbers[ranges == which] - starts[which])


def no_holes(members: Array) -> Members:
    return members, np.ones(len(members), bool)


class Numbered(ABC):
    @property
    @abstractmethod
    def size(self) -> int: ...

    @abstractmethod
    def at(self, slots: Numbers) -> Members: ...

    @property
    def slots(self) -> int:
        return self.size

    def slot_of(self, place: int) -> int:
        """It may be refused among holes."""
        return place


class Count(Numbered):
    """The numbers themselves."""

    def __init__(self, size: int) -> None:
        self._size = size

    @property
    def size(self) -> int:
        return self._size

    def at(self, slots: Numbers) -> Members:
        return no_holes(slots)


class Without(Numbered):
    """A set without the members in a few places, which are in ascending order."""

    def __init__(self, whole: Numbered, places: Sequence[int]) -> None:
        self._whole, self._places = whole, places

    @property
    def size(self) -> int:
        return self._whole.size - len(self._places)

    @property
    def slots(self) -> int:
        return self._whole.slots - len(self._places)

    @cached_property
    def left_out(self) -> list[int]:
        """Their slots in the whole."""
        return [self._whole.slot_of(it) for it in self._places]

    @staticmethod
    def _skipping(numbers: Numbers, skipped: Sequence[int]) -> Numbers:
        kept_before = as_numbers(it - at for at, it in enumerate(skipped))
        return numbers + kept_before.searchsorted(numbers, side="right")

    def at(self, slots: Numbers) -> Members:
        return self._whole.at(self._skipping(slots, self.left_out))

    def slot_of(self, place: int) -> int:
        slot = self._whole.slot_of(int(self._skipping(as_numbers([place]), self._places)[0]))
        return slot - bisect.bisect(self.left_out, slot)
