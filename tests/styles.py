"""Printing a list of matrices as other programs do."""

import csv
import io
import json
import textwrap

import numpy as np

from lexicode.algebra.field import finite_field
from lexicode.algebra.modulus import polynomial_text


def exponent(x, q):
    return finite_field(q).power.tolist().index(x)


def gap(x, q):
    return f"Z({q})^{exponent(x, q)}" if x else f"0*Z({q})"


def magma(x, q):
    return str(x) if x < finite_field(q).p else f"$.1^{exponent(x, q)}".removesuffix("^1")


def sage(x, q):
    p = finite_field(q).p
    return (
        polynomial_text([x // p**i % p for i in range(8)]).replace("x", "*a").replace(" *", " ").lstrip("*")
        or "0"
    )


def balanced(x, q):
    return str(x - q * (2 * x > q))


def nested(word, q, entry, brackets="[]", inner=None):
    (left, right), (opens, closes) = brackets, inner or brackets
    return left + ", ".join(opens + ", ".join(entry(x, q) for x in row) + closes for row in word) + right


def stacked(word, q, entry, brackets="[]"):
    width = max(len(entry(x, q)) for row in word for x in row)
    return "\n".join(
        brackets[:1] + " ".join(entry(x, q).rjust(width) for x in row) + brackets[1:] for row in word
    )


def wrapped(text, random):
    return textwrap.fill(text, random.randint(12, 90), break_long_words=False, break_on_hyphens=False)


def backslashed(text, random):
    width = random.randint(7, 80)
    return "\\\n".join(text[at : at + width] for at in range(0, len(text), width))


def side_by_side(words, q, random):
    across, bands = random.randint(2, 4), []
    for at in range(0, len(words), across):
        *upper, last = zip(
            *(stacked(it, q, sage).splitlines() for it in words[at : at + across]), strict=True
        )
        bands.append("\n".join([*map("  ".join, upper), ", ".join(last)]))
    return "[\n" + ",\n\n".join(bands) + "\n]"


def subspaces(words, q, heading, entry, brackets, between):
    k, n = np.shape(words[0])
    return between.join(heading.format(n=n, k=k, q=q) + stacked(it, q, entry, brackets) for it in words)


def matlab(words, q, random):
    def page(word):
        cut = len(word[0]) // 2
        halves = (
            stacked([row[part] for row in word], q, plain, "") for part in (slice(cut), slice(cut, None))
        )
        split = f"  Columns 1 through {cut}\n\n{{}}\n\n  Columns {cut + 1} through {len(word[0])}\n\n{{}}"
        return split.format(*halves) if is_wide else stacked(word, q, plain, "")

    is_wide, gap_between = random.random() < 0.5, random.choice(["\n", "\n\n"])
    return gap_between.join(f"A(:,:,{at}) ={gap_between}{page(it)}" for at, it in enumerate(words, 1))


def plain(x, q):
    return str(x)


def savetxt(words):
    np.savetxt(out := io.StringIO(), np.reshape(words, (len(words), -1)))
    return out.getvalue()


def table(header, rows):
    csv.writer(out := io.StringIO()).writerows([header, *rows])
    return out.getvalue()


def flat(word):
    return np.ravel(word).tolist()


def listed(frame, each, entry, brackets="[]", inner=None, wrap=wrapped):
    """A style that puts each word in `each`, and all of them in `frame`."""

    def show(words, q, random):
        facts = {"q": q, "k": len(words[0]), "n": len(words[0][0])}
        texts = (
            each.format(
                word=nested(it, q, entry, brackets, inner),
                rows=nested(it, q, entry)[1:-1],
                flat=nested([flat(it)], q, entry)[1:-1],
                **facts,
            )
            for it in words
        )
        *preamble, body = frame.format(", ".join(texts), **facts).split("\n")
        return "\n".join([*preamble, wrap(body, random)])

    return show


def gap_display(words, q, random):
    is_prime = q == finite_field(q).p

    def entry(x, q):
        return "." if not x else str(x) if is_prime else f"z^{exponent(x, q)}"

    return "\n\n".join(("" if is_prime else f"z = Z({q})\n") + stacked(it, q, entry, "") for it in words)


def json_strings(words, q, random):
    return json.dumps({"words": [[[sage(x, q) for x in row] for row in it] for it in words], "q": q})


def r_table(words, q, random):
    names = ["", *(f"V{i + 1}" for i in range(np.size(words[0])))]
    return table(names, ([at, *flat(it)] for at, it in enumerate(words)))


def matrices_in_cells(words, q, random):
    return table(["name", "q", "basis"], ([f"#{at}", q, it] for at, it in enumerate(words)))


def galois_repr(words, q, random):
    return f"GF({np.array2string(np.array(words), separator=', ')}, order={q})"


SAGE_SPACE = (
    "Vector space of degree {n} and dimension {k} over Finite Field in a of size {q}\nBasis matrix:\n"
)
MAGMA_SPACE = "Vector space of degree {n}, dimension {k} over GF({q})\nEchelonized basis:\n"
# Each style with the flags that it needs, and whether it is for prime fields only.
STYLES = {
    "gap lists": ("", False, listed("[ {} ]", "{word}", gap)),
    "gap backslash": ("", False, listed("c := [{}];", "{word}", gap, wrap=backslashed)),
    "gap spaces": ("", False, listed("[ {} ]", "VectorSpace( GF({q}), {word} )", gap)),
    "gap subspaces": ("", False, listed("[{}]", "Subspace( ( GF({q})^{n} ), {word} )", gap)),
    "gap times one": ("", True, listed("[{}] * One(GF({q}));", "{word}", balanced)),
    "gap factor first": ("", True, listed("[{}]", "Z({q}) * {word}", plain)),
    "gap display": ("q", False, gap_display),
    "sage tuples": ("q", False, listed("[{}]", "{word}", sage, inner="()")),
    "sage list": ("q", False, lambda w, q, r: "[" + ", ".join(stacked(it, q, sage) for it in w) + "]"),
    "sage prompt": ("q", False, side_by_side),
    "sage spaces": ("", False, lambda w, q, r: "[" + subspaces(w, q, SAGE_SPACE, sage, "[]", ", ") + "]"),
    "sage calls": ("", False, listed("F.<a> = GF({q})\ncode = [{}]", "matrix(F, {word})", sage)),
    "magma set": (
        "q",
        False,
        lambda w, q, r: "{@\n" + ",\n\n".join(stacked(x, q, magma) for x in w) + "\n@}",
    ),
    "magma spaces": ("", False, lambda w, q, r: subspaces(w, q, MAGMA_SPACE, magma, "()", "\n")),
    "magma calls": ("", False, listed("[* {} *];", "Matrix(GF({q}), {k}, {n}, {flat})", magma)),
    "magma sub": ("q", False, listed("[ {} ]", "sub<V | {rows}>", magma)),
    "mathematica": ("q", True, listed("Out[3]= {{{}}}", "{word}", balanced, "{}")),
    "macaulay2": ("q", True, listed("{{{}}}", "matrix {word}", balanced, "{}")),
    "macaulay2 net": ("q", True, lambda w, q, r: "\n\n".join(stacked(it, q, balanced, "||") for it in w)),
    "matlab": ("q", False, matlab),
    "numpy repr": ("q", False, lambda w, q, r: repr(np.array(w, r.choice([np.uint8, float])))),
    "numpy str": ("qn", False, lambda w, q, r: str(np.reshape(w, (len(w), -1)))),
    "galois": ("", False, galois_repr),
    "savetxt": ("qn", False, lambda w, q, r: savetxt(w)),
    "json flat": ("qn", False, lambda w, q, r: json.dumps({"codewords": list(map(flat, w))})),
    "json strings": ("", False, json_strings),
    "r table": ("qn", False, r_table),
    "matrices in cells": ("", False, matrices_in_cells),
}
