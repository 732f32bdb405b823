"""The text format, and codes as people publish them: a word or a row per line, or lists in brackets."""

import itertools
import re
from collections.abc import Iterator
from typing import BinaryIO

from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, brief
from lexicode.codes.words import Words
from lexicode.storage.decoding import as_text
from lexicode.storage.formats.entries import RowReader, gap_field_size
from lexicode.storage.formats.layout import Layout, Spool
from lexicode.storage.formats.lines import Lines
from lexicode.storage.formats.rendering import Style, header, numerals, render, render_all

ZERO_SPACE = "-"
_BRACKET = re.compile(r"([\[\]])")
_SIDE_BY_SIDE = re.compile(r"\[[0-9 ]+\]  +\[")
_TO_SQUARE = str.maketrans("()", "[]")

Item = tuple[tuple[bytes, ...], bool]  # some rows, and whether the file marks them as a whole word


def style(q: int) -> Style:
    return Style("", "," if q > 10 else "", " ", "\n", ZERO_SPACE + "\n")


def word_text(matrix: Matrices, q: int) -> str:
    return render(matrix[None], style(q), numerals(q)).decode().strip()


def write(words: Words) -> Iterator[bytes]:
    yield header(words)
    yield from render_all(words, style(words.space.q))


def _plain_items(lines: Iterator[str], reader: RowReader) -> Iterator[Item | None]:
    """Each line is an item, and a blank one is None."""
    for line in lines:
        rows = () if line == ZERO_SPACE else reader.rows(line)
        yield (rows, len(rows) != 1) if rows or line == ZERO_SPACE else None


def _bracketed_items(lines: Iterator[str], reader: RowReader) -> Iterator[Item | None]:
    """Innermost brackets hold a row or a word. Rows make a word at the next bracket or the line's end."""
    depth, innermost, text = 0, False, ""
    rows: list[bytes] = []
    for line in lines:
        if _SIDE_BY_SIDE.search(line):
            raise InputError(
                "these could be matrices side by side, as Sage prints a list; print one at a time"
            )
        for piece in _BRACKET.split(line[:-1] if line.endswith("\\") else line + " "):
            if piece not in ("[", "]"):
                text += piece
                continue
            if piece == "]" and not depth:
                raise InputError("a closing bracket has no opening one")
            depth += 1 if piece == "[" else -1
            if piece == "]" and innermost:
                found = reader.rows(text)
                if len(found) == 1:
                    rows += found
                elif found or depth:
                    yield found, True
            elif text.strip(",; \t\xa0"):
                raise InputError(f"{brief(text.strip())} stands outside the brackets of a row")
            elif piece == "]" and rows:
                yield tuple(rows), True
                rows = []
            innermost, text = piece == "[", ""
        if not depth:
            if text.strip(",; \t\xa0"):
                raise InputError(f"{brief(text.strip())} stands outside the brackets of a row")
            yield (tuple(rows), len(rows) > 1) if rows else None
            rows = []
    if depth:
        raise InputError("the file ends inside brackets; is it cut short?")


def _items(lines: Lines, file: BinaryIO, layout: Layout) -> Iterator[Item | None]:
    data = lines.after_title(iter(lines))
    first = next(data, None)
    if first is None:
        return
    if layout.q is None:
        at = file.tell()
        with as_text(file) as again:
            layout.q = gap_field_size(Lines(again, Layout(skip_lines=layout.skip_lines)))
        file.seek(at)
    data = itertools.chain([first], data)
    if first.startswith("("):
        data = (line.translate(_TO_SQUARE) for line in data)
    yield from (_bracketed_items if first.startswith(("[", "(")) else _plain_items)(data, RowReader(layout))


def _describe(lengths: list[int]) -> str:
    if len(set(lengths)) > 1:
        return f"rows of unequal lengths {brief(lengths)}"
    return f"{len(lengths)} row{'s' * (len(lengths) != 1)} of {lengths[0] if lengths else 0} entries"


def _items_per_word(lengths: list[int], whole: bool, spacing: int, layout: Layout) -> int:
    """Settle n and k from the shape of every item, and from the number of items between blank lines."""
    if whole and not (len(lengths) > 1 and layout.n == sum(lengths)):  # unless it is one row, in pieces
        layout.learn("k", len(lengths))
        if lengths:
            layout.learn("n", lengths[0])
        return 1
    entries = sum(lengths)
    if layout.n not in (None, entries):
        if entries % layout.n or layout.k not in (None, entries // layout.n):
            raise InputError(f"a line has {entries} entries: neither a row of n = {layout.n} nor a word")
        layout.learn("k", entries // layout.n)
        return 1
    if spacing > 1 and (layout.k is None or spacing % max(layout.k, 1)):
        layout.learn("k", spacing)
    k = layout.need("k", "nothing shows where a word ends")
    if k > 1 and entries % k == 0 and entries >= k * k and spacing != k:
        layout.need("n", f"a line of {entries} entries could be a row or a whole word")
    layout.learn("n", entries)
    return k


def _is_flat_list(shape: list[int], layout: Layout) -> bool:
    """Whether the given n and k rule out that these rows are one word, or one row in pieces."""
    fits = layout.k == len(shape) and layout.n in (None, shape[0])
    return layout.k is not None and not fits and layout.n != sum(shape)


def _count_words(
    shape: list[int], whole: bool, items: int, paragraphs: dict[int, int], layout: Layout
) -> int:
    if items == 1 and shape and _is_flat_list(shape, layout):  # of rows, or of words
        shape, whole, items, paragraphs = shape[:1], False, len(shape), {}
    even = len(paragraphs) == 1 and items not in paragraphs
    per_word = _items_per_word(shape, whole, min(paragraphs) if even else 1, layout)
    if not per_word or items % per_word:
        raise InputError(f"{items} rows do not make words of k = {per_word} rows")
    for rows, line in paragraphs.items():
        if rows % per_word and not even:
            raise InputError(
                f"line {line}: blank lines set off {rows} row{'s' * (rows != 1)}, but k = {per_word}"
            )
    return items // per_word


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    """Every item must have the shape of the first, so that a slip is never read as something else."""
    shape, whole, first_line, last_line, count = None, False, 0, 0, 0
    paragraphs: dict[int, int] = {}  # for each number of items between blank lines, a line where it is seen
    run = 0
    with as_text(file) as text:
        lines = Lines(text, layout)
        try:
            for item in itertools.chain(_items(lines, file, layout), [None]):
                if item is None:
                    paragraphs.setdefault(run, last_line)
                    run = 0
                    continue
                lengths = list(map(len, item[0]))
                if shape is None:
                    shape, whole, first_line = lengths, item[1], lines.number
                    lines.check_titles(len(shape), max(shape, default=1))
                if len(set(shape)) > 1:
                    raise InputError(f"found {_describe(shape)}; were leading zeros lost?")
                if lengths != shape:
                    raise InputError(
                        f"found {_describe(lengths)}, but line {first_line} has {_describe(shape)}"
                    )
                spool.add(b"".join(item[0]))
                count, run, last_line = count + 1, run + 1, lines.number
        except InputError as error:
            raise InputError(f"line {lines.number}: {error}") from None
    if shape is None and not lines.has_header:
        raise InputError("found no codewords")
    if shape is not None:
        paragraphs.pop(0, None)
        count = _count_words(shape, whole, count, paragraphs, layout)
    if lines.size not in (None, count):
        raise InputError(f"it says size {lines.size}, but has {count} words")
    return spool.words(layout, count)
