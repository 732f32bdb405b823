"""Enlarge a code by local search.

The budget is a time (default 60 s) or a number of steps. A lifted MRD code inside FILE is held fixed.
With -o, the same command continues its file.

examples:
  lexicode improve run.h5 -o better.h5 --time-limit 10m
  lexicode improve planes.txt -q 2 -o better.h5 --steps 1000000 --random-seed 7
"""

from argparse import ArgumentParser, Namespace

from lexicode.cli import flags


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a run, or a code in any supported format")
    parser.add_argument("-o", "--output", metavar="OUT.h5", required=True, help="save the result here")
    parser.add_argument("--time-limit", metavar="DURATION", help="the budget, such as 90, 30m or 12h")
    parser.add_argument("--steps", type=int, metavar="N", help="the budget in moves, which is reproducible")
    parser.add_argument("--random-seed", type=int, default=0, metavar="R", help="default 0")
    parser.add_argument("--free-seed", action="store_true", help="let the words of an MRD code move too")
    flags.add_run_controls(parser)
    flags.add_force(parser)
    flags.add_layout(parser)


def run(arguments: Namespace) -> int:
    from lexicode.cli.report import finish_run
    from lexicode.runs.improving import improvement_settings, run_improvement
    from lexicode.runs.loop import Controls
    from lexicode.storage.code import read_code

    settings = improvement_settings(
        arguments.time_limit, arguments.steps, arguments.random_seed, arguments.free_seed
    )
    controls, given = (
        Controls(arguments.checkpoint_every),
        read_code(arguments.file, flags.layout_of(arguments)),
    )
    outcome = run_improvement(given, settings, controls, arguments.output, bool(arguments.force))
    return finish_run(outcome, arguments.output, arguments)
