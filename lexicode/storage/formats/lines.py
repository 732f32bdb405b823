"""Separating the data of a text file from its header and comments."""

import itertools
import re
from collections.abc import Iterator
from typing import TextIO

from lexicode.base.errors import InputError, brief
from lexicode.codes.words import Words
from lexicode.storage.formats.elements import POLYNOMIAL
from lexicode.storage.formats.layout import MENTIONED, Layout
from lexicode.storage.formats.residues import without_residues

END_OF_WORDS = "end of the words"  # a comment after which a script goes on with other statements
_MAX_HEADER = 2000  # characters of a line that are searched for parameters

# A spreadsheet's #REF! or #N/A is not a comment, and nor is the `%1 =` before a result of PARI's.
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|//|%(?![0-9]+ =)|^```|^\s*\\\\")
_ANY_COMMENT = re.compile(rf"/\*|{COMMENT.pattern}")
_HAS_MARKUP = re.compile(r'[#%/`">M\\\ufeff\x1a\x1b]')
STATED = re.compile(r"\b([qnkd])\s*:?=\s*(-?[0-9]{1,12})\b(?![.^*][0-9*])", re.IGNORECASE)
_MODULUS_LIST = re.compile(
    r"\b(?:modulus|field[ _]polynomial)\s*(?::?=|:)\s*(\[?[0-9][0-9, ]{0,60}\]?)(?![\w*])", re.IGNORECASE
)
_ABOUT_A_FIELD = re.compile(r"GF|field|ext<|ffgen|extension|modulus|poly", re.IGNORECASE)
_QUOTED_ROWS = re.compile(r'\s*"[^",\[\]]+(?:,[^",\[\]]+)+"(?:[,;\t]\s*"[^",\[\]]+(?:,[^",\[\]]+)+")+,?\s*')
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # as a terminal takes it
_CONTINUATION = re.compile(r"^> +(?=[-0-9{\[])")  # of a long line in Mathematica's terminal


class Lines:
    """Yields the data of each line, with "" for a blank one. `number` is the last line that was read."""

    def __init__(self, text: TextIO, layout: Layout) -> None:
        self._text, self._layout = text, layout
        self.number, self.has_header = 0, False
        self.size: int | None = None  # as the header states it
        self._is_in_comment = False  # between /* and */

    def read_header(self, text: str) -> None:
        """A line states parameters if it has three of them, or else only a modulus outside parentheses."""
        text = text[:_MAX_HEADER]
        if listed := _MODULUS_LIST.search(text):
            self._layout.learn_key("field_polynomial", listed[1].strip(", "))
        for polynomial in POLYNOMIAL.findall(text) if _ABOUT_A_FIELD.search(text) else ():
            self._layout.learn_key("modulus" if "modulus" in text else MENTIONED, polynomial)
        stated = STATED.findall(text)
        if len(stated) >= 3 or not re.search(r"\w", re.sub(r"\(.*\)|modulus.*", "", STATED.sub("", text))):
            for name, value in stated:
                self._layout.learn(name.lower(), int(value))
                self.has_header = True
            if stated and (size := re.search(r"\bsize\s*=\s*([0-9]{1,18})", text, re.IGNORECASE)):
                self.size = (self.size or 0) + int(size[1])
                self._layout.mark_as_our_export()

    def raw(self) -> Iterator[str]:
        skipped = self._layout.skip_lines
        for self.number, line in enumerate(itertools.islice(self._text, skipped, None), skipped + 1):  # noqa: B020
            yield line

    def _without_block_comments(self, line: str) -> str:
        kept = ""
        while True:
            if self._is_in_comment:
                comment, end, line = line.partition("*/")
                self.read_header(comment)
                self._is_in_comment = not end
            start = _ANY_COMMENT.search(line)
            if not start or start[0] != "/*":
                return kept + line
            kept, line, self._is_in_comment = kept + line[: start.start()] + " ", line[start.end() :], True

    def data_of(self, line: str) -> str | None:
        """None for a line with only a comment."""
        if (self._is_in_comment or "/*" in line) and not (line := self._without_block_comments(line)).strip():
            return None
        if '"' in line and _QUOTED_ROWS.fullmatch(line):
            line = re.sub(r'"([^"]*)"', r"[\1]", line)
        line = _CONTINUATION.sub("", _COLOUR.sub("", line).replace('"', " ").replace("\ufeff", ""))
        line, *comment = COMMENT.split(line, maxsplit=1)
        if comment and not line.strip():
            self.read_header(comment[0])
            return END_OF_WORDS if comment[0].strip().lower() == END_OF_WORDS else None
        if "Mod(" in line:
            line = without_residues(line, self._layout)
        return line.replace("\\[", "[").strip().rstrip("\x1a")  # Magma's \[ starts a list of integers

    def __iter__(self) -> Iterator[str]:
        """A backslash at the end of a line, as GAP writes one, joins it to the next."""
        wrapped: list[str] = []
        for line in self.raw():
            if not (wrapped or self._is_in_comment or _HAS_MARKUP.search(line)):
                yield line.strip()
                continue
            if "\\" in line and line.rstrip().endswith("\\") and not COMMENT.search(line):
                wrapped.append(line.rstrip()[:-1])
                continue
            if wrapped and not line.strip():
                continue
            data, wrapped = self.data_of("".join([*wrapped, line]) if wrapped else line), []
            if data is END_OF_WORDS:
                return
            if data is not None:
                yield data
        if wrapped:
            raise InputError("the file ends with a backslash; is it cut short?")
        if self._is_in_comment:
            raise InputError("the file ends inside a comment; is it cut short?")

    def take_title(self, line: str) -> None:
        self.read_header(line)
        self._layout.titles.append((self.number, line))

    def is_column_numbers(self, first: str) -> bool:
        """Whether the first line of data is the 0,1,2,... that pandas heads a table with."""
        cells, layout = cells_of(first), self._layout
        is_our_word = self.has_header and layout.n == len(cells)
        is_told = is_our_word or layout.no_header or layout.powers_of or layout.prefers_one_word
        if is_told or len(cells) < 3 or cells != list(map(str, range(len(cells)))):
            return False
        if len(cells) > layout.need("q") and not layout.has_integer_rows:
            layout.note("the line of column numbers passed over")
            return True
        raise InputError(
            f"{brief(first)} could number the columns, as pandas does, or be data; "
            f"give --skip-lines {self.number} if it is a header, or --no-header if it is not"
        )

    def counted(self, words: Words) -> Words:
        """Refuse a file that falls short of the size that it states. Words may be added to one."""
        if self.size is not None and len(words) < self.size:
            raise InputError(f"it says size {self.size}, but has {len(words)} words; is it cut short?")
        if self.size is not None and len(words) > self.size:
            self._layout.note(f"more words than the size {self.size} that it states")
        return words


def cells_of(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", line)
