"""Codes from files, and the library's functions that take either."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lexicode.base.paths import PathLike
from lexicode.codes.orbits import whole_orbits
from lexicode.codes.parameters import checked_distance
from lexicode.codes.record import IMPORTED, Record
from lexicode.codes.verifier.check import Verification, check
from lexicode.codes.words import Words
from lexicode.storage.code import Code, contents, in_memory
from lexicode.storage.exchange import (
    open_words,
)
from lexicode.storage.formats.layout import Layout
from lexicode.storage.groups import GroupSource, open_code, with_checked_group, with_group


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
