"""The text format, and codes as people publish them or as other programs print them."""

import dataclasses
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from lexicode.algebra.groups.group import automorphism
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError
from lexicode.codes.words import Words
from lexicode.storage.decoding import as_text
from lexicode.storage.formats.elements import stated_field
from lexicode.storage.formats.labels import with_headings
from lexicode.storage.formats.layout import Layout, Spool
from lexicode.storage.formats.lines import Lines
from lexicode.storage.formats.nesting import ZERO_SPACE, Parser
from lexicode.storage.formats.rendering import Style, header, numerals, render, render_all
from lexicode.storage.formats.shape import BLANK, Shaper
from lexicode.storage.formats.spans import shaper_for
from lexicode.storage.formats.statements import Script
from lexicode.storage.formats.titles import check_titles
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
            scratch = Layout(skip_lines=layout.skip_lines)
            if size := stated_field(Script(Lines(again, scratch), scratch).data(), layout.q_beside):
                layout.learn("q", scratch.q or size)
        file.seek(at)


def _read_items(lines: Lines, file: BinaryIO, layout: Layout, shaper: Shaper) -> Parser | None:
    data = Script(lines, layout).data()
    if (first := next(data, None)) is None:
        return None
    find_field(file, layout)
    parser = Parser(layout)
    data = data if lines.is_column_numbers(first) else with_headings(first, data, layout)
    items = parser.items(one_below_another(data))
    for item in items:
        if item is not BLANK:
            rows = min(len(item.rows), layout.k or len(item.rows)) if layout.points else len(item.rows)
            check_titles(lines, first, layout, rows, max(map(len, item.rows), default=layout.n or 1))
            shaper.add(item, lines.number)
            break
    for item in items:
        shaper.add(item, lines.number)
    parser.elements.finish()
    layout.note("lists in brackets" if parser.has_brackets else "lines of text")
    return parser


def _with_automorphisms_first(words: Words, frobenius: list[int], layout: Layout) -> Words:
    """FinInG applies a map's field automorphism after its matrix, and we apply it before."""
    if not layout.holds_generators or len(frobenius) != len(words):
        raise InputError("semilinear maps must be in a group's file, with no plain matrices among them")
    layout.frobenius, q = frobenius, words.space.q
    matrices = words.as_given(slice(0, len(words)))
    conjugates = [automorphism(q, power)[matrix] for power, matrix in zip(frobenius, matrices, strict=True)]
    return dataclasses.replace(words, rows=np.array(conjugates))


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    shaper = shaper_for(layout, spool)
    with as_text(file) as text:
        lines = Lines(text, layout)
        try:
            parser = _read_items(lines, file, layout, shaper)
            if shaper.first is None and layout.q and layout.n:
                check_titles(lines, "", layout, layout.k or 1, layout.n)
        except InputError as error:
            raise InputError(f"line {lines.number}: {error}") from None
    if shaper.first is None and not lines.has_header:
        raise InputError("found no codewords")
    words = lines.counted(shaper.words())
    if parser and parser.promised not in (0, len(words), shaper.count):
        raise InputError(f"its heading promises {parser.promised} members, but it has {len(words)}")
    return (
        _with_automorphisms_first(words, parser.frobenius, layout) if parser and parser.frobenius else words
    )
