"""Polynomials over GF(p) as text, and GF(q) defined by another polynomial than Conway's."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from lexicode.algebra.field import conway_polynomial, field_degree, finite_field
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, brief

Polynomial = tuple[int, ...]  # constant term first

_SYMBOL = r"[^\W\d_]\w{0,7}(?:\.1)?|\$\.1"  # as in a, z2, F.1 and $.1
_TERM = re.compile(rf"([+-]?)(?:([0-9]{{1,3}})\*?)?(?:({_SYMBOL})(?:(?:\^|\*\*)([0-9]{{1,9}}))?)?")
_MAX_CHARACTERS = 400


def terms_of(text: str) -> tuple[list[tuple[int, int]], set[str]] | None:
    """The coefficient and the exponent of each term, and the symbols; None if it is no polynomial."""
    terms, symbols = [], set()
    for written in re.split(r"(?<=.)(?=[+-])", text) if len(text) <= _MAX_CHARACTERS else [""]:
        term = _TERM.fullmatch(written)
        if not term or not (term[2] or term[3]) or written.endswith("*"):
            return None
        terms.append((int(term[1] + (term[2] or "1")), int(term[4] or 1) if term[3] else 0))
        symbols |= {term[3]} - {None}
    return terms, symbols


def polynomial_text(coefficients: Polynomial) -> str:
    """
    >>> polynomial_text((2, 2, 1))
    'x^2 + 2x + 2'
    """
    powers = ["", "x", *(f"x^{exponent}" for exponent in range(2, len(coefficients)))]
    terms = [
        f"{'' if c == 1 and power else c}{power}" for c, power in zip(coefficients, powers, strict=True) if c
    ]
    return " + ".join(reversed(terms))


def _coefficients(given: Any, p: int, degree: int) -> Sequence[Any]:
    """From a polynomial in text, a list with the constant term first, or the value at x = p."""
    if isinstance(given, str):
        text = "".join(given.split())
        if re.fullmatch(r"\[?[0-9]{1,3}(,[0-9]{1,3})+\]?", text):
            return [int(it) for it in text.strip("[]").split(",")]
        if not re.fullmatch("[0-9]{1,9}", text):
            terms, symbols = terms_of(text) or ([], set())
            if len(symbols) != 1 or max(exponent for _, exponent in terms) > degree:
                return []
            return [sum(c for c, exponent in terms if exponent == at) for at in range(degree + 1)]
        given = int(text)
    if isinstance(given, int):
        return [given // p**at % p for at in range(degree + 1)] if 0 < given < p ** (degree + 1) else []
    return given if isinstance(given, list | tuple) else []


def _powers(q: int, root: int, count: int) -> list[int]:
    powers = [1]
    while len(powers) < count:
        powers.append(int(finite_field(q).multiply[powers[-1], root]))
    return powers


def value_at(q: int, terms: Sequence[tuple[int, int]], root: int) -> int:
    """Of a polynomial over GF(p), given by its terms, at a nonzero element of GF(q)."""
    field, powers, total = finite_field(q), _powers(q, root, q - 1), 0
    for coefficient, exponent in terms:
        total = field.add[total, field.multiply[coefficient % field.p, powers[exponent % (q - 1)]]]
    return int(total)


def renumbering(q: int, modulus: Polynomial) -> Matrices | None:
    """Our number for each element of GF(p)[x] / modulus; None if that is no field.

    Each root of the modulus gives an isomorphism, and they all keep distances. The least root is taken.
    """
    p, degree = finite_field(q).p, len(modulus) - 1
    for root in range(1, q):
        if not value_at(q, [(c, exponent) for exponent, c in enumerate(modulus)], root):
            elements = ([(x // p**at % p, at) for at in range(degree)] for x in range(q))
            table = np.array([value_at(q, terms, root) for terms in elements], np.uint8)
            return table if len(set(table.tolist())) == q else None
    return None


def checked_modulus(q: int, given: Any) -> Polynomial:
    """A user's polynomial for GF(q). For a prime q it makes no difference, and Conway's is returned."""
    conway, p = conway_polynomial(q), finite_field(q).p
    if q == p:
        return conway
    coefficients = _coefficients(given, p, field_degree(q))
    if len(coefficients) == len(conway) and all(isinstance(c, int | np.integer) for c in coefficients):
        modulus = tuple(int(c) % p for c in coefficients)
        if modulus[-1] == 1 and renumbering(q, modulus) is not None:
            return modulus
    raise InputError(
        f"the field polynomial {brief(given)} does not define GF({q}): it must be monic and irreducible, "
        f"of degree {field_degree(q)}, like {polynomial_text(conway)}; a list has the constant term first"
    )
