"""Scripts for GAP, Sage and Magma. Each defines `code`, a list of matrices over GF(q).

All three systems would reduce an integer modulo p, so each element is mapped explicitly. The scripts hold
numbers only, never a user's text.
"""

from collections.abc import Iterator

from lexicode.algebra.field import conway_polynomial, field_degree, finite_field
from lexicode.codes.words import Words
from lexicode.storage.formats.lines import END_OF_WORDS
from lexicode.storage.formats.nesting import ZERO_SPACE
from lexicode.storage.formats.rendering import header, render_all, render_list
from lexicode.storage.formats.text import style


def write_gap(words: Words) -> Iterator[bytes]:
    q = words.space.q
    names = [f"0*Z({q})"] * q
    for exponent, element in enumerate(finite_field(q).power):
        names[element] = f"Z({q})^{exponent}"
    yield header(words) + b"code := "
    yield from render_list(words, names)
    yield b";;\n"


def write_sage(words: Words) -> Iterator[bytes]:
    """Plain Python, so `load` and `exec` work alike. Sage is slow to read numbers, so they are a string."""
    q, n, k, p = words.space.q, words.space.n, words.space.k, finite_field(words.space.q).p
    polynomial = list(conway_polynomial(q))
    yield header(words) + b'text = """\n'
    yield from render_all(words, style(q))
    entries = "row" if q <= 10 else "row.split(',')"
    yield f'''"""
# {END_OF_WORDS}
rows_of_words = (line.strip("{ZERO_SPACE}").split() for line in text.strip().splitlines())
words = [[[int(x) for x in {entries}] for row in rows] for rows in rows_of_words]
F = {f"GF({q})" if q == p else f"GF({q}, 'a', modulus={polynomial})"}
elements = [sum(F(x // {p}**j % {p}) * F.gen()**j for j in range({len(polynomial) - 1})) for x in range({q})]
code = [matrix(F, {k}, {n}, [elements[x] for row in word for x in row]) for word in words]
'''.encode()


def write_magma(words: Words) -> Iterator[bytes]:
    """Magma defines a field of this size by its Conway polynomial, with the root `F.1`."""
    q, n, k, p = words.space.q, words.space.n, words.space.k, finite_field(words.space.q).p
    degree = field_degree(q)
    yield header(words, comment="//") + b"words := "
    yield from render_list(words)
    yield f""";
// {END_OF_WORDS}
F := GF({q});
elements := [F | &+[F | ((x div {p}^j) mod {p}) * F.1^j : j in [0..{degree - 1}]] : x in [0..{q - 1}]];
code := [Matrix(F, {k}, {n}, [F | elements[x + 1] : x in &cat word]) : word in words];
""".encode()
