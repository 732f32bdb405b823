"""The rank engine: decode each candidate and compare it with the codewords. It needs no table.

Subspace distance is at least the Hamming distance of the identifying vectors, so only the words of nearby
cells are compared: the last one that blocked, then the candidate's own cell, then the others, newest first.
"""

from typing import NamedTuple

import numpy as np

from lexicode.algebra.field import Field, finite_field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.jit import inline, kernel, unsigned
from lexicode.engines.chunks import next_chunk
from lexicode.engines.greedy import Greedy, Start
from lexicode.engines.simd import count_ones
from lexicode.grassmannian.batch import fill_matrix
from lexicode.grassmannian.cell_table import CellTable, locate, pivot_mask
from lexicode.grassmannian.shape import Shape

_CANDIDATES_PER_BATCH = 2**14
_OPERATIONS_PER_BATCH = 2**26


class Store(NamedTuple):
    """The words to compare with, and after them the candidate. A word is packed if q = 2, else a matrix."""

    packed: Indices  # [word, row]: bit c is column c
    matrices: Matrices  # [word]
    older: Indices  # [word]: the word before it in its cell, or -1
    newest: Indices  # [cell]: its last word, or -1
    pivot_bits: Indices  # [cell]
    values: Indices  # scratch for `locate`
    packed_basis: Indices  # scratch for elimination
    basis: Matrices
    lead: Indices


@inline
def _close_packed(store: Store, x: int, pivots: Indices, y: int, half: int) -> bool:
    """Whether word y has rank below `half` modulo word x."""
    rank = 0
    for r in range(len(pivots)):
        row = original = store.packed[unsigned(y), r]
        for i in range(len(pivots)):
            row ^= store.packed[unsigned(x), i] & -(original >> pivots[i] & 1)
        for i in range(rank):
            row = min(row, row ^ store.packed_basis[i])
        store.packed_basis[unsigned(rank)] = row
        rank += row != 0
        if rank == half:
            return False
    return True


@inline
def _eliminate(row: Matrices, by: Matrices, lead: int, field: Field) -> None:
    factor = row[unsigned(lead)]
    if factor:
        for c in range(max(lead, 0), len(row)):
            row[c] = field.subtract[row[c], field.multiply[factor, by[c]]]


@inline
def _close_general(store: Store, x: int, pivots: Indices, y: int, half: int, field: Field) -> bool:
    """`_close_packed` for any field."""
    rank = 0
    for r in range(len(pivots)):
        row = store.basis[unsigned(rank)]
        for c in range(len(row)):
            row[c] = store.matrices[unsigned(y), r, c]
        for i in range(len(pivots)):
            _eliminate(row, store.matrices[unsigned(x), i], pivots[i], field)
        for i in range(rank):
            _eliminate(row, store.basis[i], store.lead[i], field)
        for lead in range(len(row)):
            if row[lead]:
                store.lead[rank], scale = lead, field.inverse[row[lead]]
                rank += 1
                if rank == half:
                    return False
                for c in range(lead, len(row)):
                    row[c] = field.multiply[scale, row[c]]
                break
    return True


@inline
def _put_candidate(table: CellTable, store: Store, at: int, cell: int) -> None:
    matrix = store.matrices[0 if table.q == 2 else at]
    matrix[:] = 0
    fill_matrix(table, cell, store.values, matrix)
    for r in range(store.packed.shape[1]):
        bits = 0
        for c in range(matrix.shape[1]):
            bits |= np.int64(matrix[r, c]) << c
        store.packed[at, r] = bits


@kernel
def _try_candidates(
    table: CellTable, field: Field, open_cells: Array, store: Store, stored: int, candidates: Indices, half: int
) -> tuple[int, int]:
    """Store each candidate that is at distance `2 * half` from all stored words; every one, if `half` is 0.

    Moves those to the front of `candidates`. Returns how many were tried, and how many were stored.
    """
    found = operations = 0
    blocker, cells = -1, len(open_cells)
    for tried in range(len(candidates)):
        if operations > _OPERATIONS_PER_BATCH:
            return tried, found
        x, cell = stored + found, locate(table, candidates[tried], store.values)
        if half and not open_cells[cell]:
            continue
        _put_candidate(table, store, x, cell)
        pivots, blocked = table.pivot[cell], False
        for step in range(-1, cells if half else -1):
            other = cell - step if step <= cell else cell - step + cells
            if step >= 0 and count_ones(store.pivot_bits[cell] ^ store.pivot_bits[other]) >= 2 * half:
                continue
            y = blocker if step < 0 else store.newest[other]
            while y >= 0 and not blocked:
                operations += store.basis.size
                if table.q == 2:
                    blocked = _close_packed(store, x, pivots, y, half)
                else:
                    blocked = _close_general(store, x, pivots, y, half, field)
                blocker, y = y if blocked else blocker, store.older[unsigned(y)] if step >= 0 else -1
            if blocked:
                break
        if not blocked:
            store.older[x], store.newest[cell] = store.newest[cell], x
            candidates[found] = candidates[tried]
            found += 1
    return len(candidates), found


class RankEngine(Greedy):
    """Runs on one thread: nearly every candidate is blocked by a recent word, so it cannot look ahead."""

    name = "rank"

    @staticmethod
    def word_bytes(space: Shape) -> int:
        return Greedy.word_bytes(space) + 2 * (8 + space.k * (8 if space.q == 2 else space.n))

    def __init__(self, start: Start, threads: int = 1, batch: int | None = None) -> None:
        super().__init__(start, threads, batch)
        q, n, k = start.order.space.q, start.order.space.n, start.order.space.k
        self._field, self._stored = finite_field(q), 0
        self._store = Store(
            packed=np.zeros((1, k if q == 2 else 0), np.int64),
            matrices=np.zeros((1, k, n), np.uint8),
            older=np.zeros(1, np.int64),
            newest=np.full(len(self._open_cells), -1),
            pivot_bits=pivot_mask(self._table.pivot),
            values=np.zeros(n - k, np.int64),
            packed_basis=np.zeros(k, np.int64),
            basis=np.zeros((k, n), np.uint8),
            lead=np.zeros(k, np.int64),
        )

    def advance(self) -> None:
        length = self._batch or _CANDIDATES_PER_BATCH
        if len(unseen := self._take_unseen(length)):
            self._try(unseen.copy(), half=0)
            return
        start, stop = next_chunk(self._table, self._open_cells, self.position, length, self.total)
        candidates = np.arange(start, stop)
        tried, found = self._try(candidates, half=self._start.d // 2)
        self._append(candidates[:found])
        self.position = start + tried

    def _try(self, candidates: Indices, half: int) -> tuple[int, int]:
        if self._stored + len(candidates) > len(self._store.older):
            for name in ("older", "packed" if self._field.q == 2 else "matrices"):
                old = getattr(self._store, name)
                larger = np.empty((2 * (self._stored + len(candidates)), *old.shape[1:]), old.dtype)
                larger[: self._stored] = old[: self._stored]
                self._store = self._store._replace(**{name: larger})
        state = (self._table, self._field, self._open_cells, self._store)
        tried, found = _try_candidates(*state, self._stored, candidates, half)
        self._stored += found
        return tried, found
