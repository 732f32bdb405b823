import numpy as np
import pytest

import lexicode
from lexicode.algebra.field import finite_field, matrix_product
from lexicode.base.simd import new_bitmap
from lexicode.engines.cover import faces as faces_module
from lexicode.engines.cover.engine import CoverEngine
from lexicode.engines.cover.faces import face_count, face_map
from lexicode.engines.cover.sieve import new_workspace, sieve
from lexicode.engines.greedy import Start
from lexicode.grassmannian.batch import cells_at
from lexicode.grassmannian.order import table_of
from tests.support import KNOWN, ORDERS, digest, known_arguments


def numbers_of(table, faces, indices):
    """Each candidate's face numbers, straight from the formula."""
    cells = cells_at(table, indices)
    rest, numbers = indices - table.first[cells], faces.base[cells].astype(np.int64)
    for j in range(table.weight.shape[1]):
        value, rest = np.divmod(rest, table.weight[cells, j])
        numbers += faces.image[faces.first_value[table.height[cells, j]] + value] * faces.stride[cells, j]
    return numbers[:, : faces.total]


@pytest.mark.parametrize(
    ("q", "n", "k", "t"), [(2, 6, 3, 2), (2, 6, 4, 2), (3, 5, 3, 2), (4, 4, 2, 1), (9, 3, 2, 1)]
)
def test_face_numbers_name_the_subspaces_one_to_one(q, n, k, t):
    order, local = lexicode.Grassmannian(q, n, k).order("extended"), lexicode.Grassmannian(q, k, t)
    indices, table = np.arange(order.space.size), table_of(order)
    products = matrix_product(
        local.order().decode_many(range(local.size)), order.decode_many(indices)[:, None], finite_field(q)
    )
    true = lexicode.Grassmannian(q, n, t).order().encode_many(products.reshape(-1, t, n))
    ours = numbers_of(table, face_map(order.space, table, t), indices).ravel()
    assert len(set(zip(true, ours, strict=True))) == len(set(ours)) == lexicode.gaussian(q, n, t)
    assert ours.max() < face_count(order.space, t)


@pytest.mark.parametrize("name", ORDERS)
@pytest.mark.parametrize(
    ("q", "n", "k", "t"),
    [(2, 9, 4, 3), (2, 9, 4, 2), (2, 10, 3, 2), (3, 7, 3, 2), (5, 6, 3, 2), (13, 5, 2, 1)],
)
def test_sieve_against_one_look_up_at_a_time(q, n, k, t, name, random):
    order = lexicode.Grassmannian(q, n, k).order(name)
    table = table_of(order)
    faces = face_map(order.space, table, t)
    work, open_cells = new_workspace(table, faces), random.random(len(table.first)) < 0.9
    for blocked_faces, length in ((0.1, 200_000), (3, 200_000), (8, 70_000), (1, 77)):
        taken = random.random(64 * len(new_bitmap(face_count(order.space, t)))) < blocked_faces / faces.total
        cover = np.packbits(taken, bitorder="little").view(np.int64)
        start = int(random.integers(order.space.size - length))
        indices = np.arange(start, start + length)
        free = ~taken[numbers_of(table, faces, indices)].any(axis=1) & open_cells[cells_at(table, indices)]
        for exact in (True, False):
            bitmap = new_bitmap(length)
            count = sieve(
                table,
                faces,
                cover,
                open_cells,
                work,
                start,
                start + length,
                exact,
                np.array([length]),
                bitmap,
            )
            passed = np.unpackbits(bitmap.view(np.uint8), bitorder="little").astype(bool)
            assert count == passed.sum() == passed[:length].sum()
            assert (passed[:length] == free).all() if exact else passed[:length][free].all()


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", ORDERS)
def test_marking_sets_the_faces_of_the_words_and_no_others(name, threads, random):
    order = lexicode.Grassmannian(2, 10, 4).order(name)
    words = np.unique(random.integers(0, order.space.size * 2 // 3, 30_000))
    engine = CoverEngine(Start(order, 4, words, 0, order.space.size), threads)
    engine.advance()
    engine.close()
    marked = np.unpackbits(engine._cover.view(np.uint8), bitorder="little").nonzero()[0]
    assert np.array_equal(marked, np.unique(numbers_of(engine._table, engine._faces, words)))


def test_wide_face_numbers(monkeypatch):
    """Covers past 2^31 bits use another compilation of the kernels."""
    monkeypatch.setattr(faces_module, "_NARROW_BELOW", 0)
    row = next(row for row in KNOWN if row["size"] == "3632")
    assert digest(lexicode.search(**known_arguments(row))) == row["sha256"]
