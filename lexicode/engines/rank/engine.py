"""The rank engine: decode each candidate and compare it with the codewords. It needs no table.

Subspace distance is at least the Hamming distance of the identifying vectors, so only the words of nearby
cells are compared: the candidate's own cell first, then those before it, each from its newest page back.
"""

from typing import NamedTuple

import numpy as np

from lexicode.algebra.field import Field, finite_field
from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel
from lexicode.base.simd import count_ones
from lexicode.engines.chunks import next_chunk
from lexicode.engines.greedy import Greedy, Start
from lexicode.engines.rank.pages import (
    PAGE,
    Candidate,
    Pages,
    close_to_matrices,
    close_to_packed,
    new_candidate,
    new_pages,
    pack_candidate,
    store_candidate,
    word_bytes,
)
from lexicode.grassmannian.batch import fill_matrix
from lexicode.grassmannian.cell_table import CellTable, locate, pivot_mask
from lexicode.grassmannian.shape import Shape

_CANDIDATES_PER_BATCH = 2**14
_PAGES_PER_BATCH = 2**14


class Shelves(NamedTuple):
    """Where each cell's pages are."""

    used: Indices  # one entry: the number of pages in use
    newest: Indices  # [cell]: its last page, or -1
    pivot_bits: Indices  # [cell]
    open_cells: Array


@inline
def _is_blocked(
    table: CellTable,
    field: Field,
    shelves: Shelves,
    pages: Pages,
    x: Candidate,
    cell: int,
    run: int,
    half: int,
) -> tuple[bool, int]:
    """Whether a stored word is closer to x than `2 * half`, and how many pages it took to tell."""
    read = 0
    for step in range(len(shelves.newest)):
        other = cell - step  # a negative one counts from the end
        near = count_ones(shelves.pivot_bits[cell] ^ shelves.pivot_bits[other]) < 2 * half
        page = shelves.newest[other] if near else -1
        while page >= 0:
            read += 1
            if table.q == 2:
                close = close_to_packed(x, pages.packed[page], pages.filled[page], half)
            else:
                close = close_to_matrices(
                    x, table.pivot[cell], table.column[cell], run, pages, page, half, field
                )
            if close:
                return True, read
            page = pages.older[page]
    return False, read


@kernel
def _try_candidates(
    table: CellTable,
    field: Field,
    shelves: Shelves,
    pages: Pages,
    x: Candidate,
    values: Indices,
    indices: Indices,
    half: int,
) -> tuple[int, int]:
    """Store each candidate that is far enough from all stored words; every one, if `half` is 0.

    Moves those to the front of `indices`. Returns how many were tried, and how many were stored.
    """
    found = pages_read = too_close = 0  # candidates before `too_close` differ from a word in one column
    for tried in range(len(indices)):
        if pages_read > _PAGES_PER_BATCH:
            return tried, found
        cell = locate(table, indices[tried], values)
        if half and (indices[tried] < too_close or not shelves.open_cells[cell]):
            continue
        run_stop = indices[tried] - values[-1] + table.radix[cell, -1]
        x.matrix[:] = 0
        fill_matrix(table, cell, values, x.matrix)
        if table.q == 2:
            pack_candidate(x)
        if half:
            blocked, read = _is_blocked(table, field, shelves, pages, x, cell, run_stop, half)
            pages_read += read
            if blocked:
                continue
        page = shelves.newest[cell]
        if page < 0 or pages.filled[page] == PAGE:
            pages.older[shelves.used[0]], page = page, shelves.used[0]
            shelves.newest[cell], shelves.used[0] = page, page + 1
        store_candidate(pages, page, x)
        indices[found], too_close = indices[tried], run_stop
        found += 1
    return len(indices), found


class RankEngine(Greedy):
    """Runs on one thread: most candidates are blocked by a recent word, so looking ahead does not pay."""

    name = "rank"

    @staticmethod
    def word_bytes(space: Shape) -> int:
        return Greedy.word_bytes(space) + 2 * word_bytes(space)

    def __init__(self, start: Start, threads: int = 1, batch: int | None = None) -> None:
        super().__init__(start, threads, batch)
        space = start.order.space
        newest = np.full(len(self._open_cells), -1)
        self._shelves = Shelves(
            np.zeros(1, np.int64), newest, pivot_mask(self._table.pivot), self._open_cells
        )
        self._pages = new_pages(space, 0)
        self._scratch = (new_candidate(space), np.zeros(space.n - space.k, np.int64))

    def advance(self) -> None:
        length = self._batch or _CANDIDATES_PER_BATCH
        if len(unseen := self._take_unseen(length)):
            self._try(unseen.copy(), half=0)
            return
        start, stop = next_chunk(self._table, self._open_cells, self.position, length, self.total)
        indices = np.arange(start, stop)
        tried, found = self._try(indices, half=self._d // 2)
        self._append(indices[:found])
        self.position = start + tried

    def _try(self, indices: Indices, half: int) -> tuple[int, int]:
        space, used = self._space, self._shelves.used[0]
        needed = used + len(indices) // PAGE + len(self._open_cells)
        if needed > len(self._pages.filled):
            old, self._pages = self._pages, new_pages(space, 2 * needed)
            for name in Pages._fields:
                getattr(self._pages, name)[:used] = getattr(old, name)[:used]
        state = (self._table, finite_field(space.q), self._shelves, self._pages)
        return _try_candidates(*state, *self._scratch, indices, half)
