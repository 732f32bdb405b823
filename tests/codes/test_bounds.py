import dataclasses

import pytest

import lexicode
from lexicode.codes.size_bounds import _published
from tests import naive


def test_values_worked_by_hand():
    found = lexicode.bounds(q=2, n=6, k=3, d=4)
    assert (found.lifted_mrd, found.singleton, found.anticode, found.johnson) == (64, 155, 93, 90)
    assert lexicode.bounds(q=2, n=13, k=3, d=4).upper == 1597245


@pytest.mark.parametrize(("q", "n", "k", "d"), [(2, 6, 3, 4), (2, 6, 3, 6), (3, 4, 2, 4), (2, 5, 3, 2)])
def test_ball_bounds_against_counting(q, n, k, d):
    everything = list(naive.subspaces(q, n, k))
    distances = [naive.distance(everything[0], x, q) for x in everything]
    found = lexicode.bounds(q, n, k, d)
    assert found.gilbert_varshamov == -(-len(everything) // sum(it < d for it in distances))
    assert found.sphere_packing == len(everything) // sum(2 * it < d for it in distances)


def test_published_values_lie_between_the_bounds_for_k_and_its_complement():
    assert len(_published()) == 13
    for q, n, k, d in _published():
        found = lexicode.bounds(q, n, k, d)
        assert found.lower <= found.published.lower <= (found.published.upper or found.upper) <= found.upper
        assert dataclasses.replace(lexicode.bounds(q, n, n - k, d), k=k) == found


def test_edges():
    for case, size in (((2, 5, 0, 2), 1), ((2, 5, 5, 4), 1), ((3, 5, 2, 6), 1), ((2, 5, 2, 2), 155)):
        found = lexicode.bounds(*case)
        assert (found.lower, found.upper, found.published) == (size, size, None)
