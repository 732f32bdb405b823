"""How a code was made, and how far its run has come."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lexicode.base.arrays import Array, Indices

LEXICODE, SEEDED, IMPROVED, IMPORTED = "lexicode", "seeded lexicode", "improved", "imported"

HISTORY = np.dtype([("seconds", "<f8"), ("position", "<i8"), ("size", "<i8")])


@dataclass(frozen=True, eq=False)
class Record:
    """A run file holds each of these under the same name; docs/formats.md says what they mean."""

    method: str
    source: str = ""  # the seed, the code that was improved, or the file that was imported
    seed_size: int = 0
    position: int = 0  # candidates decided by a search; steps made by an improvement
    complete: bool = True
    verified: bool = False
    seconds: float = 0.0
    settings: dict[str, Any] = field(default_factory=dict)  # what identifies an improvement
    schedule: dict[str, Any] = field(default_factory=dict)  # with `state`: where an unfinished one goes on
    state: dict[str, Indices] = field(default_factory=dict)
    history: Array = field(default_factory=lambda: np.zeros(0, HISTORY))

    @property
    def is_search(self) -> bool:
        return self.method in (LEXICODE, SEEDED)
