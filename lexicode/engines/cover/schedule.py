"""Which chunks may be committed at the same time, and how threads take turns with the others.

Two chunks that have no face in common need not wait for each other. That is so if their cells' identifying
vectors differ in d places or more, and in one cell if their fixed columns differ by a matrix of rank d/2 or
more. A chunk is committed as soon as the earlier ones that may share a face with it are.

A *run* is a sequence of chunks with the same cell and the same fixed columns, or one chunk that spans several
cells. A chunk waits for every earlier run in a near cell, and within its own run for the last user of each of
its regions.

A *region* is the part of the cover in which one face lies for all the candidates of a chunk. It is named by
the terms of the face's number that are the same throughout the chunk. Only terms whose stride is a multiple
of 64 are counted, so that two regions never share a word of the cover.

A chunk's *wave* is one more than the latest among those that it waits for. Threads take the chunks wave by
wave, so what they wait for is always in hand, and mostly done.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.hashing import scramble, slot_for, table_length
from lexicode.base.jit import inline, kernel, unsigned
from lexicode.base.simd import count_ones
from lexicode.base.turns import count_up, publish, wait_until
from lexicode.engines.chunks import Chunk, stored_chunk
from lexicode.engines.cover.cursor import Cursor, move_cursor, new_cursor
from lexicode.engines.cover.faces import FaceMap
from lexicode.grassmannian.cell_table import CellTable, pivot_mask

# The counters of a schedule. The first two are a ticket lock, which guards NEXT_PLACE and `taken`.
_ASKED, _SERVED, NEXT_PLACE = range(3)
NONE = -1


class Needs(NamedTuple):
    """What each of some ascending chunks must wait for."""

    d: int
    run: Indices  # [chunk]
    run_pivots: Indices  # [run]: its cell's identifying vector; NONE if it has several cells
    run_length: Indices  # [run]: its number of chunks
    earlier: Array  # [chunk, face]: the last chunk of its run that had this region, or NONE
    wave: Indices  # [chunk], from 1


class Schedule(NamedTuple):
    chunks: Indices
    needs: Needs
    in_turn: Indices  # [place]: the chunk that is handed out then
    is_shared: Array  # [chunk]: its wave is too narrow for all the threads, so they take its pieces in turn
    taken: Indices  # [chunk]: the index up to which it has been handed out
    decided: Indices  # [chunk]: the index up to which it has been committed
    run_done: Indices  # [run]: its number of committed chunks
    counters: Indices


class _Regions(NamedTuple):
    names: Indices  # a hash table
    last_user: Array  # [slot of that table]
    run_wave: Indices  # [run]: its latest wave so far


@inline
def _region(faces: FaceMap, cursor: Cursor, chunk: Chunk, face: int) -> int:
    name = faces.coarse_base[chunk.first_cell, face]
    for j in range(chunk.fixed_columns):
        stride = faces.stride[chunk.first_cell, j, face]
        name += faces.image[unsigned(cursor.axes[j]), face] * stride * (stride % 64 == 0)
    return name


@inline
def are_near(needs: Needs, run: int, other: int) -> bool:
    pivots, others = needs.run_pivots[run], needs.run_pivots[other]
    return min(pivots, others) == NONE or count_ones(pivots ^ others) < needs.d


@kernel
def _find_needs(
    table: CellTable, faces: FaceMap, cursor: Cursor, chunks: Indices, regions: _Regions, needs: Needs
) -> None:
    """Fill `needs.earlier` and `needs.wave`."""
    row = 0
    for run in range(len(needs.run_length)):
        before_run, first_row = 0, row
        for other in range(run):
            if are_near(needs, run, other):
                before_run = max(before_run, regions.run_wave[other])
        while row < first_row + needs.run_length[run]:
            chunk, before = stored_chunk(chunks, row), before_run
            move_cursor(table, faces, cursor, chunk.start)
            for face in range(faces.total * (needs.run_length[run] > 1)):
                name = scramble(_region(faces, cursor, chunk, face))
                slot = slot_for(regions.names, name)
                user = regions.last_user[slot]
                if first_row <= user < row:
                    needs.earlier[row, face], before = user, max(before, needs.wave[user])
                regions.names[slot], regions.last_user[slot] = name, row
            needs.wave[row], regions.run_wave[run] = before + 1, max(regions.run_wave[run], before + 1)
            row += 1


def needs_of(table: CellTable, faces: FaceMap, d: int, chunks: Indices) -> Needs:
    cells, is_mixed = chunks[:, 2], chunks[:, 3] > chunks[:, 2] + 1
    is_unlike_last = np.diff(chunks[:, 2:], axis=0, prepend=NONE).any(axis=1)
    starts_run = is_unlike_last | is_mixed | faces.is_dual  # on the dual side no axis is fixed
    run = starts_run.cumsum() - 1
    pivots = np.where(is_mixed, NONE, pivot_mask(table.pivot[cells]))[starts_run]
    earlier = np.full((len(chunks), faces.total), NONE, np.int32)
    needs = Needs(d, run, pivots, np.bincount(run), earlier, np.empty(len(chunks), np.int64))
    slots = table_length(earlier.size)
    regions = _Regions(
        np.zeros(slots, np.int64), np.full(slots, NONE, np.int32), np.zeros(len(pivots), np.int64)
    )
    _find_needs(table, faces, new_cursor(table, faces), chunks, regions, needs)
    return needs


def one_by_one(count: int) -> Needs:
    """For a lone thread, which has nothing to wait for."""
    run, earlier = np.zeros(count, np.int64), np.zeros((count, 0), np.int32)
    return Needs(0, run, np.array([NONE]), np.array([count]), earlier, np.arange(1, count + 1))


def new_schedule(chunks: Indices, needs: Needs, share_below: int = 0) -> Schedule:
    """In a wave of fewer than `share_below` chunks, the threads share each chunk."""
    is_shared, starts = np.bincount(needs.wave)[needs.wave] < share_below, chunks[:, 0]
    zeros = (np.zeros(it, np.int64) for it in (len(needs.run_length), 3))
    return Schedule(
        chunks, needs, needs.wave.argsort(kind="stable"), is_shared, starts.copy(), starts.copy(), *zeros
    )


@inline
def lock(schedule: Schedule) -> None:
    wait_until(schedule.counters, _SERVED, count_up(schedule.counters, _ASKED))


@inline
def unlock(schedule: Schedule) -> None:
    count_up(schedule.counters, _SERVED)


@inline
def wait_for_turn(schedule: Schedule, row: int, start: int) -> None:
    """Return once all that this chunk needs is committed, and so is the chunk itself up to `start`."""
    needs = schedule.needs
    if start == stored_chunk(schedule.chunks, row).start:
        for other in range(needs.run[row]):
            if are_near(needs, needs.run[row], other):
                wait_until(schedule.run_done, other, needs.run_length[other])
        for earlier in needs.earlier[row]:
            if earlier != NONE:
                wait_until(schedule.decided, earlier, stored_chunk(schedule.chunks, earlier).stop)
    wait_until(schedule.decided, row, start)


@inline
def end_turn(schedule: Schedule, row: int, stop: int) -> None:
    publish(schedule.decided, row, stop)
    if stop == stored_chunk(schedule.chunks, row).stop:
        count_up(schedule.run_done, schedule.needs.run[row])
