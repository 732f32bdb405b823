"""One entry of a matrix, as any of the systems writes it. The result is in the file's own numbering."""

import functools
import re
from collections.abc import Iterable

import numpy as np

from lexicode.algebra.field import MAX_Q, characteristic, field_degree, finite_field
from lexicode.algebra.modulus import terms_of, value_at
from lexicode.base.errors import InputError, brief
from lexicode.storage.formats.layout import EXPONENTS, RESIDUES, Layout

_GAP_FIELD = r"[Zz]\(([0-9]{1,3})(?:[\^,]([0-9]))?\)"
_GAP_ENTRY = re.compile(rf"(-?)(?:([0-9]{{1,3}})\*)?{_GAP_FIELD}(?:\^([0-9]{{1,9}}))?")
_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,2})")
_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,2})\.[0-9]{0,30}(?:[Ee][-+]?[0-9]{1,2})?")
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{2,16}")
_GAP_CONSTANT = re.compile(r"(One|Zero)\([\w^()]{1,20}\)")
# l, I and O are more likely slips for 1 and 0.
_GENERATOR = re.compile(r"(?![lIO])[^\W\d_][0-9]?|alpha|omega|zeta[0-9]*|\w+\.1|\$\.1")
_NAMED_FIELD = re.compile(
    r"\b(?:GF|FiniteField|GaloisField|finite_field)\s*\(\s*([0-9]{1,9})(?:\s*(?:\^|\*\*|,)\s*([0-9]{1,2}))?"
    r"|(?:ield (?:in \w+ )?of size |\b(?:order|field)\s*=\s*"
    r"|\bGL\(\s*\w+\s*,\s*|\bZZ/\(?)([0-9]{1,9})(?:\^([0-9]{1,2}))?"
)
_TERM = r"(?:[0-9]{0,3}\*?[A-Za-z](?:(?:\^|\*\*)[0-9])?|[0-9]{1,3})"
POLYNOMIAL = re.compile(rf"\b[A-Za-z](?:\^|\*\*)[0-9](?: ?[+-] ?{_TERM}){{1,8}}")
_QUOTIENT = re.compile(r"\bGF\(\s*([0-9]{1,3})\s*(?:,|\)\s*\[\w\]\s*/\s*[(<])\s*[A-Za-z](?:\^|\*\*)([0-9])")


def named_fields(text: str) -> set[int]:
    """The sizes in `GF(9)`, `GF(3^2)`, `GF(3, x^2+1)`, `Finite Field of size 3^2` and the like."""
    text = _QUOTIENT.sub(r"GF(\1^\2) ", text)
    return {int(it[0] or it[2]) ** int(it[1] or it[3] or 1) for it in _NAMED_FIELD.findall(text)}


def is_symbolic_entry(token: str) -> bool:
    """Whether it could be an entry that is more than a number."""
    _, symbols = terms_of(token) or ([], set())
    return bool(_GAP_ENTRY.fullmatch(token) or (len(symbols) == 1 and _GENERATOR.fullmatch(min(symbols))))


def stated_field(lines: Iterable[str], at_least: int | None) -> int | None:
    """The field that the lines name or else, if they have any `Z(q)`, the smallest that holds them all."""
    sizes = {at_least} if at_least else set()
    for line in lines:
        if re.search("[FL/]|or|field", line) and (named := named_fields(line)):
            return max(named)
        sizes |= {int(p) ** int(m or 1) for p, m in set(re.findall(_GAP_FIELD, line))}
    if not sizes:
        return None
    p = characteristic(min(sizes))
    for q in (p**m for m in range(1, 9) if p**m <= MAX_Q):
        if all(characteristic(size) == p and (q - 1) % (size - 1) == 0 for size in sizes):
            return q
    raise InputError(
        f"no field of at most {MAX_Q} elements holds {', '.join(f'Z({size})' for size in sorted(sizes))}"
    )


class Elements:
    """What a whole number means can depend on the rest of the file, so `finish` has the last say."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._field = layout, finite_field(layout.need("q"))
        self.q, self._numbering = self._field.q, layout.numbering()
        self._in_file = np.argsort(self._numbering)
        # What a symbol such as `a` stands for: x, or in a prime field the least primitive element.
        is_prime = self.q == self._field.p
        self._root = int(self._field.power[1 % (self.q - 1)] if is_prime else self._numbering[self._field.p])
        self._symbols: set[str] = set()
        self._is_root_named = False
        self._negative = self._past_prime = ""  # an entry of each kind, if there has been one
        self._rests_on_modulus = self._has_gap_entries = False
        self.is_coerced = False  # whether the file says that whole numbers stand for multiples of one
        self.has_signs = False  # whether it is from a system that prints -1 for q - 1
        self.read = functools.lru_cache(1024)(self._read)

    def outside(self, token: str) -> InputError:
        if "..." in token or "…" in token:
            return InputError("entries are left out at '...'; print them all, or use numpy.save")
        if re.search(r"\^\(?-", token):
            return InputError(
                f"{brief(token)} has a negative exponent, which in some formats means zero; write it out"
            )
        if re.fullmatch(r"[0-9]*\.[0-9e+]+", token):
            return InputError(f"{brief(token)} is not a whole number from 0 to {self.q - 1}")
        hint = "see --row-integers, --column-digits, and for a preamble --skip-lines"
        return InputError(f"{brief(token)} has an entry outside GF({self.q}), or is no row ({hint})")

    def integer(self, value: int) -> int:
        field = self._field
        self._rests_on_modulus |= value >= field.p or self._layout.entries == EXPONENTS
        if self._layout.entries == EXPONENTS:
            if not -1 <= value < self.q - 1:
                raise InputError(f"the exponent {value} is not between -1, for zero, and {self.q - 2}")
            if len({value_at(self.q, [(1, it)], self._root) for it in range(self.q)}) < self.q - 1:
                raise InputError("exponents need a field polynomial that is primitive")
            return 0 if value < 0 else int(self._in_file[value_at(self.q, [(1, value)], self._root)])
        if self._layout.entries == RESIDUES:
            return value % field.p
        if not -field.p < value < self.q:
            raise self.outside(str(value))
        if value < 0:
            self._negative = str(value)
        elif value >= field.p:
            self._past_prime = str(value)
        return value if value >= 0 else value + field.p

    def _gap(self, token: str, entry: re.Match[str]) -> int:
        size, field = int(entry[3]) ** int(entry[4] or 1), self._field
        self._has_gap_entries = True
        if characteristic(size) != field.p or (self.q - 1) % (size - 1):
            raise InputError(f"{token} is not in GF({self.q})")
        power = field.power[(self.q - 1) // (size - 1) * int(entry[5] or 1) % (self.q - 1)]
        return int(self._in_file[field.multiply[int(entry[1] + (entry[2] or "1")) % field.p, power]])

    def _polynomial(self, token: str) -> int:
        terms, symbols = terms_of(token) or ([], set())
        if self.q == self._field.p or len(symbols) != 1 or not _GENERATOR.fullmatch(symbol := min(symbols)):
            raise self.outside(token)
        if re.fullmatch("z[0-9]", symbol) and int(symbol[1]) != field_degree(self.q):
            raise InputError(
                f"{symbol} is Sage's generator of a field of degree {symbol[1]}, not of GF({self.q})"
            )
        self._symbols |= symbols
        if len(self._symbols) > 1:
            raise InputError(f"the field's generator has two names, {' and '.join(sorted(self._symbols))}")
        return int(self._in_file[value_at(self.q, terms, self._root)])

    def _read(self, token: str) -> int:
        if _INTEGER.fullmatch(token) or (_FLOAT.fullmatch(token) and float(token).is_integer()):
            return self.integer(int(float(token)))
        if _HEXADECIMAL.fullmatch(token):
            return self.integer(int(token, 16))
        if constant := _GAP_CONSTANT.fullmatch(token):
            return int(constant[1] == "One")
        if token == ".":  # as GAP displays zero
            return 0
        gap = _GAP_ENTRY.fullmatch(token)
        return self._gap(token, gap) if gap else self._polynomial(token)

    def name_generator(self, gap_entry: str) -> None:
        """GAP's display of a matrix starts with a line like `z = Z(4)`, which may name a subfield."""
        self._root, self._is_root_named = int(self._numbering[self.read(gap_entry)]), True
        self.read.cache_clear()

    def times(self, factor: int, row: bytes) -> bytes:
        products = self._field.multiply[self._numbering[factor], self._numbering[list(row)]]
        return bytes(self._in_file[products].tolist())

    def finish(self) -> None:
        is_symbolic = self.is_coerced or bool(self._symbols)
        self._rests_on_modulus |= bool(self._symbols) and not self._is_root_named
        if self._has_gap_entries and not self._rests_on_modulus:
            self._layout.needs_modulus = False
        has_other_modulus = not np.array_equal(self._numbering, self._layout.numbering())
        if has_other_modulus and (self._symbols or self._has_gap_entries or self._layout.entries):
            raise InputError("the modulus is stated below the first word; give it with --field-polynomial")
        if self._symbols:
            self._layout.note(f"{min(self._symbols)} is a root of the field polynomial")
        if self._negative and not (is_symbolic or (self.has_signs and self.q == self._field.p)):
            raise InputError(
                f"the entry {self._negative} could be a residue or, as an exponent, zero; "
                "give --entries residues or --entries exponents"
            )
        if self._past_prime and is_symbolic:
            raise InputError(
                f"the entry {self._past_prime} could number an element of GF({self.q}), but the file's own "
                f"system would take it modulo {self._field.p}; for that, give --entries residues"
            )
