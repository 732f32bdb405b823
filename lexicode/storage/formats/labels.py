"""Labels that only their place tells from data. Each is rewritten as a heading, or taken out."""

import itertools
import re
from collections.abc import Iterator

from lexicode.base.errors import InputError
from lexicode.storage.formats.layout import Layout

_MEMBER_LABEL = re.compile(r"(?:\[\[[0-9]+\]\]|\$[\w.`]+)+|, , [0-9]+")  # as R prints a list or an array
_COLUMN_LABELS = re.compile(r"\[,([0-9]+)\](?:\s+\[,[0-9]+\])*")
_ROW_LABEL = re.compile(r"^\[[0-9]+,\]")
_PLACE_LABEL = re.compile(r"\[([0-9]{1,9})\] +(?=[^\s\[])")
_LABELS_AHEAD = 12
_SIZES = re.compile(
    r"([1-6])\s+([0-9]{1,3})\s+([0-9]{1,4})\s+([0-9]{1,4})"
)  # MeatAxe's: mode, q, rows, columns
_PERMUTATION_MODE = "2"


def _without_row_and_column_labels(lines: Iterator[str]) -> Iterator[str]:
    is_awaited = False
    for line in lines:
        if _MEMBER_LABEL.fullmatch(line):
            is_awaited = True
        elif columns := _COLUMN_LABELS.fullmatch(line):
            is_awaited = False
            yield "Matrix:" if columns[1] == "1" else f"Column {columns[1]}"
        elif line and is_awaited:
            raise InputError("a member of the list is no matrix")
        else:
            yield _ROW_LABEL.sub("", line).strip()
    if is_awaited:
        raise InputError("a label has no matrix below it; is the file cut short?")


def _vectors_in_brackets(lines: Iterator[str]) -> Iterator[str]:
    """R starts each line of a vector with the place of its first entry."""
    entries: list[str] = []
    for line in itertools.chain(lines, [""]):
        if place := _PLACE_LABEL.match(line):
            if int(place[1]) != len(entries) + 1:
                raise InputError(f"entry {len(entries) + 1} of this vector is missing")
            entries += line[place.end() :].split()
            continue
        if line and not _MEMBER_LABEL.fullmatch(line):
            raise InputError("a member of the list is no vector")
        if entries:
            yield f"[{', '.join(entries)}]"
        entries = []


def _sizes_in(line: str, layout: Layout) -> re.Match[str] | None:
    """No row has q itself as an entry."""
    sizes = _SIZES.fullmatch(line)
    return sizes if sizes and int(sizes[2]) == layout.q else None


def _with_sizes_as_headings(lines: Iterator[str], layout: Layout) -> Iterator[str]:
    for line in lines:
        sizes = _sizes_in(line, layout)
        if sizes and sizes[1] == _PERMUTATION_MODE:
            raise InputError("MeatAxe's mode 2 lists a permutation; write it as a matrix")
        yield f"matrix field={sizes[2]} rows={sizes[3]} cols={sizes[4]}" if sizes else line


def with_headings(first: str, rest: Iterator[str], layout: Layout) -> Iterator[str]:
    """A file has such labels only if it starts with one."""
    ahead = [first]
    while len(ahead) < _LABELS_AHEAD and (not ahead[-1] or _MEMBER_LABEL.fullmatch(ahead[-1])):
        if (line := next(rest, None)) is None:
            break
        ahead.append(line)
    lines = itertools.chain(ahead, rest)
    if _COLUMN_LABELS.fullmatch(ahead[-1]):
        return _without_row_and_column_labels(lines)
    if _PLACE_LABEL.match(ahead[-1]) and len(ahead) > 1:
        return _vectors_in_brackets(lines)
    if _sizes_in(first, layout) and not (layout.has_integer_rows or layout.entries or layout.column_digits):
        return _with_sizes_as_headings(lines, layout)
    return lines
