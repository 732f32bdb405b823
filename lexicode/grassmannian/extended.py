"""The extended order: column by column from the right (Silberstein and Etzion, section IV)."""

from collections.abc import Callable

from lexicode.grassmannian.cells import Cell
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import Shape


class _Walk:
    """A walk over the columns from the right, with `height` pivots and `columns` columns still to place."""

    def __init__(self, space: Shape) -> None:
        self.q, self.columns, self.height = space.q, space.n, space.k
        self._count = space.size
        self._look_ahead()

    def _look_ahead(self) -> None:
        """Find `weight`: the subspaces that go on from one value, if the next column is free."""
        q, columns = self.q, self.columns
        self.radix = q**self.height
        self.weight = self._count * (q ** (columns - self.height) - 1) // max(q**columns - 1, 1)

    def step(self, pivot: bool) -> None:
        self._count = self._count - self.radix * self.weight if pivot else self.weight
        self.columns -= 1
        self.height -= pivot
        self._look_ahead()


def extended_index(space: Shape, cell: Cell, values: list[int]) -> int:
    """Ind_2 of the paper."""
    walk, index = _Walk(space), 0
    for height, value in zip(cell, values, strict=True):
        while walk.height > height:
            index += walk.radix * walk.weight
            walk.step(pivot=True)
        index += value * walk.weight
        walk.step(pivot=False)
    return index


def extended_columns(space: Shape, index: int, left_out: Callable[[Cell], int]) -> tuple[Cell, list[int]]:
    """The subspace at `index` in the extended order of all but some cells.

    `left_out(heights)` counts the members of those cells that share given values in columns of these heights.
    """
    walk, values = _Walk(space), []
    cell: Cell = ()
    while walk.columns > walk.height:
        weight = walk.weight - left_out((*cell, walk.height))
        pivot = index >= walk.radix * weight
        if pivot:
            index -= walk.radix * weight
        else:
            value, index = divmod(index, weight)
            cell += (walk.height,)
            values.append(value)
        walk.step(pivot)
    return cell, values


class ExtendedOrder(Order):
    name = "extended"

    def __init__(self, space: Shape) -> None:
        super().__init__(space, 0)

    def _index(self, cell: Cell, values: list[int]) -> int:
        return extended_index(self.space, cell, values)

    def _columns(self, index: int) -> tuple[Cell, list[int]]:
        return extended_columns(self.space, index, lambda heights: 0)
