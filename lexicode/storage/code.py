"""A code in memory, which can be loaded and saved."""

import dataclasses
import operator
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from lexicode.algebra.field import as_matrices, finite_field
from lexicode.base.arrays import Array, Indices, Matrices
from lexicode.base.errors import InputError
from lexicode.base.paths import PathLike
from lexicode.codes.orbits import whole_orbits
from lexicode.codes.parameters import checked_distance
from lexicode.codes.record import IMPORTED, Record
from lexicode.codes.verifier.check import Verification, check
from lexicode.codes.words import Words
from lexicode.grassmannian.order import Order
from lexicode.grassmannian.shape import require_int64
from lexicode.grassmannian.space import Grassmannian
from lexicode.storage.exchange import (
    HDF5,
    format_for,
    open_words,
    warn_if_no_group,
    warn_if_unfinished,
    write_words,
)
from lexicode.storage.formats.layout import Layout
from lexicode.storage.groups import GroupSource, open_code, with_checked_group, with_group
from lexicode.storage.output import Output


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def in_memory(words: Words) -> Words:
    """Words that outlive their file: as indices if the space allows, else as RREF matrices."""
    if not words.space.fits_int64:
        return Words(words.space, words.d, words.all_reduced(), group=words.group)
    order = words.order or words.space.order()
    return Words(words.space, words.d, words.indices_in(order), order, words.group)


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


def read_run(path: PathLike) -> Code:
    with open_words(path, Layout(), runs_only=True) as (words, record):
        return Code(in_memory(words), record)


def read_code(path: PathLike, layout: Layout, orbits_of: GroupSource | None = None) -> Code:
    with open_code(path, layout, orbits_of) as (words, record):
        return Code(in_memory(words), record)


def as_code(code: Code | PathLike, d: int | None, orbits_of: GroupSource | None = None) -> Code:
    """`opened`, for a code that is to outlive its file."""
    with opened(code, d, orbits_of) as (words, record):
        return Code(in_memory(words), record)


@contextmanager
def opened(
    code: Code | PathLike, d: int | None, orbits_of: GroupSource | None
) -> Iterator[tuple[Words, Record]]:
    """What a function's argument holds, be it a code or a file. `d` overrides its own."""
    if isinstance(code, str | os.PathLike):
        with open_code(code, Layout(d=d), orbits_of) as contents_of_file:
            yield contents_of_file
        return
    words, record = contents(code)
    words = words if d is None else dataclasses.replace(words, d=checked_distance(d))
    yield (
        (whole_orbits(words, orbits_of.group(words.space)), Record(IMPORTED))
        if orbits_of
        else (words, record)
    )


def load(
    path: PathLike,
    *,
    q: int | None = None,
    n: int | None = None,
    k: int | None = None,
    d: int | None = None,
    skip_lines: int = 0,
    row_integers: str | None = None,
    column_digits: bool = False,
    field_polynomial: str | Sequence[int] | None = None,
    entries: str | None = None,
    no_header: bool = False,
    array: str | None = None,
    orbits_of: Any = None,
    group_acts_on: str = "rows",
) -> Code:
    """Read a run file or a code in any supported format. The keywords say what the file does not.

    `row_integers` is "left-low" or "left-high", for one base-q integer per row. With a group as
    `orbits_of`, the file holds a word of each orbit.
    """
    layout = Layout(
        q, n, k, d, skip_lines, row_integers, column_digits, field_polynomial, entries, no_header, array
    )
    return read_code(path, layout, GroupSource.beside_file(orbits_of, group_acts_on, layout))


def verify(
    code: Code | PathLike,
    *,
    d: int | None = None,
    pairwise: bool = False,
    threads: int | None = None,
    group: Any = None,
    orbits_of: Any = None,
    group_acts_on: str = "rows",
) -> Verification:
    """Find the true minimum distance of a code or a file, and compare it with `d` or the code's own.

    `pairwise` ranks every pair, and so gives the distance distribution. A `group` must map the code to
    itself. With a group as `orbits_of`, the code holds a word of each orbit.
    """
    with opened(code, d, GroupSource.of(orbits_of, group_acts_on)) as (words, _):
        return check(with_group(words, GroupSource.of(group, group_acts_on)), pairwise, threads)


def export(
    code: Code | PathLike,
    output: PathLike,
    *,
    format: str | None = None,
    certificate: bool = False,
    group: Any = None,
    orbits_of: Any = None,
    group_acts_on: str = "rows",
    force: bool = False,
) -> None:
    """Write a code or a file in another format. A certificate is under `group`, or else the code's own."""
    with opened(code, None, GroupSource.of(orbits_of, group_acts_on)) as (words, record):
        words = with_checked_group(words, GroupSource.of(group, group_acts_on))
        Code(words, record).save(output, format=format, certificate=certificate, force=force)
