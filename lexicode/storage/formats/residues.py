"""Entries that carry their own modulus, as PARI/GP prints them. They are rewritten in other notations."""

import re

from lexicode.algebra.counting import divisors
from lexicode.algebra.modulus import terms_of
from lexicode.base.errors import InputError
from lexicode.storage.formats.layout import Layout

_OF_INTEGER = r"Mod\(([0-9]{1,3}), ?([0-9]{1,3})\)"
_OF_MATRIX = re.compile(r"Mod\((\[[^()]*\]), ?([0-9]{1,3})\)")
_OF_POLYNOMIAL = re.compile(rf"Mod\(((?:{_OF_INTEGER}|[^(),])+),((?:{_OF_INTEGER}|[^(),])+)\)")


def _as_multiple_of_one(residue: re.Match[str]) -> str:
    if len(divisors(int(residue[2]))) != 2:
        raise InputError(f"{residue[0]} is in no field, since {residue[2]} is not prime")
    return f"{residue[1]}*Z({residue[2]})^0"


def without_residues(line: str, layout: Layout) -> str:
    """`Mod(1, 2)` becomes `1*Z(2)^0`. `Mod(x + 1, x^2 + x + 1)` becomes `x+1`, and states the modulus."""

    def as_polynomial(residue: re.Match[str]) -> str:
        entry, modulus = (re.sub(_OF_INTEGER, r"\1", residue[at]).replace(" ", "") for at in (1, 4))
        if modulus.isdigit():
            return residue[0]
        layout.learn_key("modulus", modulus)
        if (p := residue[6]) and (terms := terms_of(modulus)):
            layout.learn("q", int(p) ** min(max(exponent for _, exponent in terms[0]), 9))
        return entry

    line = _OF_MATRIX.sub(r"\1*Mod(1,\2)", line)
    return re.sub(_OF_INTEGER, _as_multiple_of_one, _OF_POLYNOMIAL.sub(as_polynomial, line))
