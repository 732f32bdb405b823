"""A portfolio's state as a run file holds it: plain data, and one array for all the indices."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np

from lexicode.algebra.groups.families import Family
from lexicode.base.arrays import Indices
from lexicode.engines.orbits.orbit_code import OrbitCode, Symmetry
from lexicode.engines.packing.search import Effort
from lexicode.engines.portfolio.shares import Account
from lexicode.engines.portfolio.state import Band, Build, Lineage, Side, State, Turn
from lexicode.engines.portfolio.tasks import Drawn, Task, Wish

# A change to any of these classes needs a new name, unless it only adds a field with a default.
# A run with another name starts again from its best code.
LAYOUT = "portfolio 2"
_STORED = (
    Account,
    Band,
    Build,
    Drawn,
    Effort,
    Family,
    Lineage,
    OrbitCode,
    Side,
    State,
    Symmetry,
    Task,
    Turn,
    Wish,
)
_CLASSES = {it.__name__: it for it in _STORED}


def to_stored(state: State) -> tuple[dict[str, Indices], dict[str, Any]]:
    """Each value that JSON lacks becomes an object with one key, the name of its type."""
    arrays: list[Indices] = [np.zeros(0, np.int64)]
    places: dict[int, int] = {}  # many tasks start from one code, which is stored once

    def plain(value: Any) -> Any:
        name = type(value).__name__
        if isinstance(value, np.ndarray) and value.ndim == 1:
            if id(value) not in places:
                places[id(value)] = len(arrays)
                arrays.append(value)
            return {"indices": places[id(value)]}
        if isinstance(value, np.ndarray):
            return {"maps": [value.shape, value.ravel().tolist()]}
        if name in _CLASSES:
            fields = getattr(value, "_fields", None) or [it.name for it in dataclasses.fields(value)]
            return {name: {field: plain(getattr(value, field)) for field in fields}}
        if isinstance(value, dict):
            return {name: {key: plain(it) for key, it in value.items()}}
        if isinstance(value, list | tuple):
            return list(map(plain, value)) if isinstance(value, list) else {"tuple": list(map(plain, value))}
        return value

    schedule = {LAYOUT: plain(state), "lengths": list(map(len, arrays))}
    return {"indices": np.concatenate(arrays)}, schedule


def from_stored(stored: dict[str, Indices], schedule: dict[str, Any]) -> State | None:
    """None if there is no state, or one in another layout."""
    if LAYOUT not in schedule:
        return None
    arrays = np.split(stored["indices"], np.cumsum(schedule["lengths"]))

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(restored, value))
        if not isinstance(value, dict):
            return value
        ((name, content),) = value.items()
        if name == "indices":
            return arrays[content]
        if name == "maps":
            return np.array(content[1], np.int64).reshape(content[0])
        if name == "tuple":
            return tuple(restored(content))
        members = {key: restored(it) for key, it in content.items()}
        return (
            _CLASSES[name](**members)
            if name in _CLASSES
            else Counter(members)
            if name == "Counter"
            else members
        )

    return restored(schedule[LAYOUT])
