"""What a reader knows about a file, from the user and from the file itself, and where it puts the words."""

import os
import threading
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from lexicode.algebra.field import characteristic
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, brief, one_of, whole_number
from lexicode.codes.parameters import checked_distance
from lexicode.codes.words import Words
from lexicode.grassmannian.shape import MAX_N
from lexicode.grassmannian.space import Grassmannian

ROW_INTEGERS = ("left-low", "left-high")


@dataclass
class Layout:
    """None is not known yet."""

    q: int | None = None
    n: int | None = None
    k: int | None = None
    d: int | None = None
    skip_lines: int = 0
    row_integers: str | None = None  # a row is one base-q number; which end is its leftmost column?

    def __post_init__(self) -> None:
        self.skip_lines = whole_number("skip_lines", self.skip_lines, 0)
        if self.row_integers is not None:
            self.row_integers = one_of("digit order", self.row_integers, ROW_INTEGERS)
        self._d_from_user = self.d is not None
        for name in "qnkd":
            if getattr(self, name) is not None:
                self._set(name, getattr(self, name))

    def _set(self, name: str, value: Any) -> None:
        value = whole_number(name, value, int(name == "n") if name in "nk" else None)
        if name == "q":
            characteristic(value)
        elif name == "d":
            checked_distance(value)
        elif value > MAX_N:
            raise InputError(f"{name} = {brief(value)} is past the limit of {MAX_N}")
        setattr(self, name, value)

    def learn(self, name: str, value: Any) -> None:
        """Take a parameter from the file. The user's d overrides it; any other conflict is an error."""
        known = getattr(self, name)
        if known is None:
            self._set(name, value)
        elif known != value and not (name == "d" and self._d_from_user):
            raise InputError(f"the file has {name} = {brief(value)}, but {name} = {known} was given")

    def need(self, name: str, why: str = "the file does not state it") -> int:
        """A parameter that has to be known by now."""
        if getattr(self, name) is None:
            raise InputError(f"{name} is missing: {why}; give it with -{name}")
        return getattr(self, name)


class Spool:
    """The entries of the words, in a temporary file, so that memory stays flat."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock = file, threading.Lock()
        self.add = file.write

    def words(self, layout: Layout, count: int) -> Words:
        """Close the list. It has `count` words."""
        space = Grassmannian(layout.need("q"), layout.need("n"), layout.need("k"))
        self._count, self._shape = count, (space.k, space.n)
        return Words(space, layout.d, self)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, part: slice) -> Matrices:
        start, stop, _ = part.indices(self._count)
        word_bytes = self._shape[0] * self._shape[1]
        with self._lock:
            self._file.seek(start * word_bytes, os.SEEK_SET)
            data = self._file.read((stop - start) * word_bytes)
        return np.frombuffer(data, np.uint8).reshape(stop - start, *self._shape)
