"""The library's three ways to run: search, resume and improve.

Ctrl-C and SIGTERM first save the checkpoint, if there is one, and then have their usual effect.
"""

import os
import signal

from lexicode.base.units import Duration
from lexicode.runs.improving import improvement_settings, run_improvement
from lexicode.runs.loop import Controls, Outcome
from lexicode.runs.resuming import run_resume
from lexicode.runs.searching import EngineSettings, Search, run_search
from lexicode.storage.code import Code, load
from lexicode.storage.output import PathLike


def _result(outcome: Outcome) -> Code:
    if outcome.signal:
        signal.raise_signal(outcome.signal)
    return outcome.code


def search(
    q: int,
    n: int,
    k: int,
    d: int,
    order: str = "ferrers",
    *,
    diagrams: int | None = None,
    engine: str = "auto",
    threads: int | None = None,
    batch_size: int | None = None,
    seed_code: PathLike | Code | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: Duration | None = None,
    time_limit: Duration | None = None,
    progress: bool | None = None,
    force: bool = False,
) -> Code:
    """The lexicode of G_q(n, k): each subspace, in order, that is at distance d or more from those before.

    `seed_code` is "mrd", a path or a `Code`. A `checkpoint` that holds the same search is continued;
    any other file there is kept unless `force`. At its `time_limit` the result is not `complete`.
    `progress` shows a bar; by default, only on a terminal.

    >>> len(search(q=2, n=8, k=4, d=4))
    4605
    """
    settings, controls = (
        EngineSettings(engine, threads, batch_size),
        Controls(checkpoint_every, time_limit, progress),
    )
    return _result(
        run_search(Search(q, n, k, d, order, diagrams, seed_code), settings, controls, checkpoint, force)
    )


def resume(
    path: PathLike,
    *,
    engine: str = "auto",
    threads: int | None = None,
    batch_size: int | None = None,
    checkpoint_every: Duration | None = None,
    time_limit: Duration | None = None,
    progress: bool | None = None,
) -> Code:
    """Continue the search or the improvement in a run file, for at most `time_limit`."""
    settings, controls = (
        EngineSettings(engine, threads, batch_size),
        Controls(checkpoint_every, time_limit, progress),
    )
    return _result(run_resume(path, settings, controls))


def improve(
    code: Code | PathLike,
    *,
    time_limit: Duration | None = None,
    steps: int | None = None,
    random_seed: int = 0,
    free_seed: bool = False,
    checkpoint: PathLike | None = None,
    checkpoint_every: Duration | None = None,
    progress: bool | None = None,
    force: bool = False,
) -> Code:
    """A code at least as large, by local search. The budget is `steps` or `time_limit`, by default 60 s.

    A lifted MRD code inside it is held fixed unless `free_seed`. Equal `steps` and `random_seed` give
    equal codes.
    """
    settings, controls = (
        improvement_settings(time_limit, steps, random_seed, free_seed),
        Controls(checkpoint_every, None, progress),
    )
    given = load(code) if isinstance(code, str | os.PathLike) else code
    return _result(run_improvement(given, settings, controls, checkpoint, force))
