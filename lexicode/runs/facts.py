"""What is known of a code or a run, as plain data: the object that `--json` prints."""

import dataclasses
from typing import Any

from lexicode.algebra.field import conway_polynomial
from lexicode.codes.bounds.table import Bounds, bounds
from lexicode.codes.record import IMPORTED, Record
from lexicode.codes.verifier.check import check
from lexicode.codes.words import Words
from lexicode.runs.progress import seconds_left

Facts = dict[str, Any]


def bounds_facts(limits: Bounds) -> Facts:
    return dataclasses.asdict(limits) | {"lower": limits.lower, "upper": limits.upper}


def group_facts(words: Words) -> Facts:
    group = {"generators": [], "frobenius": []} if words.group is None else words.group.to_plain()
    return group | {"field_polynomial": list(conway_polynomial(words.space.q))}


def code_facts(words: Words, record: Record) -> Facts:
    space = words.space
    limits = bounds(space.q, space.n, space.k, words.d) if words.d else None
    total = space.size if record.is_search else record.settings.get("steps")
    beats = bool(limits and limits.published and len(words) > limits.published.lower)
    meets = bool(limits and len(words) == limits.proved_upper)
    is_trusted = record.method != IMPORTED
    # Two claims are made only of a verified code: that it beats the published size, and that an imported
    # code is optimal.
    needs_check = beats or (meets and not is_trusted) or record.has_loose_mark
    verified = words.is_verified or (needs_check and check(words).ok)
    return {
        **{"q": space.q, "n": space.n, "k": space.k, "d": words.d, "size": len(words)},
        "order": words.order and words.order.name,
        "diagrams": words.order and words.order.diagrams,
        **{name: getattr(record, name) for name in ("method", "source", "seed_size", "complete", "position")},
        "total": total,
        "seconds": round(record.seconds, 3),
        "seconds_left": seconds_left(record, total),
        "settings": record.settings,
        "story": record.story,
        "groups_tried": record.groups_tried,
        "group_order": 1 if words.group is None else words.group.order,
        "verified": verified,
        "optimal": meets and (verified or is_trusted),
        "larger_than_published": beats and verified,
        "bounds": limits and bounds_facts(limits),
        "cells": words.cell_sizes(),
    }
