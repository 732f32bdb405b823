import itertools
from random import Random

import numpy as np
import pytest

from lexicode import FerrersDiagram, Grassmannian, InputError
from tests import naive
from tests.support import ORDERS

ALL_ORDERS = [("ferrers", None), ("extended", None), *(("combined", count) for count in (0, 1, 2, 5, 1000))]


@pytest.mark.parametrize(("name", "diagrams"), ALL_ORDERS)
@pytest.mark.parametrize(
    "shape", [(2, 6, 3), (2, 5, 4), (3, 4, 2), (4, 4, 2), (9, 3, 1), (9, 3, 2), (3, 3, 0), (2, 3, 3)]
)
def test_each_order_is_the_sort_by_its_definition(shape, name, diagrams):
    order, expected = Grassmannian(*shape).order(name, diagrams), naive.ordered(*shape, name, diagrams)
    indices = list(range(order.space.size))
    assert order.decode_many(indices).tolist() == expected
    assert [order.decode(index).tolist() for index in indices] == expected
    assert [order.encode(matrix) for matrix in expected] == indices
    assert order.encode_many(np.reshape(expected, (len(indices), shape[2], shape[1]))).tolist() == indices


def spread_over(size, count):
    """Uniform indices are nearly all in large cells, so half of these lie ever closer to the end."""
    draw = Random(size)
    near_end = [size - 1 - draw.randrange(size >> draw.randrange(size.bit_length())) for _ in range(count)]
    return [0, size - 1, *near_end, *(draw.randrange(size) for _ in range(count))]


@pytest.mark.parametrize(("name", "diagrams"), ALL_ORDERS)
@pytest.mark.parametrize("shape", [(2, 15, 7), (2, 63, 1), (2, 32, 30), (3, 12, 6), (256, 8, 1), (9, 8, 4)])
def test_batches_agree_with_exact_indices_above_2_to_53(shape, name, diagrams, random):
    order = Grassmannian(*shape).order(name, diagrams)
    indices = spread_over(order.space.size, 12)
    assert max(indices) > 2**50
    matrices = order.decode_many(np.array(indices, np.uint64))
    assert matrices.tolist() == [order.decode(index).tolist() for index in indices]
    assert order.encode_many(naive.other_basis(matrices, shape[0], random)).tolist() == indices


@pytest.mark.parametrize(("name", "diagrams"), ALL_ORDERS[:-1])
@pytest.mark.parametrize("shape", [(2, 17, 8), (2, 70, 30), (3, 24, 15), (256, 12, 5)])
def test_round_trips_above_2_to_64(shape, name, diagrams, random):
    order = Grassmannian(*shape).order(name, diagrams)
    assert order.space.size > 2**64
    for index in spread_over(order.space.size, 6):
        assert order.encode(naive.other_basis(order.decode(index), shape[0], random)) == index


@pytest.mark.parametrize("name", ORDERS)
def test_round_trip_in_a_huge_space(name):
    order = Grassmannian(2, 512, 256).order(name)
    index = order.space.size * 7 // 9
    assert order.encode(order.decode(index)) == index


def test_diagram_index_and_its_inverse():
    for k, eta in ((3, 3), (4, 5), (1, 4), (5, 2), (0, 2), (2, 0)):
        diagrams = sorted(
            FerrersDiagram(it[::-1], k) for it in itertools.combinations_with_replacement(range(k + 1), eta)
        )
        for size, group in itertools.groupby(diagrams, key=lambda diagram: diagram.size):
            for index, diagram in enumerate(group):
                assert (diagram.index, FerrersDiagram.from_index(index, size, k, eta)) == (index, diagram)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda order: order.decode(35), "out of range"),
        (lambda order: order.decode(-1), "out of range"),
        (lambda order: order.decode(10**5000), "out of range"),
        (lambda order: order.decode(1.0), "whole number"),
        (lambda order: order.decode_many([0, 2**64]), "out of range"),
        (lambda order: order.decode_many(np.array([3, -1])), "out of range"),
        (lambda order: order.decode_many(range(10**30)), "out of range"),
        (lambda order: order.encode([[1, 1, 0, 0], [1, 1, 0, 0]]), "rank 1"),
        (lambda order: order.encode([[1, 0, 0], [0, 1, 0]]), "4 columns"),
        (
            lambda order: order.encode_many([[[1, 0, 0, 0], [0, 1, 0, 0]], [[0] * 4] * 2]),
            "matrix 2 has rank 0",
        ),
        (lambda order: order.space.order("ferrer"), "did you mean 'ferrers'"),
        (lambda order: order.space.order("extended", diagrams=2), "combined order only"),
        (lambda order: Grassmannian(2, 20, 10).order().decode_many([0]), r"2\^63"),
        (lambda order: Grassmannian(2, 100_000, 50_000), "past the limit"),
        (lambda order: FerrersDiagram((1, 2), 3), "must not rise"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call(Grassmannian(2, 4, 2).order())
