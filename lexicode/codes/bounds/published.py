"""The best published sizes that could be traced."""

import csv
import functools
from dataclasses import dataclass
from pathlib import Path

from lexicode.codes.parameters import Case


@dataclass(frozen=True)
class Published:
    """The best published values that could be traced. They may have been improved on since."""

    lower: int
    upper: int | None
    source: str
    seen_in: str  # how directly the source was read


@functools.cache
def published() -> dict[Case, Published]:
    """Every case has k <= n/2."""
    with Path(__file__).with_name("published_bounds.csv").open(encoding="utf-8", newline="") as file:
        return {
            Case(*(int(row[name]) for name in "qnkd")): Published(
                int(row["lower"]), int(row["upper"]) if row["upper"] else None, row["source"], row["seen_in"]
            )
            for row in csv.DictReader(file)
        }
