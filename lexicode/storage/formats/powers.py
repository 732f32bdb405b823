"""The polynomial of --powers-of, whose coefficients are entries like any others."""

import functools
import re

from lexicode.algebra.groups.roots import MAX_FIELD_BITS, PrimitiveRoot
from lexicode.base.errors import InputError, brief
from lexicode.storage.formats.elements import Elements
from lexicode.storage.formats.layout import Layout

_BEFORE_SIGN = re.compile(r"(?<=.)(?=[+-](?![^(]*\)))")  # outside parentheses


def _coefficients(text: str, elements: Elements) -> list[int]:
    """Constant term first. The variable is the letter with the highest power."""
    if re.fullmatch(r"\[?[0-9]+(,[0-9]+)+\]?", text):
        return [elements.read(it) for it in text.strip("[]").split(",")]
    leading = re.match(r"([^\W\d])(?![\w(])", text)
    powers = re.findall(r"([^\W\d])\^([0-9]{1,3})", text)
    variable = leading[1] if leading else max(powers, key=lambda it: int(it[1]), default="x")[0]
    terms: dict[int, int] = {}
    for term in _BEFORE_SIGN.split(text):
        parts = re.fullmatch(rf"([+-]?)(.*?)\*?(?:({variable})(?:\^([0-9]{{1,3}}))?)?", term)
        exponent = int(parts[4] or 1) if parts and parts[3] else 0
        if not parts or not (parts[2] or parts[3]) or exponent in terms or exponent > MAX_FIELD_BITS:
            raise InputError(f"the term {brief(term)} is not understood, repeated, or of too high a degree")
        written = parts[2][1:-1] if parts[2].startswith("(") else parts[2]
        value = bytes([elements.read(written or "1")])
        terms[exponent] = (elements.times(elements.read("-1"), value) if parts[1] == "-" else value)[0]
    return [terms.get(exponent, 0) for exponent in range(max(terms) + 1)]


@functools.lru_cache(maxsize=4)
def _root(q: int, modulus: tuple[int, ...], text: str) -> PrimitiveRoot:
    layout = Layout(q, field_polynomial=modulus)
    try:
        return PrimitiveRoot(q, layout.numbering()[_coefficients(text, Elements(layout))].tolist())
    except InputError as error:
        raise InputError(f"--powers-of {brief(text)}: {error}") from None


def root_of(layout: Layout, q: int) -> PrimitiveRoot:
    """The root of the layout's `powers_of`. Its degree is n."""
    layout.learn("q", q)
    text = re.sub(r"[\s{}]", "", str(layout.powers_of)[:2000]).replace("**", "^")
    root = _root(q, layout.modulus(), text)
    if layout.n not in (None, root.n):
        raise InputError(f"the polynomial of --powers-of has degree {root.n}, but n = {layout.n}")
    layout.learn("n", root.n)
    return root
