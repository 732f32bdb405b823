import pytest

import lexicode
from tests import naive


@pytest.mark.parametrize("q", [2, 3, 4, 9, 251, 256])
def test_rref_and_rank_against_the_definition(q, random):
    for columns in (1, 5, 63, 64, 65, 130):
        for rows in (1, 3, 8):
            matrix = random.integers(0, q, (rows, columns)) * (random.random(columns) < 6 / columns)
            before, expected = matrix.copy(), naive.rref(matrix, q)
            assert lexicode.rref(matrix, q).tolist() == expected + [[0] * columns] * (rows - len(expected))
            assert lexicode.rank(matrix.tolist(), q) == len(expected)
            assert (matrix == before).all()


@pytest.mark.parametrize("q", [2, 3, 8])
def test_distance_between_any_dimensions_broadcasts(q, random):
    x, y = random.integers(0, q, (6, 1, 2, 4)), random.integers(0, q, (5, 3, 4))
    assert lexicode.distance(x, y, q=q).tolist() == [[naive.distance(a[0], b, q) for b in y] for a in x]
    assert type(lexicode.distance(x[0, 0], y[0], q=q)) is int


def test_mismatched_shapes():
    for x, y in (
        ([[1, 0]], [[1, 0, 0]]),
        ([[[1]]] * 2, [[[1]]] * 3),
        ([[1, 0], [1]], [[1, 0]]),
        ([1, 0], [[1, 0]]),
    ):
        with pytest.raises(lexicode.InputError):
            lexicode.distance(x, y, q=2)
