"""The constructions as users call them: check the inputs, size the result, build it, verify it, save it."""

import dataclasses
import shutil
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

from lexicode.algebra.counting import decimal
from lexicode.base.errors import InputError, whole_number
from lexicode.base.machine import thread_count, usable_memory
from lexicode.base.paths import PathLike
from lexicode.base.units import format_bytes
from lexicode.codes.constructions.dual import complements
from lexicode.codes.constructions.linkage import link
from lexicode.codes.constructions.recipes import best_recipe, parallel_recipe, second_lengths
from lexicode.codes.constructions.sizes import linkage_size, longest_second, mrd_size
from lexicode.codes.parameters import Case
from lexicode.codes.record import CONSTRUCTED, Record
from lexicode.codes.words import Words
from lexicode.runs.finding import require_memory, start_of_find
from lexicode.runs.given import describe, verified_distance
from lexicode.runs.hunt_settings import HuntSettings
from lexicode.runs.hunting import run_hunt
from lexicode.runs.loop import Controls
from lexicode.runs.verifying import verified
from lexicode.storage.code import Code, contents, in_memory
from lexicode.storage.exchange import file_bytes, format_for, write_words
from lexicode.storage.formats.layout import Layout
from lexicode.storage.groups import Reading
from lexicode.storage.loading import as_code
from lexicode.storage.output import Output

_MOST_SEARCHED = 2**27  # subspaces; the lexicode of such a second code takes under a second
_LONGEST_SECOND = 64


class Plan(NamedTuple):
    case: Case
    size: int
    story: str
    words: Callable[[], Words]


def _given(code: Code | PathLike, d: int | None) -> Code:
    return as_code(code, Reading(Layout(d=d)))


def plan_parallel(case: Case) -> Plan:
    recipe = parallel_recipe(Case.of(case.space, case.d))
    return Plan(recipe.case, recipe.size, "the parallel construction", recipe.words)


def plan_dual(code: Code) -> Plan:
    words, record = contents(code)
    words = dataclasses.replace(words, d=verified_distance(words, "the input"))
    case = Case.of(words.space, words.d or 0).dual()
    return Plan(case, len(words), f"the dual of {describe(words, record)}", lambda: complements(words))


def _own_second(case: Case) -> Plan:
    """The best construction or, in a small space, the seeded lexicode if that is larger."""
    if case.n > _LONGEST_SECOND:
        recipe = parallel_recipe(case)
    elif case.space.size > _MOST_SEARCHED:
        recipe = best_recipe(case)
    else:
        start = start_of_find(case, HuntSettings.checked(steps=1), None)
        code = run_hunt(start, Controls(progress=False), 1, None, False).code
        return Plan(case, len(code), "", lambda: contents(code)[0])
    return Plan(case, recipe.size, "", recipe.words)


def _given_second(case: Case, first_length: int, code: Code) -> Plan:
    words, record = contents(code)
    if (code.q, code.k) != (case.q, case.k):
        raise InputError(
            f"the second code is in {code.space}; it needs q = {case.q} and k = {case.k}, like the first"
        )
    if code.n > (longest := longest_second(case, first_length)):
        raise InputError(f"the second code has length {code.n}, and n = {case.n} leaves room for {longest}")
    verified_distance(dataclasses.replace(words, d=case.d), "the second input")
    return Plan(case._replace(n=code.n), len(code), describe(words, record), lambda: words)


def plan_linkage(first: Code, n: int, second: Code | None) -> Plan:
    words, record = contents(first)
    if whole_number("n", n) <= first.n:
        raise InputError(f"n is the length of the result, so it must be more than the first code's {first.n}")
    case = Case(first.q, n, first.k, verified_distance(words, "the first input"))
    case = Case.of(case.space, case.d)
    if second is None:
        seconds = [_own_second(case._replace(n=length)) for length in second_lengths(case, first.n)]
    else:
        seconds = [_given_second(case, first.n, second)]
    story = f"linkage of {describe(words, record)} with n = {first.n}"
    if not seconds:
        return Plan(case, len(first) * mrd_size(case, n - first.n), story, lambda: link(case, words, None))

    def size_with(second: Plan) -> int:
        return linkage_size(case, (first.n, len(first)), (second.case.n, second.size))

    best = max(seconds, key=size_with)
    story += f", and {best.story or f'a second code of size {decimal(best.size)}'} with n = {best.case.n}"
    return Plan(case, size_with(best), story, lambda: link(case, words, best.words()))


def build(plan: Plan, path: PathLike | None, format: str | None, force: bool, threads: int | None) -> Code:
    """The verified code. One that is too large is refused before any word is made."""
    threads, format_name = thread_count(threads), format_for(path, format)
    require_memory(plan.case, plan.size, usable_memory())
    with nullcontext() if path is None else Output(path) as output:
        if output:
            need, free = (
                file_bytes(plan.case.space, plan.size, format_name),
                shutil.disk_usage(output.path.parent).free,
            )
            if need > free:
                raise InputError(
                    f"this code has {plan.size} words, so {output.name} needs {format_bytes(need)} "
                    f"or more, and its disk has {format_bytes(free)} free"
                )
        code = verified(Code(in_memory(plan.words()), Record(CONSTRUCTED, story=plan.story)), None, threads)
        if output:
            write_words(output, format_name, *contents(code), overwrite=force)
    return code


def parallel(
    q: int,
    n: int,
    k: int,
    d: int,
    *,
    output: PathLike | None = None,
    dry_run: bool = False,
    threads: int | None = None,
    force: bool = False,
) -> Code | int:
    """The words [I | A] of a lifted MRD code, and the words [B | I] whose B has rank at most k - d/2.

    Each construction gives a verified `Code`, and saves it if there is an `output`. With `dry_run` it
    gives only the size.

    >>> parallel(q=2, n=10, k=5, d=4, dry_run=True)
    1178312
    """
    plan = plan_parallel(Case(q, n, k, d))
    return plan.size if dry_run else build(plan, output, None, force, threads)


def linkage(
    first: Code | PathLike,
    n: int,
    second: Code | PathLike | None = None,
    *,
    d: int | None = None,
    output: PathLike | None = None,
    dry_run: bool = False,
    threads: int | None = None,
    force: bool = False,
) -> Code | int:
    """A code of length n from a shorter one, and from a second code, which by default is made here."""
    plan = plan_linkage(_given(first, d), n, None if second is None else _given(second, d))
    return plan.size if dry_run else build(plan, output, None, force, threads)


def dual(
    code: Code | PathLike,
    *,
    d: int | None = None,
    output: PathLike | None = None,
    dry_run: bool = False,
    threads: int | None = None,
    force: bool = False,
) -> Code | int:
    """The orthogonal complements of the words, in the same order."""
    plan = plan_dual(_given(code, d))
    return plan.size if dry_run else build(plan, output, None, force, threads)
