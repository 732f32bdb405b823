"""Cutting an order into *chunks*: runs of candidates that agree in their first free entries.

A cell is *closed* if the seed is known to block all its members, and *open* otherwise. Runs of closed cells
are skipped. An array of chunks has one row for each, with the fields of `Chunk` as its columns.
"""

from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, kernel, subroutine
from lexicode.grassmannian.cell_table import CellTable, descend, divide, last_at_most

SPAN_FACTOR = 4  # a whole space has under 3.5 times the members of its largest cell


class Chunk(NamedTuple):
    start: int
    stop: int
    first_cell: int  # all its candidates are in these rows of the cell table
    stop_cell: int
    fixed_columns: int  # they agree in so many free columns


def count_open(open_cells: Array) -> Indices:
    """[cell]: how many of the cells before it are open, that is, still to be searched."""
    return np.concatenate([[0], np.cumsum(open_cells)])


@inline
def _stop_value(q: int, value: int, radix: int, most: int) -> int:
    """Where a chunk that starts at `value` of a column should stop, if it may take `most` values.

    The values are read in base q. Within the chunk one digit counts up, and the digits above it stay fixed.
    """
    step = 1
    while step * q <= most and step * q < radix:
        step *= q
    return min(
        (divide(value, step) + divide(most, step)) * step, (divide(value, step * q) + 1) * step * q, radix
    )


@subroutine
def chunk_from(table: CellTable, open_before: Indices, index: int, length: int, enough: int) -> Chunk:
    """The chunk that starts at `index`, with at most `length` members of its first cell, and SPAN_FACTOR
    times as many in all. It fixes one more column if that leaves `enough` members.

    If `index` is in a run of closed cells, the chunk is that whole run, and lists no cells.
    """
    cell = last_at_most(table.root_first, index)
    rest = index - table.first[cell]
    for j in range(table.radix.shape[1]):
        cell, value, rest = descend(table, cell, j, rest)
        weight, radix, stop_cell = table.weight[cell, j], table.radix[cell, j], table.branch[cell, j]
        origin = index - rest - value * weight
        if open_before[cell] == open_before[stop_cell]:
            return Chunk(index, origin + radix * weight, cell, cell, j)
        members_per_value = 1
        for later in range(j + 1, table.radix.shape[1]):
            members_per_value *= table.radix[cell, later]
        values = min(divide(length, members_per_value), divide(SPAN_FACTOR * length, weight))
        if values:
            values = 1 if members_per_value >= enough else values
            stop = origin + _stop_value(table.q, value, radix, values) * weight
            return Chunk(index, stop, cell, stop_cell, j + (values == 1))
    return Chunk(index, index + 1, cell, cell + 1, 0)


@inline
def stored_chunk(chunks: Indices, row: int) -> Chunk:
    return Chunk(chunks[row, 0], chunks[row, 1], chunks[row, 2], chunks[row, 3], chunks[row, 4])


@inline
def store_chunk(chunks: Indices, row: int, chunk: Chunk) -> None:
    for field in range(len(chunk)):
        chunks[row, field] = chunk[field]


@kernel
def _cut(
    table: CellTable,
    open_before: Indices,
    index: int,
    end: int,
    length: int,
    enough: int,
    most: int,
    chunks: Indices,
) -> tuple[int, int]:
    count = 0
    while index < end and count < len(chunks) and most > 0:
        store_chunk(chunks, count, chunk_from(table, open_before, index, length, enough))
        chunk = stored_chunk(chunks, count)
        stop = min(chunk.stop, end)
        if chunk.first_cell < chunk.stop_cell:
            chunks[count, 1] = stop = index + min(stop - index, most)
            count, most = count + 1, most - (stop - index)
        index = stop
    return count, index


def next_chunks(
    table: CellTable,
    open_before: Indices,
    indices: range,
    length: int,
    count: int,
    candidates: int | None = None,
    enough: int | None = None,
) -> tuple[Indices, int]:
    """The first chunks of the open cells in a range, as rows, and the index that follows them.

    There are at most `count` of them, with at most so many candidates in all, if that is given.
    """
    chunks = np.empty((count, len(Chunk._fields)), np.int64)
    count, position = _cut(
        table,
        open_before,
        indices.start,
        indices.stop,
        length,
        enough or length,
        candidates or len(indices),
        chunks,
    )
    return chunks[:count], position


@kernel
def _surround(table: CellTable, all_open: Indices, words: Indices, length: int, chunks: Indices) -> int:
    count = place = 0
    while place < len(words):
        if count == len(chunks):
            return -1
        chunk = chunk_from(table, all_open, words[place], length, length)
        store_chunk(chunks, count, chunk)
        count, place = count + 1, last_at_most(words, chunk.stop - 1) + 1
    return count


def chunks_around(table: CellTable, words: Indices, length: int, most: int) -> Indices | None:
    """Chunks that hold all these ascending indices, as rows; None if that takes more than `most`."""
    chunks = np.empty((most, len(Chunk._fields)), np.int64)
    count = _surround(table, np.arange(len(table.first) + 1), words, length, chunks)
    return chunks[:count] if count >= 0 else None
