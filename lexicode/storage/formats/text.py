"""The text format, and codes as people publish them or as other programs print them."""

import itertools
from collections.abc import Iterator
from typing import BinaryIO

from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError
from lexicode.codes.words import Words
from lexicode.storage.decoding import as_text
from lexicode.storage.formats.elements import stated_field
from lexicode.storage.formats.layout import Layout, Spool
from lexicode.storage.formats.lines import Lines
from lexicode.storage.formats.nesting import ZERO_SPACE, Parser
from lexicode.storage.formats.rendering import Style, header, numerals, render, render_all
from lexicode.storage.formats.shape import BLANK, Shaper
from lexicode.storage.formats.tokens import one_below_another


def style(q: int) -> Style:
    return Style("", "," if q > 10 else "", " ", "\n", ZERO_SPACE + "\n")


def word_text(matrix: Matrices, q: int) -> str:
    return render(matrix[None], style(q), numerals(q)).decode().strip()


def write(words: Words) -> Iterator[bytes]:
    yield header(words)
    yield from render_all(words, style(words.space.q))


def find_field(file: BinaryIO, layout: Layout) -> None:
    """Look through the whole file for q, if that is not known yet. The file's position is kept."""
    if layout.q is None:
        at = file.tell()
        with as_text(file) as again:
            lines = Lines(again, Layout(skip_lines=layout.skip_lines))
            if size := stated_field(lines.after_title(iter(lines))):
                layout.learn("q", size)
        file.seek(at)


def _read_items(lines: Lines, file: BinaryIO, layout: Layout, shaper: Shaper) -> None:
    data = lines.after_title(iter(lines))
    if (first := next(data, None)) is None:
        return
    find_field(file, layout)
    parser = Parser(layout)
    items = parser.items(one_below_another(itertools.chain(lines.without_column_numbers(first), data)))
    for item in items:
        if item is not BLANK:
            lines.check_titles(len(item.rows), max(map(len, item.rows), default=1))
            shaper.add(item, lines.number)
            break
    for item in items:
        shaper.add(item, lines.number)
    parser.elements.finish()
    layout.note("lists in brackets" if parser.has_brackets else "lines of text")


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    shaper = Shaper(layout, spool)
    with as_text(file) as text:
        lines = Lines(text, layout)
        try:
            _read_items(lines, file, layout, shaper)
        except InputError as error:
            raise InputError(f"line {lines.number}: {error}") from None
    if shaper.first is None and not lines.has_header:
        raise InputError("found no codewords")
    return lines.counted(shaper.words())
