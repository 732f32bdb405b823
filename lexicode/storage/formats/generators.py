"""Generators, wherever they stand. They are read like the words of a code, each with n rows."""

import dataclasses
from collections.abc import Callable

from lexicode.algebra.groups.group import Group
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, ReadError, brief
from lexicode.codes.orbits import whole_orbits
from lexicode.codes.verifier.invariance import first_escape, permutations
from lexicode.codes.words import Words
from lexicode.storage.formats.layout import COLUMNS, Layout

GENERATOR_KEYS = ("generators", "gens", "generator", "group_generators", "group")
REPRESENTATIVE_KEYS = ("representatives", "reps", "orbit_representatives", "orbit_reps")
FROBENIUS_KEYS = (
    *(
        "frobenius",
        "frob",
        "frobenius_power",
        "frobenius_powers",
        "frobenius_exponent",
        "frobenius_exponents",
    ),
    *("field_automorphism", "field_automorphisms", "semilinear"),
)


def as_stack(words: Words) -> Matrices:
    return words.as_given(slice(0, len(words)))


def read_generators(layout: Layout, q: int, n: int, read: Callable[[Layout], Matrices | Group]) -> Group:
    """`layout` is that of the code. `read` gives the matrices under a layout, or a run file's own group.

    Words that have an integer for each row may come with generators that have not, so both are tried.
    The last attempt does not prescribe n. Matrices of a wrong size then get an error that names their size.
    """
    errors = []
    for size, row_integers in ((n, None), (n, layout.row_integers), (None, None)):
        reading = layout.for_generators(q, size)
        reading.row_integers = row_integers
        try:
            found = read(reading)
        except ReadError:
            raise
        except InputError as error:
            errors.append(error)
            continue
        if isinstance(found, Group):
            group = Group.checked(q, n, found.matrices, found.frobenius)
        else:
            group = Group.checked(q, n, found if len(found) else [], reading.frobenius)
        layout.take_notes_of_generators(reading)
        return group.transposed() if reading.group_acts_on == COLUMNS else group
    raise InputError(f"cannot read {n} x {n} generators: {errors[1]}")


def require_invariance(words: Words, group: Group, complaint: str) -> None:
    if escape := first_escape(permutations(words, group)):
        raise InputError(f"{complaint}: {escape[0]}")


def require_own_group(words: Words, group: Group) -> None:
    complaint = 'its generators do not map its words to themselves (call those "representatives" if they are)'
    require_invariance(words, group, complaint)


def under_own_group(words: Words, key: str, group: Group | None, size: int | None, layout: Layout) -> Words:
    """The code of a file that lists these words under `key`, and may have generators and a size too."""
    if key in REPRESENTATIVE_KEYS and group:
        layout.note(f"the orbits of {len(words)} words")
        words = whole_orbits(words, group, size)
    elif key in REPRESENTATIVE_KEYS and not layout.has_orbits_to_come:
        raise InputError(f'it has "{key}" but no "generators"; give the group with --orbits-of')
    elif group and layout.has_orbits_to_come:
        layout.unchecked_group = group
    elif group and group.generators:
        require_own_group(words, group)
        words = dataclasses.replace(words, group=group)
    if size not in (None, len(words)) and not (key in REPRESENTATIVE_KEYS and not group):
        raise InputError(f"it says size {brief(size)}, but has {len(words)} words")
    return words
