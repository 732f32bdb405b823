"""A packing problem as text, in the two formats that every solver reads."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from lexicode.engines.packing.problem import Problem

_TERMS_PER_LINE = 8  # some solvers read no line of more than 255 characters


def used_items(problem: Problem) -> list[int]:
    """Each gets a constraint."""
    return np.flatnonzero(np.diff(problem.users_start)).tolist()


def _mps(problem: Problem, names: list[str], comment: str) -> Iterator[str]:
    """It minimises the negated size, as solvers disagree on how a file says to maximise."""
    yield f"* {comment}\n* The objective is minus the size of the code.\nNAME lexicode FREE\nROWS\n N size\n"
    yield from (f" L f{item}\n" for item in used_items(problem))
    yield "COLUMNS\n MARKER 'MARKER' 'INTORG'\n"
    for s, name in enumerate(names):
        items = problem.items[problem.start[s] : problem.start[s + 1]].tolist()
        yield f" {name} size -{problem.weight[s]}\n" + "".join(f" {name} f{item} 1\n" for item in items)
    yield " MARKER 'MARKER' 'INTEND'\nRHS\n"
    yield from (f" RHS f{item} 1\n" for item in used_items(problem))
    yield "BOUNDS\n"
    yield from (f" UP BOUND {name} 1\n" for name in names)
    yield "ENDATA\n"


def _in_lines(terms: Iterable[str]) -> Iterator[str]:
    left = iter(terms)
    while line := " ".join(islice(left, _TERMS_PER_LINE)):
        yield f"\n {line}"


def _lp(problem: Problem, names: list[str], comment: str) -> Iterator[str]:
    yield f"\\ {comment}\nMaximize\n size:"
    yield from _in_lines(
        f"+ {weight} {name}" for weight, name in zip(problem.weight.tolist(), names, strict=True)
    )
    yield "\nSubject To"
    for item in used_items(problem):
        users = problem.users[problem.users_start[item] : problem.users_start[item + 1]]
        yield f"\n f{item}:"
        yield from _in_lines(f"+ {names[s]}" for s in reversed(users.tolist()))
        yield " <= 1"
    yield "\nBinary"
    yield from _in_lines(names)
    yield "\nEnd\n"


WRITERS: dict[str, Callable[[Problem, list[str], str], Iterator[str]]] = {"mps": _mps, "lp": _lp}
