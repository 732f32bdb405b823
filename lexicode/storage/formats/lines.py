"""Separating the data of a text file from its header, title and comments."""

import itertools
import logging
import re
from collections.abc import Iterator
from typing import TextIO

from lexicode.base.errors import InputError, brief
from lexicode.codes.words import Words
from lexicode.storage.formats.elements import named_fields
from lexicode.storage.formats.layout import MENTIONED, Layout
from lexicode.storage.formats.tokens import PROMPT, starts_data

END_OF_WORDS = "end of the words"  # a comment after which a script goes on with other statements
_MAX_HEADER = 2000  # characters of a line that are searched for parameters

COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|//|%|^```")  # a spreadsheet's #REF! or #N/A is not one
_HAS_MARKUP = re.compile(r'[#%/`">\\\ufeff\x1a]')
_STATED = re.compile(r"\b([qnkd])\s*:?=\s*(-?[0-9]{1,12})\b(?![.^*][0-9*])", re.IGNORECASE)
_MODULUS_LIST = re.compile(
    r"\b(?:modulus|field[ _]polynomial)\s*(?::?=|:)\s*(\[?[0-9][0-9, ]{0,60}\]?)(?![\w*])", re.IGNORECASE
)
_ABOUT_A_FIELD = re.compile(r"GF|field|ext<|modulus|poly", re.IGNORECASE)
_TERM = r"(?:[0-9]{0,3}\*?[A-Za-z](?:(?:\^|\*\*)[0-9])?|[0-9]{1,3})"
_POLYNOMIAL = re.compile(rf"\b[A-Za-z](?:\^|\*\*)[0-9](?: ?[+-] ?{_TERM}){{1,8}}")
_ASSIGNMENT = re.compile(r"(?:return\b|[A-Za-z_]\w*\s*:?=|Out\[[0-9]+\]\s*[=:])\s*")
# The definition of a field or a space in a script, as in `F<w> := GF(4);`
_DEFINITION = re.compile(
    r"\w+(?:\.?<\w+>)?\s*:?=\s*(?:GF|FiniteField|GaloisField|VectorSpace|ext<|ZZ/)"
    r"(?!.*\[\s*[\[(])(?!\s*\(\s*(?:\[|.*,\s*\[?$))"  # but not a space that is given by its rows
)
_CONTINUATION = re.compile(r"^> +(?=[-0-9{\[])")  # of a long line in Mathematica's terminal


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
        text = text[:_MAX_HEADER]
        if listed := _MODULUS_LIST.search(text):
            self._layout.learn_key("field_polynomial", listed[1].strip(", "))
        for polynomial in _POLYNOMIAL.findall(text) if _ABOUT_A_FIELD.search(text) else ():
            self._layout.learn_key("modulus" if "modulus" in text else MENTIONED, polynomial)
        stated = _STATED.findall(text)
        if len(stated) >= 3 or not re.search(r"\w", re.sub(r"\(.*\)", "", _STATED.sub("", text))):
            for name, value in stated:
                self._layout.learn(name.lower(), int(value))
                self.has_header = True
            if stated and (size := re.search(r"\bsize\s*=\s*([0-9]{1,18})", text, re.IGNORECASE)):
                self.size = (self.size or 0) + int(size[1])

    def raw(self) -> Iterator[str]:
        skipped = self._layout.skip_lines
        for self.number, line in enumerate(itertools.islice(self._text, skipped, None), skipped + 1):  # noqa: B020
            yield line

    def data_of(self, line: str) -> str | None:
        """None for a line with only a comment."""
        line = _CONTINUATION.sub("", line.replace('"', " ").replace("\ufeff", ""))
        line, *comment = COMMENT.split(line, maxsplit=1)
        if comment and not line.strip():
            self._read_header(comment[0])
            return END_OF_WORDS if comment[0].strip().lower() == END_OF_WORDS else None
        return line.strip().rstrip("\x1a")

    def __iter__(self) -> Iterator[str]:
        """A backslash at the end of a line, as GAP writes one, joins it to the next."""
        wrapped: list[str] = []
        for line in self.raw():
            if not wrapped and not _HAS_MARKUP.search(line):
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

    def after_title(self, lines: Iterator[str]) -> Iterator[str]:
        """Pass over what comes before the first word, and take any parameters from it."""
        for line in lines:
            if _DEFINITION.match(line[:_MAX_HEADER]):
                self._read_header(line)
                for size in named_fields(line) if not re.search(r"ext|/.*/", line) else ():
                    self._layout.learn("q", size)
                continue
            if not starts_data(line) and (assignment := _ASSIGNMENT.match(line)):
                value = line[assignment.end() :]
                line = value if not value or value[0] == "|" or starts_data(value) else line
            if is_title(line) and not (
                self._layout.column_digits and re.match(r"[0-9]\w*(?:[\s,;]|$)", line)
            ):
                self._read_header(line)
                self._titles.append((self.number, _STATED.sub(r"\1", line)))
            elif line.strip(",; \t"):
                self._first_data = line
                return itertools.chain([line], lines)
        return lines

    def without_column_numbers(self, first: str) -> list[str]:
        """The first line of data, unless it is the 0,1,2,... that pandas heads a table with."""
        cells, layout = _tokens(first), self._layout
        is_our_word = self.has_header and layout.n == len(cells)
        is_told = is_our_word or layout.no_header or layout.prefers_one_word
        if is_told or len(cells) < 3 or cells != list(map(str, range(len(cells)))):
            return [first]
        if len(cells) > layout.need("q") and not layout.row_integers:
            layout.note("the line of column numbers passed over")
            return []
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

    def _could_be_data(self, title: str, rows: int, entries: int) -> bool:
        tokens, model = _tokens(title), _tokens(self._first_data)
        if len(tokens) + 1 == len(model) and all(re.fullmatch("[A-Za-z]{1,3}[0-9]+", it) for it in tokens):
            raise InputError(
                "there is one column more than names for them; save the table without its row numbers"
            )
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
            self._layout.note("titles passed over")
            logging.getLogger("lexicode").info(f"line {number} is taken as a title: {brief(title)}")


def _tokens(line: str) -> list[str]:
    return re.findall(r"[^\s,;|]+", line)


def is_title(line: str) -> bool:
    """A title holds a word, or only names. `Lines.check_titles` has the last say."""
    tokens = _tokens(line)
    if starts_data(line) or re.search(r"[Zz]\(", line):
        return False
    if PROMPT.match(line):
        return True
    if len(tokens) > 1 and len(set(tokens)) == 1 and re.fullmatch("[a-z][0-9]?", tokens[0]):  # as in `w w w`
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
