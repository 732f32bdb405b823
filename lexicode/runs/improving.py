"""Where a run of `improve` starts: with a given code."""

import hashlib
import logging

import numpy as np

from lexicode.algebra.groups.group import Group
from lexicode.base.errors import InputError
from lexicode.codes.mrd import mrd_members
from lexicode.codes.record import FOUND, IMPROVED, Record
from lexicode.codes.verifier.check import check
from lexicode.codes.verifier.invariance import first_escape, permutations
from lexicode.codes.words import Words
from lexicode.grassmannian.shape import require_int64
from lexicode.runs.hunt_settings import HuntSettings
from lexicode.storage.code import Code, contents
from lexicode.storage.groups import GroupSource


def _describe(words: Words, record: Record) -> str:
    if record.is_search:
        seed = f", seeded with {record.source}" if record.source else ""
        return f"the {len(words)} words of a greedy search in {words.order}{seed}"
    origin = {IMPROVED: "an earlier improvement", FOUND: "a run of find"}.get(record.method, record.source)
    return f"the {len(words)} words of {origin or 'a given code'}"


def _can_hold_mrd(words: Words, group: Group) -> bool:
    """Whether the group keeps the code, and the span of the last n - k unit vectors, and so its MRD part."""
    if escape := first_escape(permutations(words, group)):
        logging.getLogger("lexicode").warning(
            f"{escape[0]}; the run starts from the orbits that fit, so its code may be smaller than the input"
        )
    k = words.space.k
    return not escape and not group.matrices[:, k:, :k].any()


def start_of_improvement(given: Code, settings: HuntSettings, source: GroupSource | None = None) -> Code:
    """The code in Ferrers order. An MRD code that is held, if there is one, comes first."""
    words, record = contents(given)
    require_int64(words.space, "an improvement")
    prescribed = source.group(words.space) if source else None
    verdict = check(words)
    if verdict.violation:
        raise InputError(f"this is not a code that can be improved: {verdict.violation}")
    d, order = words.d or verdict.minimum_distance, words.space.order()
    if d is None:
        raise InputError("d is missing: the file does not state it; give it with -d")
    indices = np.sort(words.indices_in(order)) if len(words) else np.zeros(1, np.int64)
    may_hold = (prescribed is None or _can_hold_mrd(words, prescribed)) and not settings.free_seed
    held = int(mrd_members(order, d, indices).sum()) if may_hold else 0
    own_group = words.group if len(words) and not held else None
    identity = settings.to_plain() | {
        "d": d,
        "start_size": len(words),
        "start_digest": hashlib.sha256(indices.data).hexdigest()[:16],
        "group": None if prescribed is None else prescribed.digest,
    }
    start = Words(words.space, d, indices, order, own_group if prescribed is None else prescribed)
    return Code(start, Record(IMPROVED, _describe(words, record), held, complete=False, settings=identity))
