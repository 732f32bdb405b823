"""Random numbers and hash tables for kernels, which can use neither `Random` nor Python's sets."""

from lexicode.base.arrays import Indices
from lexicode.base.jit import inline, signed, unsigned

EMPTY = 0  # no key has this value


@inline
def scramble(number: int) -> int:
    """64 bits that look random, and differ for different numbers: one output of SplitMix64."""
    x = (unsigned(number) + unsigned(1)) * unsigned(0x9E3779B97F4A7C15)
    x = (x ^ x >> unsigned(30)) * unsigned(0xBF58476D1CE4E5B9)
    x = (x ^ x >> unsigned(27)) * unsigned(0x94D049BB133111EB)
    return signed(x ^ x >> unsigned(31))


@inline
def draw_below(number: int, limit: int) -> int:
    """A value in [0, limit) that looks random as `number` counts up. The limit is at most 2**31."""
    return (scramble(number) & 0xFFFFFFFF) * limit >> 32


@inline
def table_length(keys: int) -> int:
    """The length of a hash table for so many keys: a power of two that leaves it half empty."""
    length = 2
    while length < 2 * keys:
        length *= 2
    return length


@inline
def slot_for(table: Indices, key: int) -> int:
    """Where a scrambled key is in a hash table, or else the empty slot where it belongs."""
    last = len(table) - 1
    slot = key >> 8 & last
    while table[unsigned(slot)] != EMPTY and table[unsigned(slot)] != key:
        slot = slot + 1 & last
    return slot
