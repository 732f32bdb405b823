"""Separating the data of a text file from its header, title and comments."""

import itertools
import logging
import re
from collections.abc import Iterator
from typing import TextIO

from lexicode.base.errors import InputError, brief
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
        self.size: int | None = None  # as the header states it
        self._first_data = ""
        self._titles: list[tuple[int, str]] = []

    def _read_header(self, text: str) -> None:
        """A line states parameters if it has three of them, or nothing else outside parentheses."""
        stated = _STATED.findall(text)
        if len(stated) >= 3 or not re.search(r"\w", re.sub(r"\(.*\)", "", _STATED.sub("", text))):
            for name, value in stated:
                self._layout.learn(name.lower(), int(value))
                self.has_header = True
            if stated and (size := re.search(r"\bsize\s*=\s*([0-9]{1,18})", text, re.IGNORECASE)):
                self.size = (self.size or 0) + int(size[1])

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
                self._titles.append((self.number, _STATED.sub(r"\1", line)))
            elif line.strip(",; \t"):
                self._first_data = line
                return itertools.chain([line], lines)
        return lines

    def _could_be_data(self, title: str, rows: int, entries: int) -> bool:
        tokens, model = _tokens(title), _tokens(self._first_data)
        damaged = len(tokens) == len(model) and any(token[0].isdigit() for token in tokens)
        if damaged or (entries > 1 and list(map(len, tokens)) == list(map(len, model)) != [1] * len(model)):
            return True
        runs = re.findall(r"[0-9][0-9\s,;|]*", title)  # it may be a word with a label or a remark
        if self._layout.row_integers:
            return any(len(_tokens(run)) >= rows for run in runs)
        digit_lists = (re.findall("[0-9]", run) for run in runs)
        return any(
            len(digits) >= entries and int(max(digits)) < self._layout.need("q") for digits in digit_lists
        )

    def check_titles(self, rows: int, entries: int) -> None:
        """Given the shape of the first item, refuse a title that could be another. Name the rest."""
        for number, title in self._titles:
            if self._could_be_data(title, rows, entries):
                self.number = number
                raise InputError(f"{brief(title)} could be a title or a word; mend it, or give --skip-lines")
        for number, title in self._titles:
            logging.getLogger("lexicode").info(f"line {number} is taken as a title: {brief(title)}")


def _tokens(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", line)


def is_title(line: str) -> bool:
    """A title holds a word, or only names. `Lines.check_titles` has the last say."""
    tokens = _tokens(line)
    if line.startswith(("[", "(", "{")) or re.search(r"[Zz]\(", line):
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
