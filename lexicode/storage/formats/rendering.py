"""Turning batches of matrices into text, without a Python step for each word."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Matrices
from lexicode.codes.words import Words


class Style(NamedTuple):
    """The text around and between the entries of one word."""

    before: str
    between_entries: str
    between_rows: str
    after: str
    zero_space: str  # stands for a word with no rows


NESTED = Style(",\n[[", ",", "],[", "]]", ",\n[]")


def render(matrices: Matrices, style: Style, names: Sequence[str]) -> bytes:
    """The words in a style, with `names[x]` for the field element x."""
    count, k, n = matrices.shape
    if not k:
        return style.zero_space.encode() * count
    table = np.array([name.encode() for name in names])  # padded with zero bytes, which go at the end
    slot = "\0" * table.itemsize
    template = (
        style.before + style.between_rows.join([style.between_entries.join([slot] * n)] * k) + style.after
    )
    line = np.frombuffer(template.encode(), np.uint8)
    text = np.tile(line, (count, 1))
    text[:, line == 0] = table[matrices].view(np.uint8).reshape(count, k * n * table.itemsize)
    return text.tobytes().replace(b"\0", b"")


def numerals(q: int) -> list[str]:
    return [str(x) for x in range(q)]


def render_all(words: Words, style: Style, names: Sequence[str] | None = None) -> Iterator[bytes]:
    for batch in words.batches():
        yield render(batch, style, names or numerals(words.space.q))


def render_list(words: Words, names: Sequence[str] | None = None) -> Iterator[bytes]:
    """A bracketed list of matrices, one on each line."""
    yield b"["
    for number, text in enumerate(render_all(words, NESTED, names)):
        yield text if number else text[1:]
    yield b"\n]"


def header(words: Words, comment: str = "#") -> bytes:
    """The line that states the parameters and the count."""
    space, d = words.space, f" d={words.d}" if words.d else ""
    return f"{comment} q={space.q} n={space.n} k={space.k}{d} size={len(words)}\n".encode()
