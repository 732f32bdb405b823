"""Where a run of `find` starts: with no words."""

import numpy as np

from lexicode.base.errors import InputError
from lexicode.base.machine import usable_memory
from lexicode.base.units import format_bytes
from lexicode.codes.mrd import mrd_size
from lexicode.codes.parameters import Case
from lexicode.codes.record import FOUND, Record
from lexicode.codes.words import Words
from lexicode.grassmannian.shape import require_int64
from lexicode.runs.hunt_settings import HuntSettings
from lexicode.storage.code import Code
from lexicode.storage.groups import GroupSource

_BYTES_PER_WORD = 48  # the code, and the verifier's keys


def start_of_find(case: Case, settings: HuntSettings, source: GroupSource | None) -> Code:
    space = case.space
    case = Case.of(space, case.d)
    require_int64(space, "find")
    group = source.group(space) if source else None
    need, memory = _BYTES_PER_WORD * mrd_size(space, case.d), usable_memory()
    if group is None and need > memory:
        raise InputError(
            f"{space} at d = {case.d} is past the memory limit: its code needs {format_bytes(need)}, "
            f"and this process may use {format_bytes(memory)}"
        )
    identity = settings.to_plain() | {"d": case.d, "group": None if group is None else group.digest}
    words = Words(space, case.d, np.zeros(0, np.int64), space.order(), group)
    return Code(words, Record(FOUND, complete=False, settings=identity))
