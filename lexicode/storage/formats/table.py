"""CSV: a word per row, an entry per cell, so that no spreadsheet takes a row of digits for a number."""

import csv
import itertools
import operator
import re
from collections.abc import Iterator
from typing import BinaryIO

from lexicode.base.errors import InputError, brief
from lexicode.codes.words import Words
from lexicode.storage.decoding import as_text
from lexicode.storage.formats.layout import Layout, Spool
from lexicode.storage.formats.lines import Lines, is_title
from lexicode.storage.formats.rendering import Style, render_all

_ENTRY_NAME = re.compile(r"r([0-9]{1,4})c([0-9]{1,4})")


def _entry_names(n: int, k: int) -> list[str]:
    return [f"r{row + 1}c{column + 1}" for row in range(k) for column in range(n)]


def write(words: Words) -> Iterator[bytes]:
    space = words.space
    yield ",".join([*"qnkd", *_entry_names(space.n, space.k)]).encode() + b"\n"
    parameters = f"{space.q},{space.n},{space.k},{words.d or ''}"
    yield from render_all(words, Style(parameters + ",", ",", ",", "\n", parameters + "\n"))


def is_header(line: str) -> bool:
    """Whether a line names the columns of this format."""
    names = {name.strip('" ') for name in re.split(r"[,;|\t]", line.strip().lower())}
    return names >= {"q", "n", "k"} or "r1c1" in names


def _number(cell: str) -> int:
    if not re.fullmatch(r"[0-9]{1,12}(\.0)?", cell.strip()):
        raise InputError(f"{brief(cell)} is not a whole number")
    return int(float(cell))


def _read_rows(lines: Iterator[str], layout: Layout, spool: Spool) -> int:
    header = next(lines)
    while not is_header(header):
        if header.strip(",; \t") and not is_title(header):
            raise InputError("found data above the column names")
        header = next(lines)
    rows = csv.reader(itertools.chain([header], lines), delimiter=max(",;|\t", key=header.count))
    names = [name.strip().lower() for name in next(rows)]
    places = [(int(match[1]), int(match[2])) for match in map(_ENTRY_NAME.fullmatch, names) if match]
    if places:
        layout.learn("k", max(row for row, _ in places))
        layout.learn("n", max(column for _, column in places))
    wanted = _entry_names(layout.n or 0, layout.k or 0)
    if len(places) != len(wanted) or not set(wanted) <= set(names):
        raise InputError(f"the columns must be {wanted[0]} to {wanted[-1]}, each once")
    stated = [name for name in "qnkd" if name in names]
    column = {name: at for at, name in enumerate(names)}
    cells_of = operator.itemgetter(*(column[name] for name in stated + wanted), 0)

    count, parameters, values = 0, None, {}
    for row in rows:
        if not "".join(row).strip():
            continue
        if any(cell.strip() for cell in row[len(names) :]):
            raise InputError(f"found {len(row)} cells under {len(names)} column names")
        cells = cells_of(row + [""] * (len(names) - len(row)))[:-1]
        if cells[: len(stated)] != parameters:
            parameters = cells[: len(stated)]
            for name, cell in zip(stated, parameters, strict=True):
                if cell.strip():
                    layout.learn(name, _number(cell))
            values = {f"{x}{end}": x for x in range(layout.need("q")) for end in ("", ".0")}
            if layout.k and not places:
                raise InputError("the entries must be in columns named r1c1, r1c2 and so on")
        try:
            spool.add(bytes(map(values.__getitem__, map(str.strip, cells[len(stated) :]))))
        except KeyError as error:
            raise InputError(f"the entry {brief(error.args[0])} is outside GF({layout.q})") from None
        count += 1
    return count


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    with as_text(file) as text:
        lines = Lines(text, layout)
        try:
            count = _read_rows(iter(lines), layout, spool)
        except (InputError, csv.Error) as error:
            raise InputError(f"line {lines.number}: {error}") from None
    return spool.words(layout, count)
