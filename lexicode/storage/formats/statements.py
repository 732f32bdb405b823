"""The statements of a script. Titles and definitions are taken out, and each name is replaced by its value.

Nothing is evaluated. So a statement that could make a word or a generator in any other way is refused.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats.definitions import NAME, Definitions
from lexicode.storage.formats.elements import is_symbolic_entry
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.lines import Lines
from lexicode.storage.formats.titles import is_title
from lexicode.storage.formats.tokens import CALL, LIST_CALLS, PROMPT, starts_data

MAX_SCRIPT = 2**22  # characters; a longer file may have only one statement with data
_MAX_EXPANDED = 2**25

_TARGET = r"([A-Za-z_]\w*)(?:\.?<[\w, \[\]]+>)?\s*"  # as in `a`, `F.<a>` and `G<x,y>`
_ASSIGNMENT = re.compile(rf"{_TARGET}:?=(?!=)\s*")
_OUTPUT = re.compile(r"(?:return\b|Out\[[0-9]+\]\s*[=:]|(?:ans|[o%][0-9]+)\s*=)\s*")
_NEXT_STATEMENT = re.compile(r"(?<=;)\s*(?=[A-Za-z_]\w*\s*[(<:=.;])")
_OPENING, _CLOSING = re.compile(r"[\[({]|(?:\w|(?:sub|Group) +)<"), re.compile(r"[\])}>]")
_GOES_ON = re.compile(rf"(?:^|[=*,]|\b{CALL})\s*$")
_QUERY = re.compile(
    r"(?:[Pp]rint[fl]?n?|Display|show|Size|[Oo]rder|Length|len|LoadPackage|quit|QUIT|local|import|from|using)\b"
    r"|(?:Set(?:Name|Size)|ConvertToMatrixRep|MakeImmutable)\b|\w+(?:\.\w+\(\))?[;\s]*$"
)
_COUNTS = re.compile(r"(?:Size|[Oo]rder|[Ll]ength|len)\(\w+\)[;\s]*")
_MAKES_MATRICES = re.compile(r"mat|space|span|sub", re.IGNORECASE)

_Piece = tuple[int, str]  # a line's number, and its text or a part of that


@dataclass(eq=False)
class _Statement:
    name: str  # that it assigns to, if any
    pieces: list[_Piece]  # after the name
    is_used: bool = False
    is_alias: bool = False  # its value is only another name

    @property
    def text(self) -> str:
        return " ".join(text for _, text in self.pieces).strip()

    def is_one_matrix(self) -> bool:
        text = self.text
        calls = re.findall(rf"\b{CALL}\s*[(<]", text)
        is_list = re.search(r"(?:[\[{]\s*){3}", text) or (calls and text[0] in "[{(")
        return not is_list and not LIST_CALLS & set(calls)


def _depth_after(text: str, depth: int) -> int:
    return max(0, depth + len(_OPENING.findall(text)) - len(_CLOSING.findall(text)))


def _parts(line: str, depth: int) -> list[str]:
    """A line, cut after each semicolon that ends a statement."""
    parts: list[list[str]] = []
    for part in _NEXT_STATEMENT.split(line):
        if not parts or not depth:
            parts.append([])
        parts[-1].append(part)
        depth = _depth_after(part, depth)
    return list(map(" ".join, parts))


def _statements(pieces: list[_Piece]) -> list[_Statement]:
    statements: list[_Statement] = []
    depth, goes_on = 0, False
    for number, line in pieces:
        for part in _parts(line, depth):
            assignment = None if depth or starts_data(part) else _ASSIGNMENT.match(part)
            if assignment or not (depth or goes_on or (statements and part.startswith("*"))):
                statements.append(_Statement(assignment[1] if assignment else "", []))
            statements[-1].pieces.append((number, part[assignment.end() :] if assignment else part))
            depth = _depth_after(part, depth)
            goes_on = bool(_GOES_ON.search(part[-40:])) if part else goes_on
    return statements


class Script:
    def __init__(self, lines: Lines, layout: Layout) -> None:
        self._lines, self._layout = lines, layout
        self._defined = Definitions(lines, layout)
        self._values: dict[str, _Statement] = {}
        self._expanded = 0

    def _refuse(self, number: int, cause: str) -> InputError:
        self._lines.number = number
        return InputError(cause)

    def _take_definition(self, name: str, value: str) -> bool:
        if self._values.keys() & set(NAME.findall(value)) or not self._defined.take(name, value):
            return False
        if name in self._values and not self._values[name].is_used:
            raise InputError(f"{name} is given another value before it is used")
        return True

    def _take_preamble(self, line: str) -> bool:
        """Take a statement that comes before any data, and tell whether it is one."""
        if starts_data(line):
            return False
        if assignment := _ASSIGNMENT.match(line):
            name, value = assignment[1], line[assignment.end() :]
            if self._take_definition(name, value):
                return True
            if not value or value[0] == "|" or starts_data(self._defined.applied_to(value)):
                return False
            if "(" in value and (
                self._layout.holds_generators or _MAKES_MATRICES.search(value.split("(")[0])
            ):
                return False
            if not re.search(r"\w +\w", value):  # it is no prose
                self._defined.unknown[name] = self._lines.number
        if self._layout.column_digits and re.match(r"[0-9]\w*(?:[\s,;]|$)", line):
            return False
        if is_title(line) or assignment:
            self._lines.take_title(line)
            return True
        return not line.strip(",; \t")

    def _expand(self, statement: _Statement) -> list[_Piece]:
        expanded: list[_Piece] = []
        for number, text in statement.pieces:
            self._lines.number, at = number, 0
            for name in NAME.finditer(text):
                if value := self._values.get(name[0]):
                    if text[name.end() : name.end() + 1] in tuple("[({."):
                        raise InputError(f"only the whole of {name[0]} can be read, with nothing done to it")
                    self._expanded += sum(len(it) + 32 for _, it in value.pieces)
                    if self._expanded > _MAX_EXPANDED:
                        raise InputError(f"the names stand for more than {_MAX_EXPANDED} characters")
                    expanded += [(number, self._defined.applied_to(text[at : name.start()])), *value.pieces]
                    value.is_used, at = True, name.end()
            expanded.append((number, self._defined.applied_to(text[at:])))
        if statement.name or len(expanded) > len(statement.pieces):
            expanded = [(number, text.strip()) for number, text in expanded if text.strip()]
            expanded[-1:] = [(number, text.rstrip(";")) for number, text in expanded[-1:]]
        return expanded

    def _with_data(self, statements: list[_Statement]) -> Iterator[_Statement]:
        for statement in statements:
            text, (self._lines.number, _) = statement.text, statement.pieces[0]
            if statement.name and self._take_definition(statement.name, text):
                continue
            is_entry = is_symbolic_entry(text) and text not in self._values
            is_query = _QUERY.match(text) and text[0].isalpha() and "[" not in text and not is_entry
            if (is_query and not statement.name) or _COUNTS.fullmatch(text):
                self._layout.queries.append((self._lines.number, text))
                continue
            statement.is_alias = text.rstrip("; ") in self._values
            statement.pieces = self._expand(statement)
            if statement.name and not starts_data(statement.text):
                raise self._refuse(
                    statement.pieces[0][0] if statement.pieces else self._lines.number,
                    f"{statement.name} could be a word or a generator, but is not written out: {brief(text)}",
                )
            if statement.name:
                self._values[statement.name] = statement
            yield statement

    def _resolved(self, statements: list[_Statement]) -> list[_Piece]:
        """The data that no other statement uses: one list, or single matrices."""
        with_data = list(self._with_data(statements))  # only then is it known which are used
        left = [it for it in with_data if not it.is_used]
        filled = [it for it in left if it.text]
        named = [it for it in filled if it.name]
        if named and len(filled) > 1 and not all(it.name and it.is_one_matrix() for it in filled):
            spare = next((it for it in named if it.is_one_matrix()), named[0])
            other = next(it for it in reversed(filled) if it is not spare)
            raise self._refuse(
                spare.pieces[0][0],
                f"{spare.name} is not a part of {other.name or 'the data'}, but could be a word or a "
                "generator; keep only one of the two in this file",
            )
        if len(filled) > 1 and (alias := next((it for it in named if it.is_alias), None)):
            cause = (
                f"{alias.name} is another name for a matrix, so it could count once or twice; list them all"
            )
            raise self._refuse(alias.pieces[0][0], cause)
        self._refuse_lost_members(named)
        return [piece for it in left for piece in it.pieces]

    def _refuse_lost_members(self, named: list[_Statement]) -> None:
        """If the data are single matrices with names, then a title like `U0 = B` could be one more."""
        stems = {it.name.rstrip("0123456789_") for it in named}
        for name, number in self._defined.unknown.items() if all(it.is_one_matrix() for it in named) else ():
            stem = name.rstrip("0123456789_")
            is_alike = stem in stems or (len(stem) == 1 and stem not in "qnkdx" and 1 in map(len, stems))
            if is_alike and name not in self._defined.polynomials:
                raise self._refuse(number, f"{name} could be a word or a generator, but is not written out")

    def _replayed(self, pieces: list[_Piece]) -> Iterator[str]:
        for self._lines.number, text in pieces:
            yield text

    def _from_assignment(self, first: str, rest: Iterator[str]) -> Iterator[str]:
        pieces, length = [(self._lines.number, first)], len(first)
        while length <= MAX_SCRIPT and (line := next(rest, None)) is not None:
            pieces.append((self._lines.number, line))
            length += len(line) + 1
        statements = _statements(pieces) if length <= MAX_SCRIPT else []
        assignment = _ASSIGNMENT.match(first)
        assert assignment
        name, value = assignment[1], first[assignment.end() :]
        is_script = any(
            (it.name and it.pieces[0][1])
            or re.search(r":=|\w\(|print", it.text)
            or name in NAME.findall(it.text)
            for it in statements[1:]
            if not PROMPT.match(it.text)
        )
        is_assigned = re.match(rf"{_TARGET}:=", first) and any(it.name for it in statements[1:])
        if is_script or is_assigned or (value and value[0] != "|" and not starts_data(value)):
            return self._replayed(self._resolved(statements or _statements(pieces[:1])))
        self._refuse_lost_members([it for it in statements if it.name])
        pieces[0] = (pieces[0][0], value)
        return map(self._defined.applied_to, itertools.chain(self._replayed(pieces), rest))

    def data(self) -> Iterator[str]:
        """The lines with the words. Whatever is stated above them is known when this returns."""
        rest = iter(self._lines)
        for line in rest:
            is_cut = ";" in line and not starts_data(line) and not PROMPT.match(line)
            parts = _parts(line, 0) if is_cut and len(line) <= MAX_SCRIPT else [line]
            for at, part in enumerate(parts):
                output = None if starts_data(part) else _OUTPUT.match(part)
                if self._take_preamble(part[output.end() :] if output else part):
                    continue
                first = " ".join(parts[at:])[output.end() if output else 0 :]
                if not starts_data(first) and _ASSIGNMENT.match(first):
                    return itertools.dropwhile(lambda it: not it, self._from_assignment(first, rest))
                data = itertools.chain([first], rest)
                return data if self._defined.is_empty else map(self._defined.applied_to, data)
        return rest
