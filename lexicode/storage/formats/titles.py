"""Telling a title from data. A *title* is any line above the words that is neither data nor a comment."""

import re

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats.elements import is_symbolic_entry
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.lines import STATED, Lines, cells_of
from lexicode.storage.formats.tokens import PROMPT, starts_data

_AROUND_OPERATOR = re.compile(r" *([*^+]) *")
_PIECE = re.compile(r"(?:[Zz]\([0-9^]+\)|[^\s,;|:=\[\]{}()<>])+")
_MATRIX_START = re.compile(r"[\[{]\s*[\[{(]\s*[-\w.]")


def _pieces(line: str) -> list[str]:
    """What would be the entries, if the line were data."""
    return _PIECE.findall(_AROUND_OPERATOR.sub(r"\1", line))


def _is_row_of_symbols(line: str) -> bool:
    """As `w w w` and `1, 0, alpha + 1` are."""
    pieces = _pieces(line)
    is_entries = len(pieces) > 1 and all(it.isdigit() or is_symbolic_entry(it) for it in pieces)
    return is_entries and len(set(re.findall(r"[^\W\d_]\w*", line))) == 1 and "=" not in line


def is_title(line: str) -> bool:
    """A title holds a word, or only names. `check_titles` has the last say."""
    if PROMPT.match(line):
        return True
    if starts_data(line) or re.search(r"[Zz]\(", line) or _is_row_of_symbols(line):
        return False
    cells = cells_of(line)
    numbers = sum(cell.isdigit() for cell in cells)
    if re.search(r"[^\W\d_]{3}", line):
        return numbers <= 2 * (len(cells) - numbers)
    are_names = all(re.fullmatch(r"[A-Za-z]\w{0,5}|[-=*_]{3,}", it) for it in cells)
    return bool(cells) and (bool(STATED.search(line)) or (are_names and not re.search("[0-9]{3}", line)))


def _has_symbolic_row(title: str, q: int, entries: int) -> bool:
    """Whether so many entries follow one another. Column names like `a b c` have too many symbols."""
    run: list[str] = []
    for piece in _pieces(title):
        is_entry = is_symbolic_entry(piece) or (piece.isdecimal() and len(piece) < 4 and int(piece) < q)
        run = [*run, piece][-entries:] if is_entry else []
        if len(run) == entries > 1 and len(set(re.findall(r"[^\W\d_]\w*", " ".join(run)))) == 1:
            return True
    return False


def _could_be_data(title: str, first_data: str, layout: Layout, rows: int, entries: int) -> bool:
    cells, model = cells_of(title), cells_of(first_data)
    if len(cells) + 1 == len(model) and all(re.fullmatch("[A-Za-z]{1,3}[0-9]+", it) for it in cells):
        raise InputError(
            "there is one column more than names for them; save the table without its row numbers"
        )
    is_damaged = len(cells) == len(model) and any(cell[0].isdigit() for cell in cells)
    if is_damaged or (entries > 1 and list(map(len, cells)) == list(map(len, model)) != [1] * len(model)):
        return True
    if _MATRIX_START.search(title) or _has_symbolic_row(title, layout.need("q"), entries):
        return True
    runs = re.findall(r"[0-9][0-9\s,;|]*", title)  # it may be a word with a label or a remark
    if layout.has_integer_rows:
        return any(len(cells_of(run)) >= rows for run in runs)
    digit_lists = (re.findall("[0-9]", run) for run in runs)
    return any(len(digits) >= entries and int(max(digits)) < layout.need("q") for digits in digit_lists)


def check_titles(lines: Lines, first_data: str, layout: Layout, rows: int, entries: int) -> None:
    """Given the shape of the first item, refuse a title that could be another."""
    for number, title in layout.titles:
        if _could_be_data(STATED.sub(r"\1", title), first_data, layout, rows, entries):
            lines.number = number
            raise InputError(f"{brief(title)} could be a title or a word; mend it, or give --skip-lines")
