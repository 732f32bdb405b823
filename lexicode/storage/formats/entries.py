"""Reading the rows in one line, or in one pair of brackets."""

import functools
import re
from collections.abc import Iterable

from lexicode.algebra.field import MAX_Q, characteristic, finite_field
from lexicode.base.errors import InputError, brief
from lexicode.grassmannian.cells import split_digits
from lexicode.storage.formats.layout import Layout

_GAP_FIELD = r"[Zz]\(([0-9]{1,3})(?:\^([0-9]))?\)"
_GAP_ENTRY = re.compile(rf"(0\*)?{_GAP_FIELD}(?:\^([0-9]{{1,9}}))?")
_GAP_SPACES = re.compile(r"(?<=[*^(])\s+|\s+(?=[*^)])")
_SEPARATOR = re.compile(r"([\s,;|]+)")
_EMPTY_ENTRY = re.compile(r"[,;][\s|]*[,;]")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))


def gap_field_size(lines: Iterable[str]) -> int | None:
    """The smallest field that holds every `Z(q)` in the lines, if they have any."""
    sizes = {int(p) ** int(m or 1) for line in lines for p, m in set(re.findall(_GAP_FIELD, line))}
    if not sizes:
        return None
    p = characteristic(min(sizes))
    for q in (p**m for m in range(1, 9) if p**m <= MAX_Q):
        if all(characteristic(size) == p and (q - 1) % (size - 1) == 0 for size in sizes):
            return q
    raise InputError(
        f"no field of at most {MAX_Q} elements holds {', '.join(f'Z({size})' for size in sorted(sizes))}"
    )


class RowReader:
    """Knows joined digits, separated entries, GAP's field elements, and one integer for each row."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._q = layout, layout.need("q")
        self._digits = re.compile(f"[0-{min(self._q, 10) - 1}]+")
        self._entry = functools.lru_cache(1024)(self._read_entry)
        self._digit_row = functools.lru_cache(2**14)(self._read_digit_row)
        self.rows = functools.lru_cache(2**12)(self._read_rows)

    def _outside(self, token: str) -> InputError:
        if re.fullmatch(r"[0-9]*\.[0-9e+]+", token):
            return InputError(f"{brief(token)} has a decimal point; write entries as whole numbers")
        hint = "for one integer per row give --row-integers, to pass over a preamble --skip-lines"
        return InputError(f"{brief(token)} has an entry outside GF({self._q}), or is no row ({hint})")

    def _read_entry(self, token: str) -> int:
        if re.fullmatch(r"0|[1-9][0-9]{0,2}", token) and int(token) < self._q:
            return int(token)
        gap = _GAP_ENTRY.fullmatch(token)
        if not gap:
            raise self._outside(token)
        size, field = int(gap[2]) ** int(gap[3] or 1), finite_field(self._q)
        if characteristic(size) != field.p or (self._q - 1) % (size - 1):
            raise InputError(f"{token} is not in GF({self._q})")
        return (
            0 if gap[1] else int(field.power[(self._q - 1) // (size - 1) * int(gap[4] or 1) % (self._q - 1)])
        )

    def _read_digit_row(self, token: str) -> bytes:
        if not self._digits.fullmatch(token):
            raise self._outside(token)
        return token.encode().translate(_DIGIT_VALUES)

    def _integer_row(self, token: str) -> bytes:
        n = self._layout.need("n", "integers do not show the length of a row")
        if not re.fullmatch(r"0|[1-9][0-9]{0,4000}", token):
            raise InputError(f"{brief(token)} is not a plain integer; rows of digits need no --row-integers")
        if int(token) >= self._q**n:
            raise InputError(f"{brief(token)} is too large for a row of {n} entries over GF({self._q})")
        row = bytes(split_digits(int(token), [self._q] * n))
        return row if self._layout.row_integers == "left-high" else row[::-1]

    def _read_rows(self, text: str) -> tuple[bytes, ...]:
        """The rows in `text`. Entries with no sign of where a row ends count as one row."""
        is_gap = "(" in text
        text = (_GAP_SPACES.sub("", text) if is_gap else text).strip().strip(",;| \t")
        pieces = _SEPARATOR.split(text)
        tokens = pieces[::2]
        if tokens == [""]:
            return ()
        if _EMPTY_ENTRY.search(text):
            raise InputError("an entry is empty")
        if self._layout.row_integers:
            return tuple(map(self._integer_row, tokens))
        if self._q <= 10 and not is_gap and max(map(len, tokens)) > 1:
            return tuple(map(self._digit_row, tokens))
        entries = bytes(map(self._entry, tokens))
        # With two kinds of separator, the one that comes second may end the rows.
        # A bar, as in [I | A], does not.
        kinds = [separator.strip().strip("|") for separator in pieces[1::2]]
        ends = [at + 1 for at, kind in enumerate(kinds) if kind != kinds[0]]
        if ends and [*ends, len(entries)] == list(range(ends[0], len(entries) + 1, ends[0])):
            return tuple(entries[start : start + ends[0]] for start in range(0, len(entries), ends[0]))
        return (entries,)
