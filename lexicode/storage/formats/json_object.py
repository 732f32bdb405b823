"""JSON: one object with the parameters and `words`, a list of matrices. It is read a word at a time.

A certificate has `generators` and `representatives` in place of `words`.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, TextIO

from lexicode.algebra.groups.group import Group
from lexicode.base.errors import InputError, brief
from lexicode.codes.orbits import whole_orbits
from lexicode.codes.words import Words
from lexicode.storage.decoding import as_text
from lexicode.storage.formats.layout import Layout, Spool
from lexicode.storage.formats.rendering import render_list

_BLANK = re.compile(r"(?:\s|(?:#|//|```)[^\n]*\n|```$)*")
_LOOKAHEAD = 2**16


def write(words: Words) -> Iterator[bytes]:
    space = words.space
    about = {"q": space.q, "n": space.n, "k": space.k, "d": words.d, "size": len(words)}
    yield json.dumps(about)[:-1].encode() + b', "words": '
    yield from render_list(words)
    yield b"}\n"


class _Stream:
    """Hands the values of a large document to the standard decoder one by one."""

    def __init__(self, text: TextIO) -> None:
        self._text, self._buffer, self._at, self._lines_before = text, "", 0, 0
        self._decode = json.JSONDecoder().raw_decode

    @property
    def line(self) -> int:
        return self._lines_before + self._buffer.count("\n", 0, self._at) + 1

    def _read_more(self) -> bool:
        more = self._text.read(max(4 * _LOOKAHEAD, len(self._buffer) - self._at))
        if more:
            self._lines_before, self._buffer, self._at = self.line - 1, self._buffer[self._at :] + more, 0
        return bool(more)

    def peek(self) -> str:
        while True:
            self._at = _BLANK.match(self._buffer, self._at).end()  # type: ignore[union-attr]
            if len(self._buffer) - self._at > _LOOKAHEAD or not self._read_more():
                return self._buffer[self._at : self._at + 1]

    def take(self, allowed: str) -> str:
        mark = self.peek()
        if not mark or mark not in allowed:
            raise InputError(
                f"expected {' or '.join(allowed)} but found {brief(mark) if mark else 'the end'}"
            )
        self._at += 1
        return mark

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, self._at = self._decode(self._buffer, self._at)
                return value
            except (ValueError, RecursionError) as error:
                cut_short = getattr(error, "pos", 0) > len(self._buffer) - _LOOKAHEAD
                if not (cut_short and self._read_more()):
                    raise InputError(
                        f"not valid JSON: {getattr(error, 'msg', 'a value is too large')}"
                    ) from None

    def members(self, brackets: str) -> Iterator[None]:
        """Stops at each member of a list or an object, for the caller to read."""
        self.take(brackets[0])
        more = self.peek() != brackets[1] or not self.take(brackets[1])
        while more:
            yield
            more = self.take("," + brackets[1]) == ","


def _read_words(stream: _Stream, layout: Layout, spool: Spool) -> tuple[int, int]:
    """Returns their number and their largest entry."""
    count = largest = 0
    for _ in stream.members("[]"):
        word = stream.value()
        try:
            if not isinstance(word, list) or not all(isinstance(row, list) for row in word):
                raise TypeError
            rows = list(map(bytes, word))
        except (TypeError, ValueError):
            raise InputError(f"a word must be a list of rows of field elements, not {brief(word)}") from None
        layout.learn("k", len(rows))
        for row in rows:
            if len(row) != layout.n:
                layout.learn("n", len(row))
        entries = b"".join(rows)
        count, largest = count + 1, max(largest, max(entries, default=0))
        if layout.q and largest >= layout.q:
            raise InputError(f"the entry {largest} is outside GF({layout.q})")
        spool.add(entries)
    return count, largest


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    found, listed, stated = None, "", {}
    with as_text(file) as text:
        for _ in zip(range(layout.skip_lines), text, strict=False):
            pass
        stream = _Stream(text)
        try:
            for _ in stream.members("{}"):
                key = str(stream.value()).strip().lower()
                stream.take(":")
                if key in ("words", "representatives"):
                    if found:
                        raise InputError(
                            f'"{key}" is given twice' if key == listed else f'"{key}" follows "{listed}"'
                        )
                    found, listed = _read_words(stream, layout, spool), key
                elif (value := stream.value()) is not None and key in tuple("qnkd"):
                    layout.learn(key, value)
                elif key in ("size", "generators", "frobenius"):
                    stated[key] = value
            if stream.peek():
                raise InputError("found more after the end of the object")
        except InputError as error:
            raise InputError(f"line {stream.line + layout.skip_lines}: {error}") from None
    if found is None:
        raise InputError('the object has no "words"')
    count, largest = found
    if largest >= layout.need("q"):
        raise InputError(f"the entry {largest} is outside GF({layout.q})")
    words = spool.words(layout, count)
    if listed == "representatives":
        if "generators" not in stated:
            raise InputError('the object has "representatives" but no "generators"')
        group = Group.checked(words.space.q, words.space.n, stated["generators"], stated.get("frobenius"))
        words = whole_orbits(words, group)
    if stated.get("size") not in (None, len(words)):
        raise InputError(f"it says size {brief(stated['size'])}, but has {len(words)} words")
    return words
