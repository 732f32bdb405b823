"""Paths, known answers and real processes for the tests."""

import csv
import hashlib
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from lexicode.algebra.groups.chain import group_order
from lexicode.algebra.groups.families import random_family, random_generators
from lexicode.algebra.groups.group import Group
from lexicode.algebra.vectors import vectors_of
from lexicode.base.randomness import Random
from lexicode.engines.orbits.orbit_code import Symmetry

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "lexicode"]
ORDERS = ("ferrers", "extended", "combined")

with (DATA / "lexicodes.csv").open() as _file:
    KNOWN = list(csv.DictReader(_file))


def known_id(row):
    return "-".join(filter(None, (row[key] for key in ("q", "n", "k", "d", "order", "diagrams", "seed"))))


def known_arguments(row):
    more = {
        "order": row["order"],
        "diagrams": int(row["diagrams"] or 0) or None,
        "seed_code": row["seed"] or None,
    }
    return {name: int(row[name]) for name in "qnkd"} | more


def digest(code):
    return hashlib.sha256(code.matrices[code.seed_size :].tobytes()).hexdigest()


def words_of(line):
    return line.split() if isinstance(line, str) else list(map(str, line))


def run_process(line, **options):
    return subprocess.run([*COMMAND, *words_of(line)], capture_output=True, text=True, timeout=200, **options)


@contextmanager
def background(line, command=COMMAND, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *words_of(line)], **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, pause=0.005):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def stored_group(name):
    """The generators in one of the group files in `data`, which a search with our C++ baseline found."""
    lines = (DATA / f"group_{name}.txt").read_text().splitlines()
    return [[list(map(int, row)) for row in line.split()] for line in lines]


def drawn_groups(q, n, count, kept=0, most=2000):
    """Random groups from the families that `find` draws from, as (Group, Symmetry)."""
    vectors, random = vectors_of(q, n), Random(f"{q} {n} {kept}")
    while count:
        generators = random_generators(vectors, random_family(n, kept, random), random)
        if (order := group_order(vectors, generators, most) or 1) > 1:
            count -= 1
            yield Group.from_maps(q, n, generators), Symmetry(generators, order)
