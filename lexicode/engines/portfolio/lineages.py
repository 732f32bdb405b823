"""Taking in a task's result: which codes are kept, and in what order."""

from collections import Counter
from collections.abc import Callable

from lexicode.codes.parameters import Case
from lexicode.engines.orbits.orbit_code import OrbitCode
from lexicode.engines.portfolio.scouting import note_try
from lexicode.engines.portfolio.state import Lineage, Side, State
from lexicode.engines.portfolio.tasks import Result, Task

_WORTHWHILE = 1.0002  # the growth that keeps a streak going
_MOST_LINEAGES = 32
_MOST_WORDS = 2**21  # that the lineages of a side may store, beyond the first


def places(lineages: list[Lineage], size: Callable[[Lineage], int]) -> dict[str, int]:
    """Each lineage's place, from 1. Equal sizes are often one code again, so repeats fall further back."""
    sizes = {lineage.name: size(lineage) for lineage in lineages}
    rank = {it: place for place, it in enumerate(sorted(set(sizes.values()), reverse=True), 1)}
    repeats: Counter[int] = Counter()
    found = {}
    for name, it in sizes.items():
        found[name] = rank[it] + 2 * repeats[it]
        repeats[it] += 1
    return found


def _prune(state: State, side: Side) -> None:
    place = places(side.lineages, lambda lineage: lineage.best.size)
    side.lineages.sort(key=lambda lineage: place[lineage.name])
    stored = kept = 0
    for lineage in side.lineages[:_MOST_LINEAGES]:
        stored += sum(len(code.firsts) for code in (lineage.root, *lineage.descendants)) * (kept > 0)
        kept += stored <= _MOST_WORDS
    dropped = tuple(f"{side.name}/{lineage.name}/" for lineage in side.lineages[kept:])
    del side.lineages[kept:]
    for account in [it for it in state.accounts if it.startswith(dropped)] if dropped else ():
        del state.accounts[account]


def _crown(state: State, side: Side, code: OrbitCode) -> None:
    """Of equal codes the one with the larger group wins, for its certificate is shorter."""

    def merit(held: int, code: OrbitCode) -> tuple[int, int]:
        return held + code.size, 1 if held else code.symmetry.order

    side.best = max(side.best, side.held + code.size)
    if merit(side.held, code) > merit(state.champion_held, state.champion):
        state.champion, state.champion_held = code, side.held


def add_root(state: State, side: Side, name: str, code: OrbitCode) -> None:
    """Start a lineage from a code that no task made."""
    side.lineages.append(Lineage(name, code))
    _crown(state, side, code)
    _prune(state, side)


def _place_code(lineage: Lineage, code: OrbitCode) -> None:
    """An equal code replaces the old one, so that the next tasks see a new one."""
    order = code.symmetry.order
    if order == lineage.root.symmetry.order:
        lineage.root = code if code.size >= lineage.root.size else lineage.root
    elif all(code.size >= it.size for it in lineage.descendants if it.symmetry.order == order):
        lineage.descendants = [it for it in lineage.descendants if it.symmetry.order != order] + [code]
    lineage.descendants = [it for it in lineage.descendants if it.size > lineage.root.size]


def take_in(case: Case, state: State, task: Task, result: Result) -> None:
    side = state.side(task.beside_mrd)
    state.work += result.work
    for account in task.accounts:
        if account in state.accounts:
            state.accounts[account] += result.work - task.estimate
    if not result.codes:
        return
    own, best_before = result.codes[0], side.best
    if not task.lineage:
        state.groups += 1
        if task.symmetry.family:
            note_try(case, side, task.symmetry, result.fingerprint, own.size)
    if not task.symmetry.is_trivial:
        side.best_under_group = max(side.best_under_group, own.size)
    elif task.released < 1:
        side.released = min(result.released, 0.95)

    name = task.lineage or result.fingerprint
    lineage = next((it for it in side.lineages if it.name == name), None)
    if lineage is None:
        side.lineages.append(lineage := Lineage(name, own))
    if not task.start:
        lineage.depth += min(result.depth, 1e9)
    elif task.start.symmetry.is_trivial:
        lineage.streak = lineage.streak + 1 if own.size > task.start.size * _WORTHWHILE else 0
    for code in result.codes:
        _place_code(lineage, code)
        _crown(state, side, code)
    if side.best > best_before:
        side.work_at_gain = state.accounts[side.name]
    _prune(state, side)
