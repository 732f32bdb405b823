"""A solver's answer to a model. The formats differ, so it goes by our names of the variables."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexicode.base.arrays import Indices
from lexicode.base.errors import InputError, brief
from lexicode.base.paths import PathLike, path_name
from lexicode.storage.decoding import as_text, open_input
from lexicode.storage.exchange import naming

_MAX_CHARACTERS = 2**30
_TOLERANCE = 1e-4
_NAME = r"(?<![\w./\\-])(?:t_)?(w\d+)(?![\w.])"  # SCIP may put t_ before it
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\w.])"
_XML_VARIABLE = re.compile(r"<variable\s[^>]*>")
_XML_VALUE = re.compile(rf"""\svalue\s*=\s*["']\s*{_NUMBER}""")
# A name and its value, with whatever a table, a CSV file, JSON or GLPK's report has between them.
_NAMED_VALUE = re.compile(rf"""{_NAME}(?:[\s"',;:=*]*(?:X"\s*:\s*"?)?{_NUMBER})?""")
_HIGHS_TABLE_ROW = re.compile(rf"^\s*\d+\s+0\s+1\s+{_NUMBER}\s+(?:0\s+)?Integer\s+{_NAME}", re.MULTILINE)
_GLPK_START = re.compile(rf"^s mip \d+ (\d+) \w {_NUMBER}", re.MULTILINE)
_GLPK_VALUE = re.compile(rf"^j (\d+) {_NUMBER}", re.MULTILINE)
_OBJECTIVE = re.compile(
    rf"""(?:objective(?:\s*value)?|objval|=obj=)[\s"':=,;]*(?:size\s*=\s*)?{_NUMBER}""", re.IGNORECASE
)
_AFTER_VALUES = re.compile(r"^# (?:Dual solution|Basis)", re.MULTILINE)


class Answer(NamedTuple):
    chosen: Indices  # places among the names
    objective: float | None  # as the file states it


def _named_values(text: str, names: list[str]) -> Iterator[tuple[str, str]]:
    """A value is empty if it cannot be read."""
    if start := _GLPK_START.search(text):  # it numbers the variables, and names none
        values = _GLPK_VALUE.findall(text)
        if [number for number, _ in values] != [str(at + 1) for at in range(len(names))]:
            raise InputError(
                f"it has {len(values)} values of {start[1]}, and this model has {len(names)} variables"
            )
        yield from zip(names, (value for _, value in values), strict=True)
    elif tags := _XML_VARIABLE.findall(text):
        for tag in tags:
            if name := re.search(_NAME, tag):
                yield name[1], "".join(_XML_VALUE.findall(tag)[:1])
    elif rows := _HIGHS_TABLE_ROW.findall(text):
        yield from ((name, value) for value, name in rows)
    else:
        yield from _NAMED_VALUE.findall(_AFTER_VALUES.split(text)[0])


def _answer(text: str, names: list[str]) -> Answer:
    if re.search(r"^(ENDATA|Subject To)\s*$", text, re.MULTILINE):
        raise InputError("it is a model, and not a solver's solution")
    place_of, values = {name: at for at, name in enumerate(names)}, dict[str, float]()
    for name, value in _named_values(text, names):
        if name not in place_of:
            raise InputError(
                f"{brief(name)} is no variable of this model; was it written for this case and group?"
            )
        if not value:
            raise InputError(f"{name} has no value that can be read")
        if name in values:
            raise InputError(f"{name} has two values; give a file with one solution")
        values[name] = float(value)
        if min(abs(values[name]), abs(values[name] - 1)) > _TOLERANCE:
            raise InputError(f"{name} is {brief(values[name])}, not 0 or 1; was only the relaxation solved?")
    if not (chosen := [place_of[name] for name, value in values.items() if value > 0.5]):
        raise InputError("it sets no variable of this model to 1, so it holds no code")
    stated = _GLPK_START.search(text) or _OBJECTIVE.search(text)
    return Answer(np.sort(chosen), float(stated.groups()[-1]) if stated else None)


def read_solution(path: PathLike, names: list[str]) -> Answer:
    """A variable that is not listed is zero."""
    name = path_name(path)
    with open_input(name) as file, naming(name), as_text(file) as opened:
        if len(text := opened.read(_MAX_CHARACTERS + 1)) > _MAX_CHARACTERS:
            raise InputError("a solution is limited to 2^30 characters")
        return _answer(text, names)
