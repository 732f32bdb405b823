"""The parser. From lines of nested lists of field elements it makes *items*: rows that belong together.

The innermost brackets hold a row, or a whole word. Rows make an item when their list closes, when a comma
follows rows that had none between them, or outside all brackets at the end of the line. A call of a known
name, such as `matrix(GF(2), ...)`, only states facts about what it holds. Nothing is evaluated.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats import tokens
from lexicode.storage.formats.elements import Elements, named_fields
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.rows import RowReader
from lexicode.storage.formats.shape import BLANK, Item, Mark
from lexicode.storage.formats.tokens import BRACKETS, CALL, MATRIX_CALLS, OPENERS, Heading

MAX_DEPTH = 16
ZERO_SPACE = "-"
_PARTS_OF_TEXT = ("Z", "z", "GF", "One", "FiniteField", "GaloisField", "shape=")  # with their parentheses
_CALL = re.compile(rf"(?:^|(?<=[\s,*])){CALL}\s*$")
_FACTOR = r"(Z\([0-9^]{1,5}\)(?:\^[0-9]{1,9})?|One\([\w^()]{1,20}\))"
_BETWEEN = re.compile(rf"(?:\*{_FACTOR})?[,;]*(?:{_FACTOR}\*|(\w{{1,20}}!))?")
_ARGUMENT = re.compile(
    # A field or a space, or else a keyword.
    r"\(?(?:(?:GF|FiniteField|GaloisField)\([\w^,*']*\)|[A-Za-z]\w{0,5})(?:\^[0-9]+)?\)?\|?"
    r"|(?:dtype|order|sparse)=[\w.^']+|shape=\([0-9,]*\)"
)
_HAS_STRUCTURE = re.compile(r"[\[\]{}()<>=:CV]")
_MAX_ROW = 2**18  # characters over several lines; no row of 4096 entries needs so many
_MAX_BETWEEN = 400  # characters, without the spaces


@dataclass(slots=True)
class _Frame:
    """A bracket that is open."""

    closer: str
    call: str = ""
    sizes: tuple[int, ...] = ()  # the numbers among a call's arguments
    factor: int = 1  # that stands before it


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout, self.elements = layout, Elements(layout)
        self._reader = RowReader(layout, self.elements)
        self._items: list[Item] = []  # finished, and not yet handed on
        self._frames: list[_Frame] = []
        self._rows: list[bytes] = []  # of the item in hand
        self._text, self._is_innermost, self.has_brackets, self._has_plain_lines = "", False, False, False
        self._parentheses = self._literal = 0  # that are open; the second are part of the text
        self._is_stacked = self._is_spaced = False  # rows with no comma between; a row with none inside
        self._heading = ""  # the kind of heading that each word has, if any
        self._pages = self._ended = 0  # the numbers of such headings, and of items of several rows
        self._continued: int | None = None  # the row that the next line of a wrapped page goes on with

    def _end_item(self, mark: Mark = Mark.WORD) -> None:
        if self._rows:
            self._items.append(Item(tuple(self._rows), mark))
            self._ended += 1
        self._rows, self._is_stacked = [], False

    def _state_fields(self, text: str) -> None:
        for size in named_fields(text):
            self._layout.learn("q", size)
            self.elements.is_coerced |= "order" not in text  # galois numbers the elements as we do

    def _factor(self, text: str | None) -> int:
        if not text:
            return 1
        self._state_fields(text)
        self.elements.is_coerced = True
        return 1 if text.startswith("One") else self.elements.read(text)

    def _read_arguments(self, frame: _Frame, text: str) -> None:
        self._state_fields(text)
        for argument in re.split(r",(?![^()]*\))", text):
            if argument.isdecimal() and len(argument) < 7:
                frame.sizes += (int(argument),)
            elif argument and not _ARGUMENT.fullmatch(argument):
                raise InputError(f"{frame.call} has the argument {brief(argument)}, which is not understood")

    def _between(self, text: str, row_follows: bool) -> int:
        """Deal with the text between two brackets that hold no row. Return a factor for what follows."""
        factor = 1
        if text.strip(",; \t\xa0"):
            packed = "".join(text.split())
            found = _BETWEEN.fullmatch(packed) if len(packed) < _MAX_BETWEEN else None
            if found and (row_follows or not (found[2] or found[3])):
                after, factor = self._factor(found[1]), self._factor(found[2])
                if self._rows and after != 1:  # a factor of a whole matrix moves no subspace
                    self._rows[-1] = self.elements.times(after, self._rows[-1])
            elif self._frames and self._frames[-1].call and len(packed) < _MAX_BETWEEN:
                self._read_arguments(self._frames[-1], re.sub(r"\w+!$", "", packed))
            elif "..." in text:
                raise self.elements.outside(text)
            else:
                raise InputError(f"{brief(text.strip())} stands outside the brackets of a row")
        if self._rows and self._frames:
            if "," not in text:
                self._is_stacked |= row_follows
            elif self._is_stacked or self._heading:
                self._end_item()
        return factor

    def _is_part_of_text(self, bracket: str) -> bool:
        """As are the parentheses of `Z(4)`, and those around `GF(2)^6` in a call."""
        if self._literal and bracket == "[" and self._text.rstrip().endswith("GF("):  # an array of galois
            self._text, self._literal = self._text.rstrip()[:-3] + "array", 0
            self._open("(")
        elif self._literal:
            if bracket not in "()":
                raise InputError(f"{brief(self._text.strip()[-20:])} is not closed before {bracket!r}")
            self._literal += 1 if bracket == "(" else -1
            return True
        elif bracket == "(":
            is_first_argument = (
                bool(self._frames and self._frames[-1].call.startswith("Subspace")) and self._is_innermost
            )
            self._literal = int(self._text.rstrip().endswith(_PARTS_OF_TEXT) or is_first_argument)
        return bool(self._literal)

    def _open(self, bracket: str) -> None:
        text, call = self._text, ""
        if len(text) > 2 and (named := _CALL.search(text[-60:])):
            text, call = text[: len(text) - len(named[0])], named[1]
        if bracket == "<" and call != "sub":
            raise InputError("'<' opens no list; if GAP shows a matrix so, use Print or Display")
        if len(self._frames) == MAX_DEPTH:
            raise InputError(f"brackets are nested past the limit of {MAX_DEPTH}")
        if self._has_plain_lines:
            raise InputError("brackets follow lines that have none")
        factor = self._between(text, row_follows=True) if text or self._rows else 1
        if call and call in MATRIX_CALLS and self._rows:
            raise InputError(f"a row stands beside a {call}")
        self.elements.has_signs |= bracket == "{"
        self._parentheses += bracket in "(<"
        self._frames.append(_Frame(OPENERS[bracket], call if bracket in "(<" else "", (), factor))
        self._text, self._is_innermost, self.has_brackets = "", True, True

    def _without_universe(self, text: str) -> str:
        """Magma may start a sequence with its field, as in `[GF(2) | 1, 0]`."""
        if re.search(r"\|\s*,\s*\|", text):
            raise InputError("these are matrices side by side; have Macaulay2 print the list with toString")
        if universe := re.match(r"\s*(?:GF\([0-9^, ]+\)|[A-Z]\w*)\s*\|", text):
            self._state_fields(universe[0])
            self.elements.is_coerced = True
        return text[universe.end() :] if universe else text

    def _take_row(self, text: str, factor: int) -> None:
        """What the innermost brackets hold: a row, or a whole word."""
        if self._layout.column_digits:
            self._items += [Item(rows, Mark.WORD) for rows in self._reader.column_words(text)]
            return
        if "|" in text:
            text = self._without_universe(text)
        rows, is_barred = self._reader.read(text)
        if self._frames and self._frames[-1].call == "cat":
            self._items.append(Item(rows, Mark.WORD))
        elif len(rows) == 1 or (is_barred and self._frames):
            row = b"".join(rows)
            self._rows.append(row if factor == 1 else self.elements.times(factor, row))
            self._is_spaced = "," not in text
        elif rows or (self._frames and "-" not in text):
            if self._rows:
                raise InputError("a word stands beside a row")
            self._items.append(Item(rows, Mark.BARRED if is_barred else Mark.WORD))

    def _close_call(self, frame: _Frame) -> None:
        if frame.call == "cat" and frame.sizes != (3,):
            raise InputError("cat must join matrices along the third dimension")
        if frame.call not in MATRIX_CALLS:
            return
        if len(frame.sizes) == 2:
            self._layout.learn("k", frame.sizes[0])
            self._layout.learn("n", frame.sizes[1])
        self._end_item(Mark.ROW if len(self._rows) == 1 and frame.call != "sub" else Mark.WORD)

    def _is_only_in_wrappers(self) -> bool:
        """Such as `array(...)`, which say nothing about words."""
        return bool(self._frames[-1].call) and all(
            it.call and it.call not in MATRIX_CALLS for it in self._frames
        )

    def _close(self, bracket: str) -> None:
        if not self._frames or bracket != self._frames[-1].closer:
            raise InputError(f"the closing bracket {bracket!r} has no opening one")
        if self._is_innermost and not self._frames[-1].call:
            self._take_row(self._text, self._frames.pop().factor)
        else:
            if self._text:
                self._between(self._text, row_follows=False)
            frame = self._frames.pop()
            if frame.call:
                self._close_call(frame)
            elif self._heading or (self._frames and not self._is_only_in_wrappers()):
                self._end_item()
            else:
                self._end_item(Mark.ROWS_OR_POINTS if self._is_spaced and not self._is_stacked else Mark.LIST)
        self._parentheses -= bracket in ")>"
        self._text, self._is_innermost = "", False

    def _take_heading(self, heading: Heading) -> None:
        self._between(self._text, row_follows=False)
        self._text, self._is_innermost = "", False
        if heading.kind == tokens.BASIS:
            self._rows = (
                [] if self._heading == tokens.SUBSPACE else self._rows
            )  # Magma may list generators first
        elif heading.kind == tokens.COLUMNS:
            if self._heading != tokens.PAGE or heading.numbers[0] != 1 + len(b"".join(self._rows[:1])):
                raise InputError(f"{brief(heading.text)} does not go on with a page like A(:,:,1)")
            self._continued = 0 if self._rows else None
        elif heading.kind == tokens.GENERATOR:
            self.elements.name_generator(heading.text[4:])
            self._reader.forget()
            self._items.append(BLANK)
        elif heading.kind != tokens.IDLE:
            self._start_word(heading)

    def _start_word(self, heading: Heading) -> None:
        self._end_headed_word()
        self._heading, self._pages, self._continued = heading.kind, self._pages + 1, None
        if heading.kind == tokens.SUBSPACE:
            self._layout.learn("n", heading.numbers[0])
            self._layout.learn("k", heading.numbers[1])
            self._state_fields(heading.text)
        elif heading.numbers[-1] != self._pages:
            raise InputError(f"page {self._pages} is missing before {brief(heading.text)}")

    def _end_headed_word(self) -> None:
        self._end_item()
        if self._heading and self._pages != self._ended:
            raise InputError(
                "a heading has no rows below it, or rows have no heading; is the file cut short?"
            )

    def _plain_line(self, line: str) -> None:
        if self.has_brackets:
            raise InputError(f"{brief(line.strip())} stands outside the brackets of a row")
        if self._layout.column_digits:
            self._items += [Item(rows, Mark.WORD) for rows in self._reader.column_words(line)]
            return
        if self.elements.has_signs and re.fullmatch(r"[0-9]+ {2,}[0-9]+", line):
            return  # the exponents above Macaulay2's note of a type
        rows, is_barred = ((), False) if line == ZERO_SPACE else self._reader.read(line)
        self._has_plain_lines = True
        self.elements.has_signs |= line[0] == "|"  # as Macaulay2 draws a matrix
        if self._heading and self._continued is not None and self._continued < len(self._rows):
            self._rows[self._continued] += b"".join(rows)
            self._continued += 1
        elif self._heading:
            self._rows += rows
        elif rows or line == ZERO_SPACE:
            self._items.append(
                Item(rows, Mark.ROW if len(rows) == 1 else Mark.BARRED if is_barred else Mark.WORD)
            )
        else:
            self._items.append(BLANK)

    def _end_line(self, has_data: bool) -> None:
        """Outside all brackets."""
        text, self._text = self._text, ""
        if text.rstrip().endswith(("*", "^")) or _CALL.search(text[-60:]):  # it goes on in the next line
            self._text = text
            return
        if has_data and not self.has_brackets and text.strip(",; \t\xa0"):
            self._plain_line(text.strip())
            return
        self._between(text, row_follows=False)
        if self._heading:
            return
        if self._rows:
            self._end_item(Mark.ROW if len(self._rows) == 1 else Mark.WORD)
        elif not self._items:
            self._items.append(BLANK)

    def _take_bracket(self, bracket: str) -> None:
        if (self._literal or bracket == "(") and self._is_part_of_text(bracket):
            self._text += bracket
        elif bracket in OPENERS:
            self._open(bracket)
        else:
            self._close(bracket)

    def _take_matrix(self, texts: list[str]) -> None:
        self._take_bracket("[")
        for text in texts:
            self._take_row(text, 1)
        self._is_innermost = False
        self._close("]")

    def _at_line_end(self, text: str) -> str:
        """A line's end is a space. In MATLAB's `cat` it also ends a row, unless it follows three dots."""
        if not self._frames or self._frames[0].call != "cat":
            return text + " "
        is_in_row = self._is_innermost and len(self._frames) > 1 and text.strip()[-1:] not in ";"
        return text[:-3] + " " if text.endswith("...") else text + (";" if is_in_row else " ")

    def _take_line(self, line: str) -> None:
        if tokens.is_side_by_side(line):
            raise InputError("these could be matrices side by side; keep the brackets around Sage's list")
        for token in filter(None, tokens.tokens_of(line, bool(self._parentheses or self._literal))):
            if isinstance(token, Heading):
                self._take_heading(token)
            elif token in BRACKETS:
                self._take_bracket(token)
            elif token[0] != "[":
                self._text += token
            else:
                self._take_matrix(tokens.rows_of(token))
        self._text = self._at_line_end(self._text)
        if len(self._text) > _MAX_ROW and len(line) < _MAX_ROW // 2:
            raise InputError(f"a row goes on for more than {_MAX_ROW} characters; is a bracket missing?")
        if not self._frames and not self._literal:
            self._end_line(bool(line))

    def items(self, lines: Iterable[str]) -> Iterator[Item]:
        for line in lines:
            if line and not self.has_brackets and not self._text and not _HAS_STRUCTURE.search(line):
                self._plain_line(line)
            else:
                self._take_line(line)
            yield from self._items
            self._items.clear()
        if self._frames or self._literal or self._text.strip():
            raise InputError("the file ends inside brackets; is it cut short?")
        self._end_headed_word()
        yield from self._items
        self._items.clear()
