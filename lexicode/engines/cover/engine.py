"""The cover engine: one bit for each t-subspace says whether a codeword contains it."""

import itertools
import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from lexicode.algebra.field import characteristic
from lexicode.base.arrays import Array, Indices
from lexicode.base.simd import new_bitmap
from lexicode.codes.parameters import Case, face_dimension
from lexicode.engines.chunks import next_chunk
from lexicode.engines.cover.commit import commit, mark, new_tails
from lexicode.engines.cover.cursor import new_cursor
from lexicode.engines.cover.faces import face_count, face_map, face_map_bytes
from lexicode.engines.cover.linear import implied_words, leading_bits, next_basis_word
from lexicode.engines.cover.sieve import new_workspace, sieve
from lexicode.engines.greedy import Greedy, Start
from lexicode.grassmannian.batch import cells_at

# A long chunk fills the sieve's blocks. A short one sees the latest words, so fewer blocked candidates pass.
_SHORTEST_CHUNK, _LONGEST_CHUNK = 2**17, 2**20
_LOOKUPS_PER_BATCH = 2**23
_SURVIVOR_COST = 400  # of committing one, in units of the sieve's cost for one face of one candidate
_SHARED_FROM = 1024  # words in a row from one cell, below which waking the threads to mark them does not pay
_LINEAR_FROM = 64  # with fewer words, the sieve finds the next one sooner than trying reduced indices
_BYTES_PER_THREAD = 2**23


@dataclass
class _Chunk:
    start: int
    stop: int
    give_up: Indices  # the most survivors that are of use; -1 once the chunk is dropped
    sieved: Future[tuple[Array, int]] = field(default_factory=Future)  # the survivors and their number


class CoverEngine(Greedy):
    """Threads sieve the chunks ahead; the calling thread commits them in order, and sieves when idle."""

    name = "cover"

    @staticmethod
    def table_bytes(case: Case, threads: int) -> int:
        space, t = case.space, case.t
        return face_count(space, t) // 8 + face_map_bytes(space, t) + threads * _BYTES_PER_THREAD

    def __init__(self, start: Start, threads: int = 1, batch: int | None = None) -> None:
        super().__init__(start, threads, batch)
        space = start.order.space
        t = face_dimension(space, start.d)
        self._faces = face_map(space, self._table, t)
        self._cover = new_bitmap(face_count(space, t))
        self._cursor, self._tails = new_cursor(self._faces), new_tails(self._table, self._faces)
        self._words_per_batch = batch or _LOOKUPS_PER_BATCH // self._faces.total + 1
        self._pool = ThreadPoolExecutor(max(threads - 1, 1))
        self._per_thread = threading.local()
        self._chunks: deque[_Chunk] = deque()
        self._shortest = self._chunk_length = min(_SHORTEST_CHUNK, 16 * self._words_per_batch)
        first_cell = int(self._table.radix[0].prod())
        linear = (
            characteristic(space.q) == 2 and not start.seed_size and self._table.last[0] == first_cell - 1
        )
        self._linear_stop = first_cell if linear else 0

    def advance(self) -> None:
        if len(unseen := self._take_unseen(self._words_per_batch)):
            self._mark(unseen)
        elif self.position < self._linear_stop and self._size >= _LINEAR_FROM:
            self._drop_chunks()
            self._advance_linear()
        else:
            self._advance_chunk()

    def close(self) -> None:
        self._drop_chunks()
        self._pool.shutdown()

    def _mark(self, words: Indices) -> None:
        """Set the words' faces. In one cell the shapes write to separate memory, so threads share them."""
        if self._threads > 1 and len(words) > _SHARED_FROM:
            changes = np.diff(cells_at(self._table, words)).nonzero()[0] + 1
            if len(changes) < len(words) // _SHARED_FROM:
                for of_one_cell in np.split(words, changes):
                    self._mark_shapes(of_one_cell, self._threads)
                return
        self._mark_shapes(words, 1)

    def _mark_shapes(self, words: Indices, threads: int) -> None:
        starts, even = self._faces.shape_start, np.linspace(0, self._faces.total, threads + 1)
        cuts = sorted({int(starts[np.abs(starts - cut).argmin()]) for cut in even})
        own, *others = (new_cursor(self._faces, *faces) for faces in itertools.pairwise(cuts))
        helpers = [self._pool.submit(mark, self._table, self._faces, self._cover, it, words) for it in others]
        mark(self._table, self._faces, self._cover, own, words)
        for helper in helpers:
            helper.result()

    def _advance_linear(self) -> None:
        words = implied_words(self.words, self._words_per_batch)
        if not len(words):
            search = (self.position, self._linear_stop, leading_bits(self.words), self._words_per_batch)
            self.position, free = next_basis_word(
                self._table, self._faces, self._cover, self._cursor, *search
            )
            if not free:
                return
            words = np.array([self.position])
        self._mark(words)
        self._append(words)
        self.position = int(words[-1]) + 1

    def _crowd(self, length: int) -> int:
        """With more survivors than this, sieving a chunk again in pieces is cheaper than committing it."""
        return length * min(self._faces.total, 32) // _SURVIVOR_COST

    def _sieve(self, chunk: _Chunk) -> tuple[Array, int]:
        if not hasattr(self._per_thread, "work"):
            self._per_thread.work = new_workspace(self._table, self._faces)
        survivors = new_bitmap(chunk.stop - chunk.start)
        state = (self._table, self._faces, self._cover, self._open_cells, self._per_thread.work)
        return survivors, sieve(*state, chunk.start, chunk.stop, False, chunk.give_up, survivors)

    def _queue_chunks(self) -> None:
        """Keep a chunk waiting for each thread. The first is sieved alone, so that this thread compiles."""
        while len(self._chunks) < (2 * self._threads - 1 if hasattr(self._per_thread, "work") else 1):
            start = self._chunks[-1].stop if self._chunks else self.position
            if start == self.total:
                return
            length = self._batch or self._chunk_length
            start, stop = next_chunk(self._table, self._open_cells, start, length, self.total)
            can_shrink = not self._batch and length > self._shortest
            chunk = _Chunk(start, stop, np.array([self._crowd(length) if can_shrink else length]))
            if self._chunks:
                chunk.sieved = self._pool.submit(self._sieve, chunk)
            self._chunks.append(chunk)

    def _drop_chunks(self) -> None:
        while self._chunks:
            self._chunks.pop().give_up[0] = -1

    def _advance_chunk(self) -> None:
        self._queue_chunks()
        oldest = self._chunks[0]
        for chunk in self._chunks:
            # While the oldest is not ready, this thread takes a chunk that no other has started.
            if not oldest.sieved.done() and chunk.sieved.cancel():
                chunk.sieved = Future()
                chunk.sieved.set_result(self._sieve(chunk))
        survivors, passed = self._chunks.popleft().sieved.result()
        length = oldest.stop - oldest.start
        if passed > oldest.give_up[0]:
            self._drop_chunks()
            self._chunk_length = max(min(length, self._chunk_length) // 4, self._shortest)
            return
        state = (self._table, self._faces, self._tails, self._cover, self._cursor)
        found = passed and commit(*state, oldest.start, survivors, self._room(passed))
        self._size += found
        self.position = oldest.stop
        if passed - found < self._crowd(length) // 24 + 1000:  # hardly any passed in vain
            self._chunk_length = min(2 * self._chunk_length, _LONGEST_CHUNK)
