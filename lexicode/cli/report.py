"""Describing a code or a run, for people and as JSON."""

import dataclasses
import json
import logging
import shlex
import signal
from argparse import Namespace
from typing import Any

from lexicode.base.units import format_duration
from lexicode.cli.status import DONE, PAUSED, signalled
from lexicode.codes.record import IMPORTED, IMPROVED, Record
from lexicode.codes.size_bounds import Bounds, Published, bounds
from lexicode.codes.verifier.check import check
from lexicode.codes.words import Words
from lexicode.runs.loop import Outcome
from lexicode.runs.progress import seconds_left
from lexicode.storage.code import contents

Facts = dict[str, Any]


def bounds_facts(limits: Bounds) -> Facts:
    return dataclasses.asdict(limits) | {"lower": limits.lower, "upper": limits.upper}


def published_line(published: Published) -> str:
    upper = f", at most {published.upper}" if published.upper else ""
    return f"{published.lower}{upper} ({published.source}; seen in {published.seen_in})"


def _facts(words: Words, record: Record, limits: Bounds | None) -> Facts:
    space = words.space
    total = space.size if record.is_search else record.settings.get("steps")
    beats = bool(limits and limits.published and len(words) > limits.published.lower)
    verified = record.verified or (beats and check(words).ok)  # such a claim is made only of a verified code
    return {
        **{"q": space.q, "n": space.n, "k": space.k, "d": words.d, "size": len(words)},
        "order": words.order and words.order.name,
        "diagrams": words.order and words.order.diagrams,
        **{name: getattr(record, name) for name in ("method", "source", "seed_size", "complete", "position")},
        "total": total,
        "seconds": round(record.seconds, 3),
        "seconds_left": seconds_left(record, total),
        "settings": record.settings,
        "verified": verified,
        "larger_than_published": beats and verified,
        "bounds": limits and bounds_facts(limits),
        "cells": words.cell_sizes(),
    }


def _made(words: Words, record: Record) -> str:
    if record.method == IMPROVED:
        held = f"; a lifted MRD code of {record.seed_size} words held fixed" if record.seed_size else ""
        return f"by local search, random seed {record.settings['random_seed']}, from {record.source}{held}"
    if record.method == IMPORTED:
        return f"imported from {record.source or 'matrices'}"
    seed = f", seeded with {record.source} (size {record.seed_size})" if record.source else ""
    return f"lexicode in {words.order}{seed}"


def _lines(words: Words, record: Record, limits: Bounds | None, facts: Facts) -> list[str]:
    rows = {"made": _made(words, record)}
    if record.method != IMPORTED:
        total, unit = facts["total"], "candidates" if record.is_search else "steps"
        done = (
            f"{record.position} of {total} {unit} ({record.position / total:.1%})"
            if total
            else f"{record.position} {unit}"
        )
        rows["progress"] = f"complete, {record.position} {unit}" if record.complete else f"unfinished, {done}"
        left = (
            "time left unknown"
            if facts["seconds_left"] is None
            else f"about {format_duration(facts['seconds_left'])} left"
        )
        rows["time"] = format_duration(record.seconds) + ("" if record.complete else f" spent, {left}")
    if limits:
        rows["bounds"] = (
            f"Gilbert-Varshamov {limits.gilbert_varshamov}, lifted MRD {limits.lifted_mrd}, "
            f"upper {limits.upper}"
        )
        if limits.published:
            rows["published"] = published_line(limits.published)
    if facts["verified"]:
        rows["verified"] = (
            "yes"
            + ", and larger than the best published value we could trace" * facts["larger_than_published"]
        )
    claim = (
        ", said to be at distance" if record.method == IMPORTED and not facts["verified"] else " at distance"
    )
    width = max(words.space.n, len("identifying vector"))
    return [
        f"{len(words)} word{'s' * (len(words) != 1)} in {words.space}"
        + (f"{claim} {words.d}" if words.d else ""),
        *(f"{name:<10} {text}" for name, text in rows.items()),
        "",
        f"{'identifying vector':<{width}} {'words':>10}",
        *(f"{vector:<{width}} {size:>10}" for vector, size in facts["cells"].items()),
    ]


def print_code(words: Words, record: Record, as_json: bool, **more: Any) -> None:
    limits = bounds(words.space.q, words.space.n, words.space.k, words.d) if words.d else None
    facts = _facts(words, record, limits) | more
    print(json.dumps(facts) if as_json else "\n".join(_lines(words, record, limits, facts)))


def finish_run(outcome: Outcome, path: str | None, arguments: Namespace) -> int:
    """Print the summary and, if the run is unfinished, how to go on. Return the exit status."""
    if not outcome.code.complete:
        cause = f"by {signal.Signals(outcome.signal).name}" if outcome.signal else "at the time limit"
        name = path and shlex.quote("./" + path if path.startswith("-") else path)
        advice = (
            f"to go on: lexicode resume {name}"
            if path
            else "nothing was saved; -o RUN.h5 makes a run resumable"
        )
        logging.getLogger("lexicode").warning(f"stopped {cause}; {advice}")
    print_code(*contents(outcome.code), arguments.json, engine=outcome.engine)
    if outcome.signal:
        return signalled(outcome.signal)
    return DONE if outcome.code.complete else PAUSED
