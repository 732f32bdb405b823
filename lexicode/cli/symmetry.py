"""Give the full symmetry group of a code.

That is its stabiliser in PΓL(n,q): the order, generators and the orbits on the words. Each generator
is checked against the code. It needs the extra 'symmetry'.

examples:
  lexicode symmetry run.h5
  lexicode symmetry planes.txt -q 2 -o certificate.json
"""

import json
from argparse import ArgumentParser, Namespace

from lexicode.base.units import counted
from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a run, or a code in any supported format")
    parser.add_argument("-o", "--output", metavar="OUT.json", help="write the certificate under this group")
    flags.add_giving_up(parser)
    flags.add_json(parser)
    flags.add_force(parser)
    flags.add_groups(parser, group=None)
    flags.add_layout(parser)


def run(arguments: Namespace) -> int:
    from lexicode.algebra.field import conway_polynomial
    from lexicode.cli.report import map_line
    from lexicode.runs.symmetries import group_of

    reading = flags.reading_of(arguments)
    words, group = group_of(
        arguments.file, reading, arguments.output, arguments.time_limit, bool(arguments.force)
    )
    space = words.space
    if arguments.json:
        facts = {
            **{"q": space.q, "n": space.n, "k": space.k, "size": words.size},
            "field_polynomial": conway_polynomial(space.q),
            "group_order": group.group_order,
            "generators": group.generators.tolist(),
            "frobenius": group.frobenius,
            "orbit_lengths": group.orbit_lengths,
        }
        print(json.dumps(facts))
        return DONE
    print(f"{counted(words.size, 'word')} in {space}")
    print(f"full group of order {group.group_order}, modulo scalars")
    orbits = ", ".join(f"{count} of length {length}" for length, count in group.orbit_lengths.items())
    print(f"orbits on the words: {orbits or 'none'}")
    for number, (matrix, power) in enumerate(zip(group.generators, group.frobenius, strict=True), 1):
        print(f"generator {number}: {map_line(space.q, matrix, power)}")
    return DONE
