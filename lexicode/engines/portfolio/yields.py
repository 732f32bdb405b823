"""What each strategy and each source of groups has yielded in a run, for the user to see."""

from collections.abc import Iterable, Mapping

from lexicode.engines.portfolio.shares import Account
from lexicode.engines.portfolio.state import State

Yields = dict[str, dict[str, dict[str, int]]]


def _totals(accounts: Iterable[Mapping[str, Account]]) -> dict[str, dict[str, int]]:
    totals: dict[str, dict[str, int]] = {}
    for name, account in (item for of_side in accounts for item in of_side.items()):
        total = totals.setdefault(name, {"work": 0, "tasks": 0, "best": 0})
        total["work"] += account.done
        total["tasks"] += account.tasks
        total["best"] = max(total["best"], account.best)
    return totals


def yields_of(state: State | None, more: Mapping[str, Account] = {}) -> Yields:
    """The work, the tasks and the best size, by name. Constructions and lexicodes count as strategies."""
    sides = state.sides if state else []
    if state and state.parts:
        tasks = sum(it.planned - len(it.pending) for it in state.parts)
        more = {**more, "shorter codes": Account(done=sum(it.all_work for it in state.parts), tasks=tasks)}
    strategies = _totals([{**(state.built if state else {}), **more}, *(it.strategies for it in sides)])
    return {"strategies": strategies, "sources": _totals(it.sources for it in sides)}
