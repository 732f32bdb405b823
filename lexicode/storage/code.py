"""A code in memory, which can save itself."""

import operator
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lexicode.algebra.field import as_matrices, finite_field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.errors import InputError
from lexicode.base.paths import PathLike
from lexicode.codes.parameters import checked_distance
from lexicode.codes.record import IMPORTED, Record
from lexicode.codes.words import Words
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import require_int64
from lexicode.grassmannian.space import Grassmannian
from lexicode.storage.exchange import (
    HDF5,
    format_for,
    warn_if_no_group,
    warn_if_unfinished,
    write_words,
)
from lexicode.storage.output import Output


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def in_memory(words: Words) -> Words:
    """Words that outlive their file: as indices if the space allows, else as RREF matrices."""
    if not words.space.fits_int64:
        held = Words(words.space, words.d, words.all_reduced(), None, words.group, words.modulus)
    else:
        order = words.order or words.space.order()
        held = Words(words.space, words.d, words.indices_in(order), order, words.group, words.modulus)
    return held.marked(words.is_verified)


class Code:
    """A list of subspaces with one dimension, and how it was made.

    Get one from `find`, `search`, `resume`, `improve`, `load` or `Code.from_matrices`.
    """

    def __init__(self, words: Words, record: Record) -> None:
        self._words, self._record = words, record
        self.space: Grassmannian = words.space
        self.q, self.n, self.k = words.space.q, words.space.n, words.space.k
        self.d: int | None = words.d  # as claimed; `verify` finds the true one
        self.order: Order | None = words.order  # of `indices`
        self.method: str = record.method  # docs/formats.md lists them
        self.seed_size: int = record.seed_size
        self.position: int = record.position  # candidates decided, or steps made
        self.complete: bool = record.complete

    @classmethod
    def from_matrices(cls, matrices: Any, q: int, d: int | None = None) -> "Code":
        """The row spaces of a stack of k x n matrices of rank k."""
        stack = as_matrices(matrices, finite_field(q).q)
        if stack.ndim != 3:
            raise InputError(f"a code needs a stack of matrices, not shape {stack.shape}")
        space = Grassmannian(q, stack.shape[2], stack.shape[1])
        return cls(in_memory(Words(space, d if d is None else checked_distance(d), stack)), Record(IMPORTED))

    @cached_property
    def matrices(self) -> Matrices:
        """The RREF matrices, read-only, of shape (words, k, n): the seed, then the words as accepted."""
        return _read_only(self._words.all_reduced())

    @property
    def indices(self) -> Indices:
        """The words' indices in `order`, read-only. The space must have fewer than 2**63 members."""
        require_int64(self.space, "arrays of indices")
        return _read_only(self._words.rows[:])

    @property
    def generators(self) -> Matrices:
        """Of a group that maps the code to itself: read-only, of shape (generators, n, n), perhaps none."""
        group = self._words.group
        return _read_only(group.matrices if group else np.zeros((0, self.n, self.n), np.uint8))

    @property
    def frobenius(self) -> tuple[int, ...]:
        """Generator i first raises each entry of a row to the power `p**frobenius[i]`."""
        return self._words.group.frobenius if self._words.group else ()

    @property
    def group_order(self) -> int | None:
        """The order of that group modulo scalars; None if the space is too large to tell."""
        return self._words.group.order if self._words.group else 1

    def cell_sizes(self) -> dict[str, int]:
        """The number of words with each identifying vector."""
        return self._words.cell_sizes()

    def save(
        self, path: PathLike, *, format: str | None = None, certificate: bool = False, force: bool = False
    ) -> None:
        """Write the code in the format that the extension names. Only `force` replaces a different file."""
        format_name = format_for(path, format, certificate)
        warn_if_no_group(self._words, format_name)
        with Output(path) as output:
            write_words(output, format_name, self._words, self._record, overwrite=force)
        if format_name != HDF5:
            warn_if_unfinished(self._record)

    def __len__(self) -> int:
        return len(self._words)

    def __getitem__(self, place: int | slice) -> Matrices:
        if isinstance(place, slice):
            return self.matrices[place]
        place = range(len(self))[operator.index(place)]
        return self._words.reduced(slice(place, place + 1))[0]

    def __iter__(self) -> Iterator[Matrices]:
        return (matrix for part in self._words.parts() for matrix in self._words.reduced(part))

    def __repr__(self) -> str:
        state = "" if self.complete else ", unfinished"
        return f"<Code: {len(self)} words in {self.space}, d = {self.d}, {self.method}{state}>"


def contents(code: Code) -> tuple[Words, Record]:
    """What the package's upper layers know of a code, and users need not."""
    if not isinstance(code, Code):
        raise InputError(f"expected a Code, not {type(code).__name__}; see load and Code.from_matrices")
    return code._words, code._record
