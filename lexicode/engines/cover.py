"""The cover engine: one bit for each t-subspace says whether a codeword contains it."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from threading import local

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.algebra.field import characteristic
from lexicode.base.arrays import Array, Indices
from lexicode.codes.parameters import face_dimension
from lexicode.engines.commit import commit, mark
from lexicode.engines.cursor import new_cursor
from lexicode.engines.faces import face_map
from lexicode.engines.greedy import Greedy, Start, skip_closed
from lexicode.engines.linear import implied_words, leading_bits, next_basis_word
from lexicode.engines.sieve import new_workspace, round_down, sieve
from lexicode.grassmannian.shape import Shape

import os, time
MIN_CHUNK, MAX_CHUNK = 2**int(os.getenv("MINC",16)), 2**int(os.getenv("MAXC",22))
WASTE=float(os.getenv("WASTE",0.02));SHRINK=int(os.getenv("SH",4));GROW=int(os.getenv("GR",6));AH=int(os.getenv("AH",3))
LOOKUPS_PER_BATCH = 2**22
LINEAR_FROM = 64  # with fewer words, the sieve finds the next one faster than trying reduced indices
T = {}
def tick(k, t): T[k] = T.get(k, 0) + t

def new_cover(space: Shape, t: int) -> Array:
    """An empty bitmap of the t-subspaces, with room to read a whole word at its end."""
    return np.zeros(gaussian(space.q, space.n, t) // 64 + 2, np.int64)


@dataclass
class _Chunk:
    start: int
    stop: int
    sieved: Future[tuple[Array, int]]


class CoverEngine(Greedy):
    """Threads sieve the chunks ahead; the calling thread commits them in order, and sieves when idle."""

    name = "cover"

    def __init__(self, start: Start, threads: int = 1, batch: int | None = None) -> None:
        super().__init__(start, threads, batch)
        space = start.order.space
        t = face_dimension(space, start.d)
        self._faces = face_map(space, self._table, t)
        self._cover = new_cover(space, t)
        self._cursor = new_cursor(self._faces)
        self._words_per_batch = batch or LOOKUPS_PER_BATCH // self._faces.total + 1
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._per_thread = local()
        self._chunks: deque[_Chunk] = deque()
        self._chunk_length = MIN_CHUNK
        first_cell = int(self._table.radix[0].prod())
        linear = characteristic(space.q) == 2 and not start.seed_size and self._table.last[0] == first_cell - 1
        self._linear_stop = first_cell if linear else 0

    def advance(self) -> None:
        t=time.perf_counter()
        if len(unseen := self._take_unseen(self._words_per_batch * self._threads)):
            self._mark(unseen)
        elif self.position < self._linear_stop and self._size >= LINEAR_FROM and not self._chunks:
            self._advance_linear()
            tick("linear", time.perf_counter()-t)
        else:
            self._advance_chunk()

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def _mark(self, words: Indices) -> None:
        def mark_part(part: Indices) -> None:
            mark(self._table, self._faces, self._cover, new_cursor(self._faces), part)

        own, *others = np.array_split(words, self._threads if len(words) > 1024 else 1)
        helpers = [self._pool.submit(mark_part, part) for part in others if self._pool]
        mark_part(own)
        for helper in helpers:
            helper.result()

    def _advance_linear(self) -> None:
        words = implied_words(self.words, self._words_per_batch * self._threads)
        if not len(words):
            self.position, free = next_basis_word(
                self._table,
                self._faces,
                self._cover,
                self._cursor,
                self.position,
                self._linear_stop,
                leading_bits(self.words),
                self._words_per_batch,
            )
            if not free:
                return
            words = np.array([self.position])
        self._mark(words)
        self._append(words)
        self.position = int(words[-1]) + 1

    def _sieve(self, start: int, stop: int) -> tuple[Array, int]:
        t=time.perf_counter()
        if not hasattr(self._per_thread, "work"):
            self._per_thread.work = new_workspace(self._table, self._faces)
        survivors = np.zeros((stop - start) // 64 + 1, np.int64)
        work = self._per_thread.work
        r = survivors, sieve(self._table, self._faces, self._cover, self._open_cells, work, start, stop, False, self._crowd(stop-start), survivors)
        tick("sieve", time.perf_counter()-t)
        return r

    def _crowd(self, length):
        return length if length <= MIN_CHUNK or self._batch else int(length*WASTE*min(self._faces.total,32)/32)

    def _queue_chunks(self) -> None:
        """Keep every thread supplied. While the code is dense or linear, looking ahead is wasted."""
        ahead = (AH if self._threads>1 else 1) if self.position >= self._linear_stop or self._chunk_length == MAX_CHUNK and self._size < LINEAR_FROM else 1
        while len(self._chunks) < ahead:
            start = self._chunks[-1].stop if self._chunks else self.position
            if not self._open_cells[0]:
                start = skip_closed(self._table, self._open_cells, start, self.total)
            if start == self.total and self._chunks:
                return
            stop = min(start + self._batch, self.total) if self._batch else self._aligned_stop(start)
            queued = self._pool.submit(self._sieve, start, stop) if self._pool and ahead > 1 else Future()
            self._chunks.append(_Chunk(start, stop, queued))

    def _aligned_stop(self, start: int) -> int:
        """About a chunk past `start`, where the columns that follow are all zero, so that blocks are whole."""
        stop = start + self._chunk_length
        if stop >= self.total:
            return self.total
        return round_down(self._table, stop, self._chunk_length // 2)

    def _advance_chunk(self) -> None:
        self._queue_chunks()
        oldest = self._chunks[0]
        for chunk in self._chunks:
            if oldest.sieved.done():
                break
            if chunk.sieved.cancel():  # no thread has started it, so this one does
                chunk.sieved = Future()
                chunk.sieved.set_result(self._sieve(chunk.start, chunk.stop))
        t=time.perf_counter()
        survivors, passed = self._chunks.popleft().sieved.result()
        tick("wait", time.perf_counter()-t)
        length = oldest.stop - oldest.start
        if passed > self._crowd(length):
            for chunk in self._chunks: chunk.sieved.cancel()
            self._chunks.clear()
            self._chunk_length = max(length // SHRINK, MIN_CHUNK)
            tick("redo",1)
            return
        t=time.perf_counter()
        found = commit(
            self._table, self._faces, self._cover, self._cursor, oldest.start, survivors, self._room(passed)
        )
        tick("commit", time.perf_counter()-t); tick("passed", passed); tick("found", found); tick("chunks", 1)
        self._size += found
        self.position = oldest.stop
        if passed - found < length*WASTE*min(self._faces.total,32)/32/GROW + 1000:
            self._chunk_length = min(self._chunk_length * 2, MAX_CHUNK)
