"""A pool: the candidates that local search may choose from, with a table of their faces.

The table has a fixed limit. If all open candidates fit, the pool is all of them. Otherwise most of the code
is *frozen*, and the pool is what the sieve finds clear of the frozen words.

Long jobs here are generators that yield between batches and return their result.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import kernel
from lexicode.base.simd import count_ones, new_bitmap
from lexicode.codes.mrd import cells_clear_of_mrd
from lexicode.codes.parameters import face_dimension
from lexicode.engines.chunks import next_chunk
from lexicode.engines.cover.commit import mark
from lexicode.engines.cover.cursor import Cursor, move_cursor, new_cursor
from lexicode.engines.cover.faces import FaceMap, face_count, face_map, face_map_bytes
from lexicode.engines.cover.sieve import new_workspace, sieve
from lexicode.grassmannian.cell_table import CellTable
from lexicode.grassmannian.order import Order, table_of

Result = TypeVar("Result")
Job = Generator[None, None, Result]

WHOLE_ENTRIES = 10**8  # the largest table of all candidates: about 1 GB with its indexes
PART_ENTRIES = 2**24  # a partial pool is rebuilt often, and a smaller one sooner
_ENTRIES_PER_BATCH = 2**22
_CHUNK = 2**22


class Pool(NamedTuple):
    indices: Indices  # [candidate], ascending
    faces: Array  # [candidate, face]: numbered from 0, without gaps
    face_total: int


def batches(count: int, entries_each: int) -> Iterator[tuple[int, int]]:
    """Cut `count` items into ranges that each take a small fraction of a second."""
    step = _ENTRIES_PER_BATCH // entries_each + 1
    return ((start, min(start + step, count)) for start in range(0, count, step))


@kernel
def _tabulate(
    table: CellTable,
    faces: FaceMap,
    cursor: Cursor,
    used: Array,
    used_before: Indices,
    indices: Indices,
    out: Array,
) -> None:
    """Number each candidate's faces by their places among the set bits of `used`."""
    for i in range(len(indices)):
        move_cursor(table, faces, cursor, indices[i])
        for face in range(faces.total):
            number = cursor.numbers[face]
            out[i, face] = used_before[number >> 6] + count_ones(used[number >> 6] & (1 << (number & 63)) - 1)


@kernel
def _count_before(bitmap: Array, before: Indices) -> int:
    total = 0
    for word in range(len(bitmap)):
        before[word] = total
        total += count_ones(bitmap[word])
    return total


def _open_cells(order: Order, d: int, beside_mrd: bool) -> tuple[Array, int]:
    """The cells that candidates come from, and their number of members."""
    table = table_of(order)
    cells = cells_clear_of_mrd(order, d) if beside_mrd else np.ones(len(table.first), bool)
    return cells, int(table.radix[cells].prod(axis=1).sum())


class PoolMaker:
    @staticmethod
    def table_bytes(order: Order, d: int, beside_mrd: bool) -> int:
        """The peak memory of a pool and of the search in it."""
        space, t = order.space, face_dimension(order.space, d)
        faces = gaussian(space.q, space.k, t)
        entries = _open_cells(order, d, beside_mrd)[1] * (faces + 1)
        entries = entries if entries <= WHOLE_ENTRIES else 2 * PART_ENTRIES
        return (
            face_count(space, t) // 4 + face_map_bytes(space, t) + entries * 10 + entries * 80 // (faces + 1)
        )

    def __init__(self, order: Order, d: int, beside_mrd: bool) -> None:
        t = face_dimension(order.space, d)
        self._size, self._face_count = order.space.size, face_count(order.space, t)
        self._table = table_of(order)
        self._faces = face_map(order.space, self._table, t)
        self._open_cells, candidates = _open_cells(order, d, beside_mrd)
        self.whole = candidates * (self._faces.total + 1) <= WHOLE_ENTRIES
        self.capacity = candidates if self.whole else PART_ENTRIES // (self._faces.total + 1) + 1

    def _cover_of(self, words: Indices) -> Job[Array]:
        cover, cursor = new_bitmap(self._face_count), new_cursor(self._faces)
        for start, stop in batches(len(words), self._faces.total):
            mark(self._table, self._faces, cover, cursor, words[start:stop])
            yield
        return cover

    def _clear_of(self, frozen: Indices, begin: int) -> Job[Indices]:
        """The candidates clear of the frozen words, from `begin` on and round to it, up to the capacity."""
        cover = yield from self._cover_of(frozen)
        state = (self._table, self._faces, cover, self._open_cells, new_workspace(self._table, self._faces))
        found, room = [frozen[:0]], self.capacity
        for position, end in ((begin, self._size), (0, begin)):
            while position < end and room > 0:
                start, position = next_chunk(self._table, self._open_cells, position, _CHUNK, end)
                clear = new_bitmap(position - start)
                if sieve(*state, start, position, True, np.array([_CHUNK]), clear):
                    found.append(
                        start
                        + np.unpackbits(clear.view(np.uint8), bitorder="little")
                        .view(bool)
                        .nonzero()[0][:room]
                    )
                    room -= len(found[-1])
                yield
        return np.concatenate(found)

    def make(self, frozen: Indices, released: Indices, begin: int) -> Job[Pool]:
        """The pool beside the frozen words. It holds the released ones even when it is cut short."""
        indices = np.concatenate([(yield from self._clear_of(frozen, begin)), released])
        indices.sort()
        indices = indices[np.diff(indices, prepend=-1) != 0]
        used = yield from self._cover_of(indices)
        used_before = np.empty(len(used), np.int64)
        total = _count_before(used, used_before)
        out, cursor = np.empty((len(indices), self._faces.total), np.int32), new_cursor(self._faces)
        for start, stop in batches(len(indices), self._faces.total):
            _tabulate(
                self._table, self._faces, cursor, used, used_before, indices[start:stop], out[start:stop]
            )
            yield
        return Pool(indices, out, total)
