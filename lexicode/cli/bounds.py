"""Give bounds on the size of the largest code.

example:
  lexicode bounds -q 2 -n 9 -k 4 -d 4
"""

import json
from argparse import ArgumentParser, Namespace

from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_parameters(parser, "qnkd", required=True)
    flags.add_json(parser)


def run(arguments: Namespace) -> int:
    from lexicode.cli.report import published_line
    from lexicode.codes.size_bounds import bounds
    from lexicode.runs.facts import bounds_facts

    found = bounds(arguments.q, arguments.n, arguments.k, arguments.d)
    if arguments.json:
        print(json.dumps(bounds_facts(found)))
        return DONE
    print(f"the largest code in G_{found.q}({found.n},{found.k}) at distance {found.d}")
    print(f"at least  Gilbert-Varshamov  {found.gilbert_varshamov}")
    print(f"          lifted MRD         {found.lifted_mrd}")
    print(f"at most   sphere-packing     {found.sphere_packing}")
    print(f"          Singleton          {found.singleton}")
    print(f"          anticode           {found.anticode}")
    print(f"          Johnson            {found.johnson}")
    print(f"best published, as traced    {published_line(found.published) if found.published else 'none'}")
    return DONE
