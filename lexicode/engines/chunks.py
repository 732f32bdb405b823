"""Cutting an order into chunks of candidates."""

from lexicode.base.arrays import Array
from lexicode.base.jit import kernel
from lexicode.grassmannian.cell_table import CellTable, descend, divide, last_at_most, members_before


@kernel
def next_chunk(table: CellTable, open_cells: Array, index: int, length: int, size: int) -> tuple[int, int]:
    """The start and stop of a chunk of up to `length` candidates; both are `size` when none is left.

    It starts at the first member of an open cell from `index` on. It stops where as many of the last
    columns as possible are zero, so that the sieve's blocks are whole.
    """
    start = size
    for cell in range(len(open_cells)):
        if open_cells[cell] and table.last[cell] >= index and table.first[cell] < start:
            place, member = members_before(table, cell, index), table.first[cell]
            for j in range(table.radix.shape[1] - 1, -1, -1):
                above = divide(place, table.radix[cell, j])
                member += (place - above * table.radix[cell, j]) * table.weight[cell, j]
                place = above
            start = min(start, member)
    if length >= size - start:
        return start, size
    cell = last_at_most(table.root_first, start + length)
    rest = start + length - table.first[cell]
    for j in range(table.radix.shape[1]):
        if 2 * rest > length:
            cell, _, rest = descend(table, cell, j, rest)
    return start, start + length - rest
