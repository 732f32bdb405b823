"""A script's assignments of things that are no matrices: constants, polynomials, fields and spaces."""

import re

from lexicode.base.errors import InputError
from lexicode.storage.formats.elements import POLYNOMIAL, is_symbolic_entry, named_fields
from lexicode.storage.formats.layout import DESCRIPTIVE, UNREAD, Layout
from lexicode.storage.formats.lines import Lines

NAME = re.compile(r"(?<![\w.$])[A-Za-z_]\w*")
_MAX_CHARACTERS = 2000
_FIELD = re.compile(r"(?:GF|FiniteField|GaloisField|finite_field|VectorSpace|ext<|ZZ/)")
# A ring, a space, or the root of the field polynomial.
_SURROUNDING = re.compile(
    r"(?:\w{0,6}(?:Matrix|Row)?(?:Space|Algebra|Ring)|matrix_space|P?GL|PG|GeneralLinearGroup|Indeterminate|X"
    r"|polygen|ffgen|ffinit|gen|Primitive(?:Element|Root)|\w+\.gen)\s*\(|(?:\w+\.1|[A-Z]\w*\s*\^\s*\w+)\W*$"
)
# A member of a space, a space that is given by its rows, or the start of either.
_GOES_FURTHER = re.compile(r"!|[\[(]\s*\[|\[\s*\(|\)\s*(?:\(|\.(?!ext|gen\())|Space.*,\s*\[|,\s*$")
_SCALAR = re.compile(
    r"(?:[0-9]{1,3}|(?:[0-9]\*)?Z\([\w^]+\)(?:\^[0-9]+)?|(?:One|Zero)\([\w^()]+\))(?=[;\s]*$)"
)
_OF_MATRICES = re.compile(r"\w?Matrix(?:Space|Algebra|Ring)|matrix_space|P?GL\b|GeneralLinearGroup")
_SHAPE = re.compile(r"(?:Space|_space)\s*\(.*,\s*([0-9]{1,4})\s*,\s*([0-9]{1,4})\s*\)")
_TAKES_GENERATOR = re.compile(r"\.(?:gen\b|[0-9])|^gen\s*\(")
# A field with a modulus of the user's choice, or of a system that does not use Conway's.
_OWN_MODULUS = re.compile(
    r"modulus\s*=(?![\s']*(?:conway|primitive|None|\[))|ext<.*\|\s*[^\s0-9]|^ffgen|\.extension"
)
_OVER_SMALLER_FIELD = re.compile(r"ext|/.*/|Ring|Indet|polygen|X|\)\s*\[(?!.*/)")
_NUMBERS = re.compile(r"[\[({][0-9\s,]*[\])}][;\s]*")


class Definitions:
    def __init__(self, lines: Lines, layout: Layout) -> None:
        self._lines, self._layout = lines, layout
        self._scalars: dict[str, str] = {}
        self.polynomials: dict[str, str] = {}
        self._fields: set[str] = set()
        self._spaces: dict[str, tuple[int, int] | None] = {}  # of matrices, with their shape if it is stated
        self.unknown: dict[str, int] = {}  # the line of each name whose value we cannot tell

    @property
    def is_empty(self) -> bool:
        return not (self._scalars or self._fields or self._spaces or self.unknown)

    def _in_data(self, found: re.Match[str]) -> str:
        name, after = found[0], found.string[found.end() : found.end() + 2]
        if name in self.unknown and is_symbolic_entry(name) and name.islower():
            raise InputError(f"{name} is defined in line {self.unknown[name]}, and cannot be read")
        if name in self._spaces and after.lstrip()[:1] in ("!", "("):  # as in M![1,0,0,1] and M([1,0,0,1])
            if shape := self._spaces[name]:
                self._layout.learn_shape(*shape)
            return "matrix" if "(" in after and "!" not in after else name
        return "" if name in self._fields and after[:1] == "[" else self._scalars.get(name, name)

    def applied_to(self, text: str) -> str:
        """The data, with each constant's value in place of its name."""
        return text if self.is_empty else NAME.sub(self._in_data, text)

    def _take_scalar(self, name: str, scalar: str, value: str) -> bool:
        if len(name) < 3 or not scalar.isdigit():  # `size = 5` is a title
            self._scalars[name] = scalar
        if scalar.isdigit():
            self._lines.read_header(f"{name} = {value}")
        return not scalar.isdigit() or name in self._scalars

    def _take_surrounding(self, name: str, value: str) -> bool:
        is_about_matrices = _OF_MATRICES.search(value) or self._spaces.keys() & set(NAME.findall(value))
        if is_about_matrices and _TAKES_GENERATOR.search(value):
            return False
        if _OF_MATRICES.match(value):
            shape = _SHAPE.search(value)
            self._spaces[name] = (int(shape[1]), int(shape[2])) if shape else None
        elif _FIELD.match(value):
            self._fields.add(name)
        value = NAME.sub(lambda it: self.polynomials.get(it[0], it[0]), value)
        self._lines.read_header(value)
        if _OWN_MODULUS.search(value) and not POLYNOMIAL.search(value):
            self._layout.learn_key(UNREAD, value.rstrip("; "))
        for size in (
            () if _OVER_SMALLER_FIELD.search(value) or value.startswith("ffgen") else named_fields(value)
        ):
            self._layout.learn("q", size)
        return True

    def take(self, name: str, value: str) -> bool:
        """Take an assignment if it is of this kind, and tell whether it is. The value names no matrix."""
        if len(value) > _MAX_CHARACTERS:
            return False
        value = NAME.sub(lambda it: self._scalars.get(it[0], it[0]), value)
        if scalar := _SCALAR.match(value):
            return self._take_scalar(name, scalar[0], value)
        if DESCRIPTIVE.search(name.lower()) and _NUMBERS.fullmatch(value):
            self._layout.queries.append((self._lines.number, f"{name} = {value}"))
            return True
        if _FIELD.match(value) or _SURROUNDING.match(value):
            return not _GOES_FURTHER.search(value) and self._take_surrounding(name, value)
        if len(polynomials := POLYNOMIAL.findall(value)) == 1 and "[" not in value:
            self._lines.read_header(f"{name} = {value}")
            self.polynomials[name], self.unknown[name] = polynomials[0], self._lines.number
            return True
        return False
