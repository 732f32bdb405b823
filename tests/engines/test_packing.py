import numpy as np
import pytest

from lexicode.base.randomness import Random
from lexicode.engines.jobs import finish
from lexicode.engines.packing import gains, perfect, search, tabu
from lexicode.engines.packing.problem import new_problem
from tests import naive


def random_problem(random, items, count, largest):
    sets = [
        frozenset(random.choice(items, random.integers(1, largest + 1), replace=False).tolist())
        for _ in range(count)
    ]
    weights = [int(random.integers(1, 6)) * len(it) ** 2 for it in sets]
    arrays = (weights, [item for it in sets for item in it], np.cumsum([0, *map(len, sets)]))
    return sets, weights, finish(new_problem(*(np.array(it, np.int32) for it in arrays), items))


def weight_of_packing(chosen, sets, weights):
    assert sum(len(sets[s]) for s in chosen) == len(frozenset().union(*(sets[s] for s in chosen)))
    return sum(weights[s] for s in chosen)


@pytest.fixture(params=["dense", "sparse"])
def either_form(request, monkeypatch):
    monkeypatch.setattr(
        search, "new_gains", lambda problem: gains.new_gains(problem, request.param == "dense")
    )
    return request.param == "dense"


@pytest.mark.parametrize(("items", "count"), [(4, 1), (6, 3), (12, 40), (18, 150), (16, 300)])
def test_against_an_exact_solver(items, count, either_form, random):
    for seed in range(4):
        sets, weights, problem = random_problem(random, items, count, 4)
        found = finish(search.solve(problem, None, search.Effort(2 * 10**7), Random(seed)))
        assert (
            found.weight
            == weight_of_packing(found.sets, sets, weights)
            == naive.heaviest_packing(sets, weights)
        )


@pytest.mark.parametrize("count", [5, 128, 9000])
def test_gains_and_the_best_set_against_the_definition(count, either_form, random):
    sets, weights, problem = random_problem(random, 60, count, 6)
    packing = tabu.new_packing(problem, gains.new_gains(problem, either_form))
    tabu.start_from(problem, packing, np.zeros(count, bool), 10**9)
    for key in range(5):
        tabu.make_moves(problem, packing, tabu.Heat(3, 7), key, 200)
        chosen = set(packing.owner.tolist()) - {-1}
        expected = [
            w - sum(weights[c] for c in chosen if sets[c] & s) for s, w in zip(sets, weights, strict=True)
        ]
        is_barred = packing.gains.gain[:count] < gains.BAR // 2
        assert (packing.gains.gain[:count] - gains.BAR * is_barred).tolist() == expected
        assert all(is_barred[c] for c in chosen)
        assert packing.counters[tabu.WEIGHT] == weight_of_packing(chosen, sets, weights)
        assert packing.counters[tabu.PEAK] == weight_of_packing(tabu.peak_sets(packing), sets, weights)

        tabu.make_moves(problem, packing, tabu.Heat(3, 2**30), key, 1)  # one move, and no kick
        for new in set(packing.owner.tolist()) - {-1} - chosen:
            assert expected[new] >= max(np.array(expected)[~is_barred], default=expected[new])


def test_polishing_never_loses(either_form, random):
    sets, weights, problem = random_problem(random, 300, 2000, 5)
    best = finish(search.solve(problem, None, search.Effort(10**7), Random(0)))
    for seed in range(5):
        start = np.isin(np.arange(len(sets)), best.sets)
        found = finish(search.solve(problem, start, search.Effort(10**4 * 4**seed), Random(seed)))
        assert weight_of_packing(found.sets, sets, weights) == found.weight >= best.weight


def planted_problem(random, items, size, count):
    """Random sets of one size, and somewhere among them a partition of the items."""
    sets = [random.choice(items, size, replace=False) for _ in range(count)]
    sets = random.permutation([*sets, *random.permutation(items).reshape(-1, size)])
    arrays = (np.full(len(sets), size), sets.ravel(), size * np.arange(len(sets) + 1))
    return sets, finish(new_problem(*(it.astype(np.int32) for it in arrays), items))


@pytest.mark.parametrize(("items", "size", "count"), [(3, 3, 0), (40, 5, 100), (72, 6, 700), (90, 3, 900)])
def test_a_planted_perfect_packing_is_found(items, size, count, random):
    sets, problem = planted_problem(random, items, size, count)
    assert perfect.may_be_perfect(problem)
    found = finish(search.solve_perfectly(problem, search.Effort(10**10), Random(0)))
    assert sorted(sets[found.sets].ravel()) == list(range(items))
    assert found.weight == items


def test_perfect_packings_against_an_exact_solver(random):
    outcomes = set()
    for seed in range(40):
        sets, weights, problem = random_problem(random, 11, 13, 4)
        exists = naive.heaviest_packing(sets, list(map(len, sets))) == 11
        chosen, _ = finish(perfect.perfect_packing(problem, 10**6, Random(seed)))
        assert weight_of_packing(chosen, sets, list(map(len, sets))) == 11 * exists
        found = finish(search.solve_perfectly(problem, search.Effort(10**6), Random(seed)))
        assert weight_of_packing(found.sets, sets, weights) == found.weight > 0
        outcomes.add(exists)
    assert outcomes == {False, True}
