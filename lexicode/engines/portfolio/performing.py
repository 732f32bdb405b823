"""Performing a task: pack the orbits of its group, and complete the code if it is good."""

import zlib

import numpy as np

from lexicode.base.randomness import Random
from lexicode.codes.parameters import Case
from lexicode.engines.jobs import Job
from lexicode.engines.orbits.costs import adoption_work
from lexicode.engines.orbits.expurgation import gabidulin_words, holds_mrd
from lexicode.engines.orbits.good_orbits import (
    Allowance,
    OrbitProblem,
    TooLarge,
    orbit_problem,
    sets_of_words,
)
from lexicode.engines.orbits.orbit_code import OrbitCode, indices_of
from lexicode.engines.orbits.steiner import expects_steiner_system
from lexicode.engines.packing.perfect import may_be_perfect
from lexicode.engines.packing.search import Solution, solve, solve_perfectly
from lexicode.engines.portfolio.single_words import complete, without_group
from lexicode.engines.portfolio.tasks import Result, Setting, Task, continued


def _fingerprint(built: OrbitProblem, order: int) -> str:
    problem = built.problem
    invariants = (built.items.size, np.diff(problem.users_start), problem.weight)
    return f"{order}-{zlib.crc32(b''.join(np.sort(it).tobytes() for it in invariants)):08x}"


def _is_worth_exact_cover(case: Case, task: Task, built: OrbitProblem) -> bool:
    """Not in a group's first try, which has to be brief."""
    is_retry = bool(task.lineage)
    is_expected = not task.beside_mrd and expects_steiner_system(case, task.symmetry.order)
    return is_retry and is_expected and may_be_perfect(built.problem)


def _story(task: Task) -> tuple[str, ...]:
    symmetry = task.symmetry
    if task.start and symmetry.order == task.start.symmetry.order:
        return task.start.story
    if task.start:
        return continued(task.start.story, f"local search under a subgroup of order {symmetry.order}")
    if symmetry.family:
        return (f"orbits of a group of order {symmetry.order} ({symmetry.family})",)
    return ("orbits of the given group",)


def _pack_orbits(case: Case, task: Task, built: OrbitProblem, random: Random) -> Job[Solution]:
    """Start from the task's code, or else from the Gabidulin code that the group keeps, or from nothing."""
    family = task.symmetry.family
    if task.start:
        words = task.start.rows(case)
    elif family and family.domain:
        words = gabidulin_words(case, family.domain)
    elif _is_worth_exact_cover(case, task, built):
        return (yield from solve_perfectly(built.problem, task.effort, random))
    else:
        return (yield from solve(built.problem, None, task.effort, random))
    start = yield from sets_of_words(case, built, words)
    found = yield from solve(built.problem, start, task.effort, random)
    if not task.start and holds_mrd(case, built, found.sets):
        # The search beside an MRD code finds such codes more cheaply, and here they would crowd out others.
        found = found._replace(sets=found.sets[:0])
    return found._replace(work=found.work + adoption_work(len(words)))


def _under_group(setting: Setting, task: Task, random: Random) -> Job[Result]:
    case, symmetry = setting.case, task.symmetry
    allowance = Allowance(4 * task.estimate, task.memory)
    built = setting.prescribed or (yield from orbit_problem(case, symmetry, task.beside_mrd, allowance))
    found = yield from _pack_orbits(case, task, built, random)
    lengths = built.problem.weight[found.sets].astype(np.int64)
    code = OrbitCode(symmetry, indices_of(case, built.firsts[found.sets]), _story(task), lengths)
    work = found.work + (0 if setting.prescribed else built.work)
    return Result([code], work, found.moves, found.depth, _fingerprint(built, symmetry.order))


def perform(setting: Setting, task: Task) -> Job[Result]:
    random = setting.random("task", task.number)
    if task.symmetry.is_trivial and not setting.prescribed:
        return (yield from without_group(setting, task, random))
    try:
        result = yield from _under_group(setting, task, random)
    except (TooLarge, MemoryError):
        if setting.prescribed:
            raise
        return Result([], task.estimate // 2)
    (code,) = result.codes
    if code.size < max(task.complete_from, 1):
        return result
    more = yield from complete(setting, task.beside_mrd, code, result.work, random)
    codes = [code, *more.codes] if more.codes[0].size > code.size else [code]
    return result._replace(codes=codes, work=result.work + more.work, moves=result.moves + more.moves)
