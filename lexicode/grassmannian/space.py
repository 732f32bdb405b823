"""The Grassmannian, and the choice of an order on it."""

from lexicode.base.errors import InputError, one_of
from lexicode.grassmannian.combined import CombinedOrder
from lexicode.grassmannian.extended import ExtendedOrder
from lexicode.grassmannian.ferrers import FerrersOrder
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import Shape

ORDERS = ("ferrers", "extended", "combined")


class Grassmannian(Shape):
    """G_q(n, k): the k-dimensional subspaces of GF(q)^n.

    >>> space = Grassmannian(q=2, n=8, k=4)
    >>> space.size
    200787
    >>> order = space.order("extended")
    >>> order.encode(order.decode(928))
    928
    """

    def order(self, name: str = "ferrers", diagrams: int | None = None) -> Order:
        """The Ferrers, extended or combined order. The last has `diagrams` leading cells, by default 1."""
        name = one_of("order", name, ORDERS)
        if name == "combined":
            return CombinedOrder(self, 1 if diagrams is None else diagrams)
        if diagrams is not None:
            raise InputError(f"diagrams applies to the combined order only, not to the {name} order")
        return FerrersOrder(self) if name == "ferrers" else ExtendedOrder(self)
