"""Write a group's packing problem for another solver, or read its answer.

The model is MPS or LP, for Gurobi, CPLEX, SCIP, HiGHS, CBC or GLPK. With --solution, and the same case
and group, the solver's answer becomes a verified code, in any format that export writes.

examples:
  lexicode model -q 2 -n 8 -k 3 -d 4 --group singer -o problem.mps
  lexicode model -q 2 -n 8 -k 3 -d 4 --group singer --solution problem.sol -o code.h5
"""

import json
from argparse import ArgumentParser, Namespace

from lexicode.base.units import counted
from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    flags.add_parameters(parser, "qnkd", required=True)
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="PROBLEM.mps or PROBLEM.lp; with --solution, the code"
    )
    parser.add_argument("--format", metavar="F", help="if the name of OUT does not tell")
    parser.add_argument("--solution", metavar="FILE", help="a solver's answer to this model")
    flags.add_json(parser)
    flags.add_force(parser)
    flags.add_groups(parser, group="the codes are those that this group maps to themselves", orbits_of=False)
    flags.add_layout(parser, parameters="", title="reading a GROUP file")


def run(arguments: Namespace) -> int:
    from lexicode.cli.report import print_code
    from lexicode.codes.parameters import Case
    from lexicode.engines.exact.model_files import used_items
    from lexicode.runs.modelling import read_answer, write_model
    from lexicode.storage.code import contents
    from lexicode.storage.groups import GroupSource

    case = Case(arguments.q, arguments.n, arguments.k, arguments.d)
    source = GroupSource.of(arguments.group, flags.layout_of(arguments))
    saving = (arguments.output, arguments.format, bool(arguments.force))
    if arguments.solution:
        code = read_answer(case, source, arguments.solution, *saving)
        print_code(*contents(code), arguments.json, is_brief=True)
        return DONE
    problem = write_model(case, source, *saving).built.problem
    variables, constraints = len(problem.weight), len(used_items(problem))
    summary = f"{counted(variables, 'binary variable')} and {counted(constraints, 'constraint')}"
    print(json.dumps({"variables": variables, "constraints": constraints}) if arguments.json else summary)
    return DONE
