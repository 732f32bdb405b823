"""The parameters of a Grassmannian, checked against the package's limits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lexicode.algebra.counting import gaussian
from lexicode.algebra.echelon import row_reduce
from lexicode.algebra.field import characteristic
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, brief, whole_number

MAX_N = 4096
MAX_INDEX_BITS = 2**20  # an extended round trip at this size takes about a minute


@dataclass(frozen=True)
class Shape:
    """The k-dimensional subspaces of GF(q)^n, in no particular order."""

    q: int
    n: int
    k: int

    def __post_init__(self) -> None:
        for name, minimum in (("q", None), ("n", 1), ("k", 0)):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), minimum))
        characteristic(self.q)
        if self.k > self.n:
            raise InputError(f"k = {brief(self.k)} is larger than n = {brief(self.n)}")
        if self.n > MAX_N:
            raise InputError(f"n = {brief(self.n)} is past the limit of {MAX_N}")
        if self.index_bits > MAX_INDEX_BITS:
            raise InputError(f"{self} is past the limit: k(n-k) log2(q) must be at most {MAX_INDEX_BITS}")

    def __str__(self) -> str:
        return f"G_{self.q}({self.n},{self.k})"

    @property
    def index_bits(self) -> float:
        """A lower bound on log2(size), less than 2 below it."""
        return self.k * (self.n - self.k) * math.log2(self.q)

    @cached_property
    def size(self) -> int:
        """The number of subspaces."""
        return gaussian(self.q, self.n, self.k)

    @property
    def fits_int64(self) -> bool:
        """Whether there are fewer than 2**63 subspaces, as searches and batches need."""
        return self.index_bits < 64 and self.size < 2**63


def require_int64(space: Shape, purpose: str) -> None:
    """Refuse, at once, a space whose indices do not fit a machine integer."""
    if not space.fits_int64:
        raise InputError(
            f"{space} has about 2^{space.index_bits:.0f} subspaces, "
            f"past the limit for {purpose}: fewer than 2^63"
        )


def canonical(space: Shape, matrices: Any, ndim: int, first_number: int = 1) -> Matrices:
    """The RREF of a matrix (`ndim` 2) or of a stack (`ndim` 3) whose rows must span members of the space."""
    if isinstance(matrices, list | tuple) and not matrices:
        matrices = np.zeros((0, space.k, space.n)[-ndim:] if ndim == 3 else (0, space.n), np.uint8)
    reduced, ranks = row_reduce(matrices, space.q)
    if reduced.ndim != ndim or reduced.shape[-1] != space.n:
        wanted = "a matrix" if ndim == 2 else "a stack of matrices"
        raise InputError(f"{space} needs {wanted} with {space.n} columns, not shape {reduced.shape}")
    for wrong in np.flatnonzero(ranks != space.k)[:1]:
        which = "the matrix" if ndim == 2 else f"matrix {wrong + first_number}"
        raise InputError(f"{which} has rank {ranks.flat[wrong]}, but {space} needs rank {space.k}")
    return np.ascontiguousarray(reduced[..., : space.k, :])
