"""Build a code from a formula, or from smaller codes.

The inputs and the result are verified. OUT may be in any format that export writes.

examples:
  lexicode construct parallel -q 2 -n 10 -k 5 -d 4 -o parallel.h5
  lexicode construct linkage run.h5 -n 12 -o longer.h5
  lexicode construct linkage planes.txt -q 2 -n 14 --second more_planes.txt --dry-run
  lexicode construct dual run.h5 -o dual.h5
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from lexicode.base.errors import InputError
from lexicode.cli import flags
from lexicode.cli.status import DONE

if TYPE_CHECKING:
    from lexicode.runs.constructing import Plan
    from lexicode.storage.code import Code


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="constructions", metavar="KIND", dest="kind", required=True)

    def add_kind(name: str, summary: str) -> ArgumentParser:
        kind = kinds.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        kind.add_argument("-o", "--output", metavar="OUT", help="save the code here")
        kind.add_argument("--format", metavar="F", help="if the name of OUT does not tell")
        kind.add_argument("--dry-run", action="store_true", help="print the exact size; build nothing")
        flags.add_threads(kind)
        flags.add_json(kind)
        flags.add_force(kind)
        return kind

    parallel = add_kind("parallel", "a lifted MRD code, and the words of low rank of its mirror image")
    flags.add_parameters(parallel, "qnkd", required=True)

    linkage = add_kind("linkage", "a longer code from one or two shorter ones")
    linkage.add_argument("file", metavar="FIRST", help="a run, or a code in any supported format")
    linkage.add_argument(
        "-n", dest="length", metavar="N", type=int, required=True, help="the length of the result"
    )
    linkage.add_argument("--second", metavar="FILE", help="default: a good one is made")
    flags.add_groups(linkage, group=None)
    layout = flags.add_layout(linkage, parameters="qkd", title="reading the files")
    layout.add_argument("--first-n", dest="n", metavar="N", type=int, help="the length of the first code")
    layout.add_argument("--second-n", metavar="N", type=int, help="the length of the second code")

    dual = add_kind("dual", "the orthogonal complements of a code's words")
    dual.add_argument("file", metavar="FILE", help="a run, or a code in any supported format")
    flags.add_groups(dual, group=None)
    flags.add_layout(dual)


def _second_code(arguments: Namespace, first: "Code") -> "Code | None":
    import dataclasses

    from lexicode.storage.groups import Reading
    from lexicode.storage.loading import as_code

    layout = dataclasses.replace(flags.layout_of(arguments), q=first.q, k=first.k, n=arguments.second_n)
    return as_code(arguments.second, Reading(layout)) if arguments.second else None


def _plan(arguments: Namespace) -> "Plan":
    from lexicode.codes.parameters import Case
    from lexicode.runs.constructing import plan_dual, plan_linkage, plan_parallel
    from lexicode.storage.loading import as_code

    if arguments.kind == "parallel":
        return plan_parallel(Case(arguments.q, arguments.n, arguments.k, arguments.d))
    code = as_code(arguments.file, flags.reading_of(arguments))
    if arguments.kind == "dual":
        return plan_dual(code)
    return plan_linkage(code, arguments.length, _second_code(arguments, code))


def run(arguments: Namespace) -> int:
    if not arguments.output and not arguments.dry_run:
        raise InputError("give -o OUT for the code, or --dry-run for its size")

    from lexicode.algebra.counting import decimal
    from lexicode.cli.report import long_json, print_code
    from lexicode.codes.bounds.table import bounds
    from lexicode.runs.constructing import build
    from lexicode.storage.code import contents

    plan = _plan(arguments)
    if not arguments.dry_run:
        code = build(plan, arguments.output, arguments.format, bool(arguments.force), arguments.threads)
        print_code(*contents(code), arguments.json)
        return DONE
    optimal = plan.size == bounds(*plan.case).proved_upper
    if arguments.json:
        print(long_json(plan.case._asdict() | {"size": plan.size, "story": plan.story, "optimal": optimal}))
    else:
        remark = ", optimal" if optimal else ""
        print(f"{decimal(plan.size)} words in {plan.case.space} at distance {plan.case.d}{remark}")
        print(f"would be made by {plan.story}")
    return DONE
