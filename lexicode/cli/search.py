"""Build a lexicode greedily.

Settings come from flags, or from a TOML file whose keys are the flags' long names; flags win.
With -o, the same command continues its file.

examples:
  lexicode search -q 2 -n 8 -k 4 -d 4
  lexicode search -q 2 -n 9 -k 4 -d 4 --seed-code mrd -o run.h5
  lexicode search configs/g2_12_5_d4.toml --dry-run
"""

import json
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from lexicode.base.units import format_bytes
from lexicode.cli import flags
from lexicode.cli.config import apply_config, read_config
from lexicode.cli.status import DONE

if TYPE_CHECKING:
    from lexicode.runs.searching import EngineSettings, Search

_CONFIG_KEYS = (
    *("q", "n", "k", "d", "order", "diagrams", "seed_code"),
    *flags.LAYOUT_KEYS,
    *("engine", "threads", "batch_size", "output", "checkpoint_every", "time_limit", "force"),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("config", nargs="?", metavar="CONFIG.toml", help="a file of settings")
    flags.add_parameters(parser, "qnkd")
    flags.add_order(parser)
    parser.add_argument(
        "--seed-code", metavar="mrd|FILE", help="start from a lifted MRD code, or from a file's"
    )
    parser.add_argument(
        "-o", "--output", metavar="RUN.h5", help="save the run here, and continue it from here"
    )
    flags.add_engine(parser)
    flags.add_run_controls(parser)
    flags.add_force(parser)
    parser.add_argument(
        "--dry-run", action="store_true", help="print the candidates, memory and engine; search nothing"
    )
    flags.add_layout(parser, parameters="", title="reading a seed FILE")


def _print_plan(search: "Search", settings: "EngineSettings", as_json: bool) -> None:
    from lexicode.base.machine import usable_memory

    space, plan, memory = search.space, search.plan(settings), usable_memory()
    if as_json:
        about = {"q": space.q, "n": space.n, "k": space.k, "d": search.d, "order": search.order.name}
        about |= {"total": space.size, "engine": plan.engine.name, "threads": settings.threads}
        print(
            json.dumps(
                about
                | {"least_bytes": plan.least_bytes, "most_bytes": plan.most_bytes, "usable_bytes": memory}
            )
        )
        return
    print(f"search      {space} at distance {search.d}, in {search.order}")
    print(f"candidates  {space.size}")
    print(f"engine      {plan.engine.name}" + (f" ({plan.remark})" if plan.remark else ""))
    print(
        f"memory      {format_bytes(plan.least_bytes)} to {format_bytes(plan.most_bytes)}, as the code grows"
    )
    print(f"usable      {format_bytes(memory)}, {settings.threads} threads")


def run(arguments: Namespace) -> int:
    config = read_config(arguments, _CONFIG_KEYS)
    if arguments.order and arguments.order.lower() != "combined":
        config.pop("diagrams", None)
    apply_config(arguments, config)

    from lexicode.cli.report import finish_run
    from lexicode.codes.parameters import Case
    from lexicode.runs.loop.driving import Controls
    from lexicode.runs.searching import EngineSettings, Search, run_search

    case, order = Case(arguments.q, arguments.n, arguments.k, arguments.d), arguments.order or "ferrers"
    search = Search(case, order, arguments.diagrams, arguments.seed_code, flags.layout_of(arguments))
    settings = EngineSettings(arguments.engine or "auto", arguments.threads, arguments.batch_size)
    controls = Controls(arguments.checkpoint_every, arguments.time_limit)
    if arguments.dry_run:
        _print_plan(search, settings, arguments.json)
        return DONE
    outcome = run_search(search, settings, controls, arguments.output, bool(arguments.force))
    return finish_run(outcome, arguments.output, arguments)
