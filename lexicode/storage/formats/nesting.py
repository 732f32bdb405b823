"""The parser. From lines of nested lists of field elements it makes *items*: rows that belong together.

The innermost brackets hold a row, or a whole word. Rows make an item when their list closes, when a comma
follows rows that had none between them, or outside all brackets at the end of the line. A call of a known
name, such as `matrix(GF(2), ...)`, only states facts about what it holds. Nothing is evaluated.
"""

import re
from collections.abc import Iterable, Iterator

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats import tokens
from lexicode.storage.formats.calls import Frame, Surroundings
from lexicode.storage.formats.elements import Elements, named_fields
from lexicode.storage.formats.gathering import Gatherer
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.rows import RowReader
from lexicode.storage.formats.shape import BLANK, Item, Mark
from lexicode.storage.formats.tokens import BRACKETS, CALL, MATRIX_CALLS, OPENERS, SPACE_CALLS, Heading

MAX_DEPTH = 16
ZERO_SPACE = "-"
_PARTS_OF_TEXT = (  # with their parentheses
    *("Z", "z", "GF", "One", "Zero", "FiniteField", "GaloisField", "GL", "SL", "shape="),
    *("FrobeniusAutomorphism", "IdentityMapping"),
)
_DOTTED_ROW = re.compile(r"(?![0-9]\.$)(?=.*[1-9])[1-9]*\.[1-9.]*")  # a dot is a zero
_CALL = re.compile(rf"(?:^|(?<=[\s,*|!])){CALL}\s*$")
_HAS_STRUCTURE = re.compile(r"[\[\]{}()<>=:CV?]")
_TYPE_EXPONENTS = re.compile(r"[0-9]+ {2,}[0-9]+")  # the line above Macaulay2's note of a type
_REMEMBERED_LINES = 2**12
_MAX_ROW = 2**18  # characters over several lines; no row of 4096 entries needs so many


class Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout, self.elements = layout, Elements(layout)
        self._reader = RowReader(layout, self.elements)
        self._around, self._gathered = Surroundings(layout, self.elements), Gatherer(layout)
        self._frames: list[Frame] = []
        self._items_of_lines: dict[str, Item] = {}  # rows without brackets repeat often
        self.frobenius: list[int] = []  # of each semilinear map
        self._text = ""  # since the last bracket
        self._is_innermost = False  # whether the last bracket was an opening one
        self._is_spaced = False  # whether the last row had no comma inside
        self.has_brackets = self._has_plain_lines = False
        self._parentheses = self._literal = 0  # that are open; the second are part of the text

    def _between(self, text: str, row_follows: bool) -> int:
        """Deal with the text between two brackets that hold no row. Return a factor for what follows."""
        gathered, factor = self._gathered, 1
        if text.strip(",; \t\xa0"):
            if factors := self._around.factors(text, row_follows):
                of_last, factor = factors
                if gathered.rows and of_last != 1:  # a factor of a whole matrix moves no subspace
                    gathered.rows[-1] = self.elements.times(of_last, gathered.rows[-1])
            elif self._frames and self._frames[-1].call:
                self._around.take_arguments(self._frames[-1], text)
            elif "..." in text:
                raise self.elements.outside(text)
            else:
                raise InputError(f"{brief(text.strip())} stands outside the brackets of a row")
        if gathered.rows and self._frames:
            if "," not in text:
                gathered.is_stacked |= row_follows
            elif gathered.is_stacked or gathered.heading:
                gathered.end_item()
        return factor

    def _is_part_of_text(self, bracket: str) -> bool:
        """Whether a bracket is plain text, and so opens or closes no list.

        The parentheses of `Z(4)` are, and so are those around `GF(2)^6` in a call.
        """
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
        if call == "sub" and self._layout.holds_generators:
            call = "MatrixGroup"
        if bracket == "<" and call not in ("sub", "MatrixGroup"):
            raise InputError("'<' opens no list; if GAP shows a matrix so, use Print or Display")
        if len(self._frames) == MAX_DEPTH:
            raise InputError(f"brackets are nested past the limit of {MAX_DEPTH}")
        if self._has_plain_lines:
            raise InputError("brackets follow lines that have none")
        factor = self._between(text, row_follows=True) if text or self._gathered.rows else 1
        if call in MATRIX_CALLS and self._gathered.rows:
            raise InputError(f"a row stands beside a {call}")
        self.elements.has_signs |= bracket == "{"
        self._parentheses += bracket in "(<"
        if self._frames:
            self._frames[-1].has_data = True
        self._frames.append(Frame(OPENERS[bracket], call if bracket in "(<" else "", factor))
        self._text, self._is_innermost, self.has_brackets = "", True, True

    def _runs_in(self, text: str) -> list[str]:
        """A run of integer points has no set length. So in `0 5 10; 0 1 4` a semicolon ends a word."""
        has_two_levels = self._layout.has_integer_points and ";" in text and re.search(r"\w[\s,]+\w", text)
        return text.strip("; ").split(";") if has_two_levels else [text]

    def _take_rows(self, texts: list[str], factor: int) -> None:
        """What innermost brackets hold, each a row or a whole word."""
        gathered = self._gathered
        if self._layout.column_digits:
            gathered.items += [
                Item(rows, Mark.WORD) for it in texts for rows in self._reader.column_words(it)
            ]
            return
        is_page = bool(self._frames) and self._frames[-1].call == "cat"
        if ";;;" in texts[0]:  # Julia's sign for the third axis
            texts, is_page = texts[0].rstrip("; ").split(";;;"), True
        is_whole_word = is_page or self._layout.has_integer_points
        for text in (piece for it in texts for piece in self._runs_in(it)):
            if "." in text and self.elements.q <= 10 and _DOTTED_ROW.fullmatch(text):
                text = text.replace(".", "0")
            rows, is_barred = self._reader.read(self._around.without_universe(text) if "|" in text else text)
            if len(rows) == 1 and not is_whole_word:
                gathered.rows += rows
            elif is_barred and self._frames:
                gathered.rows.append(b"".join(rows))
            elif rows or "-" not in text:  # and so is no rule across a matrix
                if gathered.rows:
                    raise InputError("a word stands beside a row")
                mark = Mark.WORD if self._frames or is_whole_word else Mark.LINE if rows else Mark.LIST
                gathered.items.append(Item(rows, Mark.BARRED if is_barred else mark))
        if factor != 1 and gathered.rows:
            gathered.rows[-1] = self.elements.times(factor, gathered.rows[-1])
        self._is_spaced = "," not in texts[-1]

    def _close_call(self, frame: Frame) -> None:
        if frame.call == "cat" and frame.sizes != (3,):
            raise InputError("cat must join matrices along the third dimension")
        if not frame.has_data and (frame.names or frame.call not in tokens.LIST_CALLS):
            what = brief(frame.names[-1]) if frame.names else "what it holds"
            raise InputError(f"{frame.call} has no entries: {what} is not written out")
        if frame.call not in MATRIX_CALLS:
            return
        if frame.call in tokens.SEMILINEAR_CALLS:
            if frame.frobenius is None and frame.names:
                raise InputError(f"{frame.call} needs its field automorphism written out")
            self.frobenius.append(frame.frobenius or 0)
        if len(frame.sizes) == 2 and frame.call != "CambridgeMatrix":
            self._layout.learn_shape(*frame.sizes)
            self._gathered.cut_single_run(*frame.sizes)
        if len(self._gathered.rows) == 1 and frame.call != "sub":
            self._gathered.end_item(Mark.ROW)
        else:
            self._gathered.end_item(Mark.WORD if self._frames or frame.call in SPACE_CALLS else Mark.LINE)

    @property
    def promised(self) -> int:
        """The number of members that the file's headings state, or 0."""
        return self._gathered.promised

    def _is_only_in_wrappers(self) -> bool:
        """Whether every open bracket belongs to a call like `array(...)`, which says nothing about words."""
        return bool(self._frames[-1].call) and all(
            it.call and it.call not in MATRIX_CALLS for it in self._frames
        )

    def _close(self, bracket: str) -> None:
        if not self._frames or bracket != self._frames[-1].closer:
            raise InputError(f"the closing bracket {bracket!r} has no opening one")
        if self._is_innermost and not self._frames[-1].call:
            self._take_rows([self._text], self._frames.pop().factor)
        else:
            if self._text:
                self._between(self._text, row_follows=False)
            frame = self._frames.pop()
            if frame.call:
                self._close_call(frame)
            elif self._gathered.heading or (self._frames and not self._is_only_in_wrappers()):
                self._gathered.end_item()
            else:
                may_be_points = self._is_spaced and not self._gathered.is_stacked
                self._gathered.end_item(Mark.ROWS_OR_POINTS if may_be_points else Mark.LIST)
        self._parentheses -= bracket in ")>"
        self._text, self._is_innermost = "", False

    def _take_heading(self, heading: Heading) -> None:
        self._between(self._text, row_follows=False)
        self._text, self._is_innermost = "", False
        self._gathered.take_heading(heading)
        if heading.kind in (tokens.SUBSPACE, tokens.WHOLE):
            self._around.state_fields(heading.text)
        elif heading.kind == tokens.MATRIX:
            for size in named_fields(heading.text):
                self._layout.learn("q", size)
        elif heading.kind == tokens.GENERATOR:
            self.elements.name_generator(heading.text.removeprefix("z = "))
            self._reader.forget()

    def _plain_line(self, line: str) -> None:
        if self._layout.column_digits:
            self._take_rows([line], 1)
        elif line == ZERO_SPACE:
            self._gathered.items.append(Item((), Mark.WORD))
        elif not (self.elements.has_signs and _TYPE_EXPONENTS.fullmatch(line)):
            for text in self._runs_in(line):
                self._gathered.take_plain_line(*self._reader.read(text))
            self.elements.has_signs |= line[:1] == "|"  # as Macaulay2 draws a matrix
        self._has_plain_lines |= bool(line)

    def _end_line(self, has_data: bool) -> None:
        """Deal with the end of a line at which no bracket is open."""
        text, self._text, gathered = self._text, "", self._gathered
        if text.rstrip().endswith(("*", "^")) or _CALL.search(text[-60:]):  # it goes on in the next line
            self._text = text
            return
        if has_data and not self.has_brackets and text.strip(",; \t\xa0"):
            self._plain_line(text.strip())
            return
        self._between(text, row_follows=False)
        if gathered.heading:
            return
        if gathered.rows:
            gathered.end_item(Mark.ROW if len(gathered.rows) == 1 else Mark.LINE)
        elif not gathered.items:
            gathered.items.append(BLANK)

    def _take_bracket(self, bracket: str) -> None:
        if (self._literal or bracket == "(") and self._is_part_of_text(bracket):
            self._text += bracket
        elif bracket in OPENERS:
            self._open(bracket)
        else:
            self._close(bracket)

    def _take_matrix(self, texts: list[str]) -> None:
        """The rows of a token like `[[1,0],[0,1]]`. Most are simply the next word of a list."""
        is_next = self._frames and self._frames[-1].closer == "]" and not self._text.strip(", ")
        if is_next and not self._gathered.rows and len(self._frames) < MAX_DEPTH - 1:
            self._take_rows(texts, 1)
            self._gathered.end_item()
            self._text, self._is_innermost = "", False
            return
        self._take_bracket("[")
        self._take_rows(texts, 1)
        self._is_innermost = False
        self._close("]")

    def _at_line_end(self, text: str) -> str:
        """A line's end is a space. In MATLAB's `cat` it also ends a row, unless it follows three dots."""
        if not self._frames or self._frames[0].call != "cat":
            return text + " "
        is_in_row = self._is_innermost and len(self._frames) > 1 and text.strip()[-1:] not in ";"
        return text[:-3] + " " if text.endswith("...") else text + (";" if is_in_row else " ")

    def _take_line(self, line: str) -> None:
        if line[:1] == ">" and self._frames and self._frames[-1].closer == ">":  # so it is no prompt
            line = " " + line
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
        finished = self._gathered.items
        for line in lines:
            if item := self._items_of_lines.get(line):
                yield item
                continue
            if not self.has_brackets and not self._text and not _HAS_STRUCTURE.search(line):
                self._plain_line(line)
                if len(finished) == 1 and len(self._items_of_lines) < _REMEMBERED_LINES:
                    self._items_of_lines[line] = finished[0]
            else:
                self._items_of_lines.clear()  # a bracket or a heading may change what a line means
                self._take_line(line)
            yield from finished
            finished.clear()
        if self._frames or self._literal or self._text.strip():
            raise InputError("the file ends inside brackets; is it cut short?")
        self._gathered.end_headed_word()
        yield from finished
        finished.clear()
