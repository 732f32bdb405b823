"""Show a run's parameters, progress and words by cell.

It works while the run is going, and on any other file that holds a code.

example:
  lexicode info run.h5
"""

from argparse import ArgumentParser, Namespace

from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a run, or a code in any supported format")
    flags.add_json(parser)
    flags.add_groups(parser, group=None)
    flags.add_layout(parser)


def run(arguments: Namespace) -> int:
    from lexicode.cli.report import print_code
    from lexicode.runs.facts import group_facts

    with flags.reading_of(arguments).open(arguments.file) as (words, record):
        print_code(words, record, arguments.json, **group_facts(words))
    return DONE
