"""Draw how codes grew, beside their bounds.

Searches are drawn against position, find and improve against time. It needs the extra 'plot'.

example:
  lexicode plot ferrers.h5 extended.h5 -o orders.png
"""

from argparse import ArgumentParser, Namespace

from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="RUN.h5", help="one or more runs")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file")
    flags.add_force(parser)


def run(arguments: Namespace) -> int:
    from lexicode.plots.growth import plot_runs

    plot_runs(arguments.files, arguments.output, bool(arguments.force))
    return DONE
