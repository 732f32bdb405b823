"""Gathering rows into items, also where no bracket but a heading shows that a word begins."""

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats import tokens
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.shape import BLANK, Item, Mark
from lexicode.storage.formats.tokens import Heading


class Gatherer:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.items: list[Item] = []  # finished, and not yet handed on
        self.rows: list[bytes] = []  # of the item in hand
        self.is_stacked = False  # whether those rows have no comma between them
        self.heading = ""  # the kind of heading that each word has, if any
        self._headings = self._ended = 0  # the number of those, and of the items that were gathered
        self.promised = 0  # the number of members that headings state
        self._continued: int | None = None  # the row that the next line of a wrapped page goes on with

    def end_item(self, mark: Mark = Mark.WORD) -> None:
        if self.rows:
            self.items.append(Item(tuple(self.rows), Mark.LIST if self.heading == tokens.MATRIX else mark))
            self._ended += 1
        self.rows, self.is_stacked = [], False

    def cut_single_run(self, rows: int, n: int) -> None:
        """Into rows, if the item in hand is a flattened matrix of this shape."""
        if [*map(len, self.rows)] == [rows * n]:
            self.rows = [self.rows[0][at * n : (at + 1) * n] for at in range(rows)]

    def end_headed_word(self) -> None:
        self.end_item()
        if self.heading and self._headings != self._ended:
            raise InputError(
                "a heading has no rows below it, or rows have no heading; is the file cut short?"
            )

    def _start_word(self, heading: Heading) -> None:
        self.end_headed_word()
        self.heading, self._headings, self._continued = heading.kind, self._headings + 1, None
        if heading.kind == tokens.SUBSPACE:
            self._layout.learn("n", heading.numbers[0])
            self._layout.learn("k", heading.numbers[1])
        elif heading.kind == tokens.MATRIX:
            if "rows=" in heading.text:
                self._layout.learn_shape(*heading.numbers[1:])
        elif heading.kind == tokens.PAGE and heading.numbers[-1] != self._headings:
            raise InputError(f"page {self._headings} is missing before {brief(heading.text)}")

    def take_heading(self, heading: Heading) -> None:
        if heading.kind in (tokens.SUBSPACE, tokens.PAGE, tokens.MATRIX, tokens.LABEL):
            self._start_word(heading)
        elif heading.kind == tokens.WHOLE:
            self.promised += heading.promised
        elif heading.kind == tokens.BASIS and self.heading == tokens.SUBSPACE:
            self.rows = []  # Magma may list generators first
        elif heading.kind == tokens.COLUMNS:
            is_headed = self.heading in (tokens.PAGE, tokens.MATRIX) and not self._layout.has_integer_points
            if not is_headed or heading.numbers[0] != 1 + len(b"".join(self.rows[:1])):
                raise InputError(f"{brief(heading.text)} does not go on with a page like A(:,:,1)")
            self._continued = 0 if self.rows else None
        elif heading.kind == tokens.GENERATOR:
            self.items.append(BLANK)

    def take_plain_line(self, rows: tuple[bytes, ...], is_barred: bool) -> None:
        """The rows of a line with no brackets. It may have none."""
        if rows and self.heading in (tokens.PAGE, tokens.MATRIX) and self._layout.has_integer_points:
            self.items.append(Item(rows, Mark.ROW if len(rows) == 1 else Mark.WORD))  # a word in each row
            self._ended = self._headings
        elif not self.heading:
            mark = Mark.ROW if len(rows) == 1 else Mark.BARRED if is_barred else Mark.LINE
            self.items.append(Item(rows, mark) if rows else BLANK)
        elif rows and self._continued is not None and self._continued < len(self.rows):
            self.rows[self._continued] += b"".join(rows)
            self._continued += 1
        else:
            self.rows += rows
