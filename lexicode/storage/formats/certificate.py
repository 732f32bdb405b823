"""A certificate: the JSON object with generators and a word of each orbit, in place of all the words."""

import json
from collections.abc import Iterator

import numpy as np

from lexicode.algebra.field import conway_polynomial
from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError
from lexicode.codes.orbits import orbit_firsts
from lexicode.codes.verifier.invariance import first_escape, permutations
from lexicode.codes.words import Words
from lexicode.storage.formats.rendering import render_list


def representatives(words: Words, group: Group) -> Matrices:
    """The first word of each orbit."""
    matrices, places = words.all_reduced(), permutations(words, group)
    if escape := first_escape(places):
        raise InputError(f"this code has no certificate under this group: {escape[0]}")
    if any(len(np.unique(place)) < len(words) for place in places):
        raise InputError("this code has no certificate: two of its words are one subspace")
    return matrices[orbit_firsts(places, len(words))[0]]


def write(words: Words) -> Iterator[bytes]:
    """Without a group, every word is a representative."""
    words, space = words.listed(), words.space
    group = words.group or Group.checked(space.q, space.n, [])
    firsts = representatives(words, group)
    about = {"q": space.q, "n": space.n, "k": space.k, "d": words.d, "size": len(words)}
    about_group = {"field_polynomial": conway_polynomial(space.q), "group_order": group.order}
    yield json.dumps(about | about_group)[:-1].encode()
    for name, value in group.to_plain().items():
        yield f',\n"{name}": {json.dumps(value, separators=(",", ":"))}'.encode()
    yield b',\n"representatives": '
    yield from render_list(Words(space, words.d, firsts))
    yield b"}\n"
