"""Orthogonal complements. They keep distances, so k and n - k are one problem."""

import numpy as np

from lexicode.algebra.echelon import null_spaces
from lexicode.codes.words import Words
from lexicode.grassmannian.space import Grassmannian


def mirrored_complements(words: Words) -> Words:
    """The complements with their columns reversed, as indices in Ferrers order. Doing it twice undoes it.

    The reversal makes a lifted MRD code, of words [I | A], into another.
    """
    space = Grassmannian(words.space.q, words.space.n, words.space.n - words.space.k)
    order, indices = space.order(), np.empty(len(words), np.int64)
    for part in words.parts():
        indices[part] = order.encode_many(null_spaces(words.reduced(part), space.q)[:, :, ::-1])
    return Words(space, words.d, indices, order, words.group and words.group.dual())
