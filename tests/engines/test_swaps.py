import json

import numpy as np
import pytest

import lexicode
from lexicode.engines.orbits import pool
from lexicode.engines.orbits.cycles import find_orbits
from lexicode.engines.orbits.symmetry import permutation, random_symmetry
from lexicode.engines.packing import tabu
from lexicode.engines.portfolio.swaps import SwapEngine, SwapState
from tests import naive


def finish(job):
    try:
        while True:
            next(job)
    except StopIteration as done:
        return done.value


@pytest.fixture(params=["whole", "partial"])
def either_pool(request, monkeypatch):
    if request.param == "partial":
        monkeypatch.setattr(pool, "WHOLE_ENTRIES", 0)
        monkeypatch.setattr(pool, "PART_ENTRIES", 30_000)


@pytest.mark.parametrize(
    "case", [(2, 7, 3, 4), (2, 7, 4, 4), (2, 8, 4, 6), (3, 6, 3, 4), (4, 5, 2, 4), (5, 5, 2, 4)]
)
def test_improvements_are_larger_codes(case, either_pool):
    start = lexicode.search(*case, "extended")
    code = lexicode.improve(start, steps=3000)
    assert len(code) > len(start)
    assert (code.method, code.position, code.complete) == ("improved", 3000, True)
    assert lexicode.verify(code, pairwise=True).minimum_distance == case[3]


def test_an_mrd_code_is_held_unless_freed(either_pool):
    start = lexicode.search(2, 9, 4, 6, seed_code="mrd")
    imported = lexicode.Code.from_matrices(start.matrices[::-1], q=2)
    held, free = (lexicode.improve(imported, steps=2000, free_seed=it) for it in (False, True))
    assert {x.tobytes() for x in held.matrices[:1024]} == {x.tobytes() for x in start.matrices[:1024]}
    assert (held.seed_size, free.seed_size) == (1024, 0)
    assert len(held) > len(start) <= len(free)
    assert lexicode.verify(held) and lexicode.verify(free)


def test_steps_and_random_seed_decide_the_code():
    start = lexicode.search(2, 7, 3, 4, "extended")
    first, again, other = (lexicode.improve(start, steps=20_000, random_seed=it).indices for it in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_timed_run_is_repeated_by_its_steps():
    start = lexicode.search(2, 7, 3, 4, "extended")
    runs = (lexicode.improve(start, time_limit=0.3 * 2**attempt) for attempt in range(9))
    timed = next(code for code in runs if code.position)
    assert np.array_equal(lexicode.improve(start, steps=timed.position).indices, timed.indices)


def test_stopping_after_any_batch_changes_nothing(either_pool, random):
    start = lexicode.search(2, 6, 3, 4, "ferrers")

    def run(restarts):
        state = SwapState.starting_from(start.indices)
        while state.steps < 60_000:
            engine = SwapEngine(start.order, 4, state, False, 5, 60_000)
            for _ in range(random.integers(5, 25) if restarts else 10**9):
                if engine.finished:
                    break
                engine.advance()
            arrays, plain = state.to_stored()
            state = SwapState.from_stored(state.best, arrays, json.loads(json.dumps(plain)), state.steps)
        return state.best.tolist(), state.current.tolist(), state.schedule

    unbroken = run(restarts=False)
    assert unbroken[2].attempt.number > 3
    assert run(restarts=True) == unbroken


@pytest.mark.parametrize("case", [(2, 6, 3, 4), (3, 5, 2, 4), (2, 6, 3, 6)])
def test_gains_and_orbits_against_the_definition(case, random):
    q, n, k, d = case
    order, nothing = lexicode.Grassmannian(q, n, k).order(), np.zeros(0, np.int64)
    whole = finish(pool.PoolMaker(order, d, False).make(nothing, nothing, 0))
    matrices = order.decode_many(whole.indices)
    for _ in range(4):
        symmetry = random_symmetry(order.space, random)
        successor = finish(permutation(order, whole, symmetry))
        assert naive.distance(matrices[successor[7]], matrices[7].astype(int) @ symmetry.matrix % q, q) == 0
        orbits = finish(find_orbits(whole, successor))
        members = np.split(orbits.members[: orbits.start[-1]], orbits.start[1:-1])
        assert {len(it) for it in members} <= {0, 1, symmetry.kind[0]}
        packing = tabu.new_packing(orbits)
        tabu.make_moves(orbits, packing, 1, 300, 0.1, symmetry.kind[0], 0)
        gains = np.diff(orbits.start)
        firsts = matrices[orbits.members[orbits.start[:-1]]]
        for orbit in tabu.chosen(packing):
            blocked = (lexicode.distance(firsts[:, None], matrices[members[orbit]], q) < d).any(axis=1)
            gains -= len(members[orbit]) * blocked
        others = np.setdiff1d(np.arange(len(gains)), tabu.chosen(packing))
        assert (packing.standing[others, 0] == gains[others]).all()


@pytest.mark.parametrize("case", [(2, 4, 2, 2), (2, 4, 2, 4), (3, 3, 0, 2), (2, 5, 2, 6)])
def test_a_code_that_meets_its_bound_ends_at_once(case):
    code = lexicode.search(*case)
    assert np.array_equal(lexicode.improve(code, time_limit="1h").indices, code.indices)


def test_a_bad_code_is_refused():
    with pytest.raises(lexicode.InputError, match="words 1 and 2 are at distance 2"):
        lexicode.improve(lexicode.Code.from_matrices(lexicode.search(2, 4, 2, 2).matrices, q=2, d=4))
