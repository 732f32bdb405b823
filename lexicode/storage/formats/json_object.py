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
from lexicode.storage.formats.elements import named_fields
from lexicode.storage.formats.layout import WORD_KEYS, Layout, Spool
from lexicode.storage.formats.nesting import Parser
from lexicode.storage.formats.rendering import render_list
from lexicode.storage.formats.shape import Item, Mark, Shaper

_BLANK = re.compile(r"(?:\s|(?:#|//|```)[^\n]*\n|```$)*")
_LOOKAHEAD = 2**16
_REPRESENTATIVES = "representatives"


def write(words: Words) -> Iterator[bytes]:
    space = words.space
    about = {"q": space.q, "n": space.n, "k": space.k, "d": words.d, "size": len(words)}
    yield json.dumps(about)[:-1].encode() + b', "words": '
    yield from render_list(words)
    yield b"}\n"


class _Stream:
    """Hands the values of a large document to the standard decoder one by one."""

    def __init__(self, text: TextIO, skipped_lines: int) -> None:
        for _ in zip(range(skipped_lines), text, strict=False):
            pass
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


class _Reader:
    def __init__(self, file: BinaryIO, layout: Layout, spool: Spool) -> None:
        self._file, self._layout, self.shaper = file, layout, Shaper(layout, spool)
        self.listed = ""  # the key of the words
        self.stated: dict[str, Any] = {}
        self._largest = 0
        self._parser: Parser | None = None

    def _parse(self, word: Any) -> Item:
        """A word that is not plain rows of numbers is read as text. That needs all the stated facts."""
        if not self._parser:
            at = self._file.tell()
            self.read_object(with_words=False)
            self._file.seek(at)
            self._parser = Parser(self._layout)
        text = json.dumps(word if isinstance(word, list) else [word], ensure_ascii=False)
        items = (
            list(self._parser.items([text.replace('"', " ")])) if isinstance(word, list | str | int) else []
        )
        if len(items) != 1:
            raise InputError(f"a word must be a list of rows of field elements, not {brief(word)}")
        return items[0].as_one_word()

    def _read_words(self, stream: _Stream) -> None:
        layout = self._layout
        is_plain = not (layout.entries or layout.row_integers or layout.column_digits)
        for _ in stream.members("[]"):
            word = stream.value()
            try:
                if (
                    not is_plain
                    or not isinstance(word, list)
                    or not all(isinstance(row, list) for row in word)
                ):
                    raise TypeError
                item = Item(tuple(map(bytes, word)), Mark.WORD)
            except (TypeError, ValueError):
                item = self._parse(word)
            self._largest = max(self._largest, max(b"".join(item.rows), default=0))
            if layout.q and self._largest >= layout.q:
                raise InputError(f"the entry {self._largest} is outside GF({layout.q})")
            self.shaper.add(item, 0 if self.shaper.first else stream.line + layout.skip_lines)

    def _read_member(self, stream: _Stream, with_words: bool) -> None:
        key = str(stream.value()).strip().lower()
        stream.take(":")
        if key not in (*WORD_KEYS, _REPRESENTATIVES) or stream.peek() != "[":
            value = stream.value()
            self._layout.learn_key(key, value)
            if key == "field":  # as in {"q": 9, "modulus": ...}, or "GF(9)"
                for name, it in value.items() if isinstance(value, dict) else ():
                    self._layout.learn_key(name.lower(), it)
                for size in named_fields(value) if isinstance(value, str) else ():
                    self._layout.learn("q", size)
            elif key in ("size", "generators", "frobenius"):
                self.stated[key] = value
        elif not with_words:
            for _ in stream.members("[]"):
                stream.value()
        elif self.listed:
            raise InputError(
                f'"{key}" is given twice' if key == self.listed else f'"{key}" follows "{self.listed}"'
            )
        else:
            self.listed = key
            self._read_words(stream)

    def read_object(self, with_words: bool) -> None:
        skipped = self._layout.skip_lines
        with as_text(self._file) as text:
            stream = _Stream(text, skipped)
            try:
                for _ in stream.members("{}"):
                    self._read_member(stream, with_words)
                if stream.peek():
                    raise InputError("found more after the end of the object")
            except InputError as error:
                raise InputError(
                    f"line {stream.line + skipped}: {error}" if with_words else str(error)
                ) from None

    def words(self) -> Words:
        if not self.listed:
            raise InputError('the object has no "words"')
        if self._largest >= self._layout.need("q"):
            raise InputError(f"the entry {self._largest} is outside GF({self._layout.q})")
        if self._parser:
            self._parser.elements.finish()
        return self.shaper.words()


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    reader = _Reader(file, layout, spool)
    reader.read_object(with_words=True)
    words, stated = reader.words(), reader.stated
    layout.note(f'JSON, the list "{reader.listed}"')
    if reader.listed == _REPRESENTATIVES:
        if "generators" not in stated:
            raise InputError('the object has "representatives" but no "generators"')
        group = Group.checked(
            words.space.q, words.space.n, stated["generators"], stated.get("frobenius"), layout.numbering()
        )
        layout.note(f"the orbits of {len(words)} words")
        words = whole_orbits(words, group)
    if stated.get("size") not in (None, len(words)):
        raise InputError(f"it says size {brief(stated['size'])}, but has {len(words)} words")
    return words
