"""Where a run of `find` starts."""

import logging

import numpy as np

from lexicode.algebra.counting import decimal
from lexicode.base.errors import InputError
from lexicode.base.machine import usable_memory
from lexicode.base.units import format_bytes
from lexicode.codes.constructions.recipes import best_recipe, guaranteed_size
from lexicode.codes.parameters import Case
from lexicode.codes.record import FOUND, Record
from lexicode.codes.words import Words
from lexicode.grassmannian.shape import require_int64
from lexicode.runs.hunt_settings import HuntSettings
from lexicode.storage.code import Code, in_memory
from lexicode.storage.groups import GroupSource

_BYTES_PER_WORD = 48  # an index, a copy of it, and the verifier's keys


def require_memory(case: Case, size: int, memory: int) -> None:
    """Refuse a code that could not be held and verified."""
    need = size * (_BYTES_PER_WORD + (0 if case.space.fits_int64 else case.k * case.n))
    if need > memory:
        amount = format_bytes(need) if need < 10**21 else "more than any machine has"
        raise InputError(
            f"a code of {decimal(size)} words is past the memory limit: it needs {amount}, "
            f"and this process may use {format_bytes(memory)}"
        )


def start_of_find(case: Case, settings: HuntSettings, source: GroupSource | None) -> Code:
    """No words yet; or, in a space too large to number and so to search, the best construction."""
    space = case.space
    case = Case.of(space, case.d)
    if source:
        require_int64(space, "a search under a group")
    else:
        require_memory(case, guaranteed_size(case), usable_memory())
    group = source.group(space) if source else None
    identity = settings.to_plain() | {"d": case.d, "group": None if group is None else group.digest}
    if not space.fits_int64:
        logging.getLogger("lexicode").info(
            f"{space} has 2^63 subspaces or more, so only constructions are tried"
        )
        recipe = best_recipe(case)
        return Code(
            in_memory(recipe.words()), Record(FOUND, position=1, story=str(recipe), settings=identity)
        )
    words = Words(space, case.d, np.zeros(0, np.int64), space.order(), group)
    return Code(words, Record(FOUND, complete=False, settings=identity))
