"""A block: a rectangle of one cell's candidates, on which any sum over columns splits into three parts.

The last columns of a block, the *inner* ones, run through all their values, with one row for each.
They are cut again into *upper* and *lower* columns. The columns before them take up to LANES consecutive
values, with one lane for each. So a face's number, or a candidate's index, is
`parts[LANE, lane] + parts[UPPER, upper] + parts[LOWER, lower]`, from three short tables.
"""

from typing import NamedTuple

from lexicode.base.arrays import Array, Indices
from lexicode.base.jit import inline, subroutine, unsigned
from lexicode.grassmannian.cell_table import divide

LANE, UPPER, LOWER = range(3)  # the rows of `parts`
FIRST_VALUE, RADIX, FACTOR = range(3)  # the rows of `columns`, which says what each column adds to the sum


class Block(NamedTuple):
    upper_from: int  # the first upper column
    lower_from: int  # the first lower column
    uppers: int  # the number of values that the upper columns take together
    lowers: int
    first_lane: int  # the value that the columns before `upper_from` take together in lane 0
    lanes: int


@inline
def last_columns(radices: Indices, end: int, limit: int) -> tuple[int, int]:
    """The longest run of columns before `end` with at most `limit` values: its start, and that number."""
    count = 1
    while end > 0 and count * radices[end - 1] <= limit:
        end -= 1
        count *= radices[end]
    return end, count


@subroutine
def split_sums(parts: Indices, columns: Indices, block: Block, image: Array, face: int, origin: int) -> None:
    """Fill `parts` for `origin + sum(image[value, face] * factor)`.

    Each table grows a column at a time, in place, from the back: the values of the columns so far are
    the `parents`, and one more column gives each of them `radix` children.
    """
    ends = (0, block.upper_from, block.lower_from, columns.shape[1])
    counts = (block.lanes, block.uppers, block.lowers)
    for part in range(3):
        out, first = parts[part], block.first_lane if part == LANE else 0
        below = 1
        for j in range(ends[part], ends[part + 1]):
            below *= columns[RADIX, j]
        out[0], first_parent, last_parent = origin if part == LANE else 0, 0, 0
        for j in range(ends[part], ends[part + 1]):
            radix, factor = columns[RADIX, j], columns[FACTOR, j]
            below = divide(below, radix)
            low, high = divide(first, below), divide(first + counts[part] - 1, below)
            for parent in range(last_parent, first_parent - 1, -1):
                so_far, eldest = out[unsigned(parent - first_parent)], parent * radix
                shift = columns[FIRST_VALUE, j] - eldest
                for child in range(max(low, eldest), min(high + 1, eldest + radix)):
                    out[unsigned(child - low)] = (
                        so_far + image[unsigned(child + shift), unsigned(face)] * factor
                    )
            first_parent, last_parent = low, high


@inline
def pack_place(lane: int, upper: int, lower: int) -> int:
    """A candidate's place in its block, as one number."""
    return lower << 32 | upper << 16 | lane


@inline
def sum_at(parts: Indices, place: int) -> int:
    """The sum for the candidate at a packed place."""
    return (
        parts[LANE, place & 0xFFFF] + parts[UPPER, place >> 16 & 0xFFFF] + parts[LOWER, unsigned(place >> 32)]
    )
