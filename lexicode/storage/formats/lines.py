"""Separating the data of a text file from its header, title and comments."""

import itertools
import re
from collections.abc import Iterator
from typing import TextIO

from lexicode.base.errors import InputError
from lexicode.storage.formats.layout import Layout

END_OF_WORDS = "end of the words"  # a comment after which a script goes on with other statements

_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|//|%|^```")  # a spreadsheet's #REF! or #N/A is not one
_STATED = re.compile(r"\b([qnkd])\s*:?=\s*(-?[0-9]{1,12})\b(?![.^*][0-9*])", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"\s*(?:return\b|[A-Za-z_]\w*\s*:?=)\s*(?=\[|$)")


class Lines:
    """Yields the data of each line, with "" for a blank one. `number` is the last line that was read."""

    def __init__(self, text: TextIO, layout: Layout) -> None:
        self._text, self._layout = text, layout
        self.number, self.has_header = 0, False
        self._titles: list[tuple[int, str]] = []

    def _read_header(self, text: str) -> None:
        """A line states parameters if it has nothing else, or at least three of them."""
        stated = _STATED.findall(text)
        if len(stated) >= 3 or not re.search(r"\w", _STATED.sub("", text)):
            for name, value in stated:
                self._layout.learn(name.lower(), int(value))
                self.has_header = True

    def __iter__(self) -> Iterator[str]:
        skipped = self._layout.skip_lines
        for self.number, line in enumerate(itertools.islice(self._text, skipped, None), skipped + 1):  # noqa: B020
            data, *comment = _COMMENT.split(line.replace('"', " ").replace("\ufeff", ""), maxsplit=1)
            data = data.strip()
            if comment and comment[0].strip().lower() == END_OF_WORDS:
                return
            if comment and not data:
                self._read_header(comment[0])
            else:
                yield data.rstrip("\x1a")

    def after_title(self, lines: Iterator[str]) -> Iterator[str]:
        """Pass over what comes before the first word, and take any parameters from it."""
        for line in lines:
            if assignment := _ASSIGNMENT.match(line):
                line = line[assignment.end() :]
            if is_title(line):
                self._read_header(line)
                self._titles.append((self.number, _STATED.sub(" x ", line)))
            elif line.strip(",; \t"):
                return itertools.chain([line], lines)
        return lines

    def check_titles(self, rows: int, entries: int) -> None:
        """Refuse a title that could be the first item, of this shape, with a label or a remark."""
        q, integers = self._layout.need("q"), self._layout.row_integers
        for number, title in self._titles:
            for run in re.findall(r"[0-9][0-9\s,;|]*", title):
                digits, tokens = re.findall("[0-9]", run), re.findall("[0-9]+", run)
                if len(tokens) >= rows if integers else len(digits) >= entries and int(max(digits)) < q:
                    self.number = number
                    raise InputError("this could be a title or a word; remove its text, or give --skip-lines")


def is_title(line: str) -> bool:
    """A title holds a word, or only names. A row with a mistyped entry is not one, so it is never dropped."""
    tokens = re.findall(r"[^\s,;]+", line)
    if line.startswith(("[", "(")) or re.search(r"[Zz]\(", line):
        return False
    numbers = sum(token.isdigit() for token in tokens)
    if re.search(r"[^\W\d_]{3}", line):
        return numbers <= 2 * (len(tokens) - numbers)
    return bool(tokens) and (
        bool(_STATED.search(line))
        or (
            all(re.fullmatch(r"[A-Za-z]\w{0,5}|[-=*_]{3,}", it) for it in tokens)
            and not re.search("[0-9]{3}", line)
        )
    )
