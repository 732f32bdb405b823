"""The rows in a run of text with no brackets: joined digits, separated entries, or an integer for each."""

import functools
import re
import string

from lexicode.base.errors import InputError, brief
from lexicode.grassmannian.cells import split_digits
from lexicode.storage.formats.elements import Elements
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.powers import root_of

# Spaces that are inside an entry, as in `Z(3) ^ 0` or `a + 1`. In `a -1` the space separates two.
_INNER_SPACE = re.compile(r"(?<=[*^(+]) | (?=[*^)+])|(?<=-) | (?=- )")
_HAS_OPERATOR = re.compile(r"[*^(+-]")
_SEPARATOR = re.compile(r"([\s,;|]+)")
_EMPTY_ENTRY = re.compile(r"[,;][\s|]*[,;]")
_DIGITS = re.compile("[0-9]+")
_RULE = re.compile(r"-{2}[-+]*")  # as Sage draws one across a matrix
_COLUMN_DIGITS = string.digits + string.ascii_lowercase


# The rows, and whether only bars stand between them, so that they may be the pieces of one, as in 10|01.
Run = tuple[tuple[bytes, ...], bool]


class RowReader:
    def __init__(self, layout: Layout, elements: Elements) -> None:
        self._layout, self._elements, self._q = layout, elements, elements.q
        self._joins_digits = self._q <= 10 and not layout.has_integer_rows
        self._root = None if layout.powers_of is None else root_of(layout, self._q)
        self._power_row = functools.lru_cache(2**16)(self._read_power_row)
        self._digit_row = functools.lru_cache(2**14)(self._read_digit_row)
        self.read = functools.lru_cache(2**12)(self._read)

    def forget(self) -> None:
        """An entry has changed its meaning."""
        self.read.cache_clear()

    def _read_digit_row(self, token: str) -> bytes:
        if not _DIGITS.fullmatch(token) or int(max(token)) >= self._q:
            raise self._elements.outside(token)
        return bytes(map(self._elements.read, token))

    def _read_power_row(self, token: str) -> bytes:
        assert self._root
        if not re.fullmatch("[0-9]{1,15}", token) or int(token) > self._root.units:
            raise InputError(f"{brief(token)} is not an exponent from 0 to {self._root.units}")
        in_our_numbering = self._root.power(int(token))
        return bytes(self._layout.numbering().argsort()[in_our_numbering].tolist())

    def integer_row(self, token: str) -> bytes:
        if self._root:
            return self._power_row(token)
        n = self._layout.need("n", "integers do not show the length of a row")
        if not re.fullmatch(r"0|[1-9][0-9]{0,4000}", token):
            raise InputError(f"{brief(token)} is not a plain integer; rows of digits need no --row-integers")
        if int(token) >= self._q**n:
            raise InputError(f"{brief(token)} is too large for a row of {n} entries over GF({self._q})")
        row = bytes(split_digits(int(token), [self._q] * n))
        return row if self._layout.row_integers == "left-high" else row[::-1]

    def column_words(self, text: str) -> list[tuple[bytes, ...]]:
        """Each token is a word, and each of its digits a column. The top entry is the least significant."""
        k = self._layout.need("k", "a digit does not show the length of its column")
        values = _COLUMN_DIGITS[: self._q**k]
        if self._q**k > len(_COLUMN_DIGITS):
            raise InputError(
                f"a column has {self._q}^{k} values, which are too many for the digits 0-9 and a-z"
            )
        words = []
        for token in filter(None, _SEPARATOR.split(text.lower().rstrip(". "))[::2]):
            if not set(token) <= set(values):
                raise InputError(
                    f"{brief(token)} is not a word of column digits, which go from 0 to {values[-1]}"
                )
            columns = list(map(values.index, token))
            words.append(tuple(bytes(it // self._q**row % self._q for it in columns) for row in range(k)))
        return words

    def _digit_rows(self, tokens: list[str], separators: list[str]) -> Run:
        rows = list(map(self._digit_row, tokens))
        is_bar = [separator.strip() == "|" for separator in separators]
        if any(is_bar) and not all(is_bar):
            for at in reversed([at for at, bar in enumerate(is_bar) if bar]):
                rows[at : at + 2] = [rows[at] + rows[at + 1]]
        return tuple(rows), any(is_bar) and all(is_bar)

    def _read(self, text: str) -> Run:
        """Entries with no sign of where a row ends count as one row."""
        if self._joins_digits and text[:2].isdigit() and text.replace(" ", "").isdigit() and len(text) > 1:
            return tuple(
                map(self._digit_row, text.split())
            ), False  # our own format, without a pattern to match
        if has_operator := _HAS_OPERATOR.search(text):
            text = _INNER_SPACE.sub("", " ".join(text.split()))
        text = text.strip().strip(",;| \t")
        pieces = _SEPARATOR.split(text)
        tokens = pieces[::2]
        if not text or _RULE.fullmatch(text):
            return (), False
        if _EMPTY_ENTRY.search(text):
            raise InputError("an entry is empty")
        if self._layout.has_integer_rows:
            return tuple(map(self.integer_row, tokens)), False
        if (
            self._joins_digits
            and not has_operator
            and len(longest := max(tokens, key=len)) > 1
            and longest.isdigit()
        ):
            if "|" in text:
                return self._digit_rows(tokens, pieces[1::2])
            return tuple(map(self._digit_row, tokens)), False
        entries = bytes(map(self._elements.read, tokens))
        # With two kinds of separator, the one that comes second may end the rows.
        # A bar, as in [I | A], does not.
        kinds = [separator.strip().strip("|") for separator in pieces[1::2]]
        ends = [at + 1 for at, kind in enumerate(kinds) if kind != kinds[0]]
        if ends and [*ends, len(entries)] == list(range(ends[0], len(entries) + 1, ends[0])):
            return tuple(entries[start : start + ends[0]] for start in range(0, len(entries), ends[0])), False
        return (entries,), False
