"""Tell whether two codes are one code in different bases.

It gives a semilinear map from A onto B, which is checked word by word. The exit status is 0 if there
is one, and 1 if not. It needs the extra 'symmetry'.

examples:
  lexicode equivalent ours.h5 theirs.txt
  lexicode equivalent ours.h5 theirs.txt --with-duality --json
"""

import json
from argparse import ArgumentParser, Namespace

from lexicode.cli import flags
from lexicode.cli.status import DONE, NOT_EQUIVALENT


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help="a run, or a code in any supported format")
    parser.add_argument("second", metavar="B", help="another")
    parser.add_argument("--with-duality", action="store_true", help="also try the dual of A")
    flags.add_giving_up(parser)
    flags.add_json(parser)
    flags.add_layout(parser, title="reading A and B")


def run(arguments: Namespace) -> int:
    from lexicode.cli.report import map_line
    from lexicode.runs.symmetries import compare
    from lexicode.storage.groups import Reading

    readings = [Reading(flags.layout_of(arguments)) for _ in "AB"]
    found = compare(
        (arguments.first, arguments.second), readings, arguments.with_duality, arguments.time_limit
    )
    if isinstance(found, str):
        facts = {"equivalent": False, "matrix": None, "frobenius": None, "dual": None, "reason": found}
        print(json.dumps(facts) if arguments.json else f"not equivalent: {found}")
        return NOT_EQUIVALENT
    if arguments.json:
        print(json.dumps({"equivalent": True} | vars(found) | {"matrix": found.matrix.tolist()}))
    else:
        print(f"equivalent: this map takes {'the dual of ' * found.dual}A onto B")
        print(map_line(readings[0].layout.q or 0, found.matrix, found.frobenius))
    return DONE
