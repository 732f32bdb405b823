"""Durations and amounts of memory, to and from text."""

import math
import re

from lexicode.base.errors import InputError, brief

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}

Duration = float | str


def parse_duration(value: object, name: str = "a duration") -> float:
    """Seconds, from a number or from text such as `90`, `0.5s`, `30m`, `12h` or `2d`.

    >>> parse_duration("30m")
    1800.0
    """
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([smhd]?)", str(value).strip().lower())
    if not match or not math.isfinite(seconds := float(match[1]) * _SECONDS[match[2]]):
        raise InputError(f"{name} must look like 90, 0.5s, 30m or 12h, not {brief(value)}")
    return seconds


def format_duration(seconds: float) -> str:
    """A duration in the largest unit that leaves at least two of it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.2f} s"


def format_bytes(count: float) -> str:
    """An amount of memory in decimal units."""
    if count >= 10**21:
        return "over 1000 EB"
    for unit in ("B", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} EB"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "word"), counted(2, "word")
    ('1 word', '2 words')
    """
    return f"{count} {noun}{'s' * (count != 1)}"
