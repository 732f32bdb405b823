"""A code in memory, which can be loaded and saved."""

import dataclasses
import operator
import os
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lexicode.algebra.field import as_matrices, finite_field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.errors import InputError
from lexicode.codes.parameters import checked_distance
from lexicode.codes.record import IMPORTED, Record
from lexicode.codes.verifier.check import Verification, check
from lexicode.codes.words import Words
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import require_int64
from lexicode.grassmannian.space import Grassmannian
from lexicode.storage.exchange import HDF5, format_for, open_words, warn_if_unfinished, write_words
from lexicode.storage.formats.layout import Layout
from lexicode.storage.output import Output, PathLike


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def _all_reduced(words: Words) -> Matrices:
    matrices = np.empty((len(words), words.space.k, words.space.n), np.uint8)
    for part in words.parts():
        matrices[part] = words.reduced(part)
    return matrices


def in_memory(words: Words) -> Words:
    """Words that outlive their file: as indices if the space allows, else as RREF matrices."""
    if not words.space.fits_int64:
        return Words(words.space, words.d, _all_reduced(words))
    order = words.order or words.space.order()
    return Words(words.space, words.d, words.indices_in(order), order)


class Code:
    """A list of subspaces with one dimension, and how it was made.

    Get one from `search`, `resume`, `improve`, `load` or `Code.from_matrices`.
    """

    def __init__(self, words: Words, record: Record) -> None:
        self._words, self._record = words, record
        self.space: Grassmannian = words.space
        self.q, self.n, self.k = words.space.q, words.space.n, words.space.k
        self.d: int | None = words.d  # as claimed; `verify` finds the true one
        self.order: Order | None = words.order  # of `indices`
        self.method: str = record.method  # "lexicode", "seeded lexicode", "improved" or "imported"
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
        return _read_only(_all_reduced(self._words))

    @property
    def indices(self) -> Indices:
        """The words' indices in `order`, read-only. The space must have fewer than 2**63 members."""
        require_int64(self.space, "arrays of indices")
        return _read_only(self._words.rows[:])

    def cell_sizes(self) -> dict[str, int]:
        """The number of words with each identifying vector."""
        return self._words.cell_sizes()

    def save(self, path: PathLike, *, format: str | None = None, force: bool = False) -> None:
        """Write the code in the format that the extension names. Only `force` replaces a different file."""
        format_name = format_for(path, format)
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


def read_code(path: PathLike, layout: Layout, runs_only: bool = False) -> Code:
    with open_words(path, layout, runs_only) as (words, record):
        return Code(in_memory(words), record)


def load(
    path: PathLike,
    *,
    q: int | None = None,
    n: int | None = None,
    k: int | None = None,
    d: int | None = None,
    skip_lines: int = 0,
    row_integers: str | None = None,
) -> Code:
    """Read a run file or a code in any supported format. The keywords say what the file does not.

    `row_integers` is "left-low" or "left-high", for one base-q integer per row.
    """
    return read_code(path, Layout(q, n, k, d, skip_lines, row_integers))


def verify(
    code: Code | PathLike, *, d: int | None = None, pairwise: bool = False, threads: int | None = None
) -> Verification:
    """Find the true minimum distance of a code or a file, and compare it with `d` or the code's own.

    `pairwise` ranks every pair, and so gives the distance distribution.
    """
    if isinstance(code, str | os.PathLike):
        with open_words(code, Layout(d=d)) as (words, _):
            return check(words, pairwise, threads)
    words, _ = contents(code)
    return check(words if d is None else dataclasses.replace(words, d=checked_distance(d)), pairwise, threads)
