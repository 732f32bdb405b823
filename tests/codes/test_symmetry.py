import itertools
import math

import numpy as np
import pytest

import lexicode
from lexicode import Code, InputError
from lexicode.algebra.field import field_degree
from lexicode.algebra.groups.group import Group
from lexicode.codes.symmetry import maps
from lexicode.codes.symmetry.incidence import Incidence
from tests import naive
from tests.support import ROOT


def as_set(matrices, q):
    return {word.tobytes() for word in lexicode.rref(matrices, q)}


def in_another_basis(code, random):
    q, n = code.q, code.n
    while lexicode.rank(matrix := random.integers(q, size=(n, n), dtype=np.uint8), q) < n:
        pass
    moved = Group(q, matrix[None], (int(random.integers(field_degree(q))),)).moved(code.matrices, 0)
    return Code.from_matrices(random.permutation(moved), q)


def random_code(q, n, k, size, random):
    space = lexicode.Grassmannian(q, n, k)
    return Code.from_matrices(space.order().decode_many(random.choice(space.size, size, replace=False)), q)


def count_maps(source, target):
    """By trying every semilinear map, modulo scalars."""
    q, n, wanted = source.q, source.n, as_set(target.matrices, target.q)
    matrices = np.array(list(itertools.product(range(q), repeat=n * n)), np.uint8).reshape(-1, n, n)
    matrices = matrices[lexicode.rank(matrices, q) == n]
    group = Group(q, np.repeat(matrices, field_degree(q), 0), tuple(range(field_degree(q))) * len(matrices))
    return sum(as_set(group.moved(source.matrices, it), q) == wanted for it in group.generators) // (q - 1)


def maps_onto(found, source, target):
    words = lexicode.dual(source).matrices if found.dual else source.matrices
    images = {naive.moved(word, found.matrix, found.frobenius, source.q) for word in words}
    return images == {tuple(map(tuple, word)) for word in target.matrices}


TINY = [(2, 3, 1, 3), (2, 3, 2, 4), (2, 4, 2, 4), (3, 3, 2, 5), (4, 2, 1, 2), (8, 2, 1, 4), (9, 2, 1, 5)]


@pytest.mark.parametrize(("q", "n", "k", "size"), TINY)
def test_the_group_and_equivalence_against_every_map(q, n, k, size, random):
    code, other = (random_code(q, n, k, size, random) for _ in range(2))
    group = lexicode.symmetry(code)
    assert group.group_order == count_maps(code, code)
    orbits = {naive.orbit(word, group.generators, group.frobenius, q) for word in code.matrices}
    assert sorted(map(len, orbits)) == [it for it, count in group.orbit_lengths.items() for _ in range(count)]
    assert sum(map(len, orbits)) == size
    assert bool(lexicode.equivalent(code, other)) == bool(count_maps(code, other))
    copy = in_another_basis(code, random)
    assert maps_onto(lexicode.equivalent(code, copy), code, copy)


@pytest.mark.parametrize(("q", "n", "k"), [(2, 6, 2), (4, 4, 3), (9, 3, 1), (3, 4, 0), (5, 3, 3)])
def test_a_single_word_has_its_whole_stabiliser(q, n, k, random):
    all_maps = math.prod(q**n - q**i for i in range(n)) // (q - 1) * field_degree(q)
    found = lexicode.symmetry(random_code(q, n, k, 1, random))
    assert found.group_order == all_maps // lexicode.gaussian(q, n, k)
    assert found.orbit_lengths == {1: 1}


def test_a_code_in_a_hyperplane_gains_the_maps_that_fix_that():
    inside = np.pad(lexicode.load(ROOT / "results/g2_6_3_d4.json").matrices, ((0, 0), (0, 0), (1, 0)))
    assert lexicode.symmetry(Code.from_matrices(inside, 2)).group_order == 168 * 2**6


@pytest.mark.parametrize(
    ("name", "order"), [("g2_6_3_d4", 168), ("g2_8_4_d4", 720), ("g2_8_4_d6", 230400), ("g3_6_3_d4", 1053)]
)
def test_known_groups_in_any_basis(name, order, random):
    code = in_another_basis(lexicode.load(next((ROOT / "results").glob(f"{name}.*"))), random)
    assert lexicode.symmetry(code, "short.json").group_order == order
    again = lexicode.load("short.json")
    assert (again.group_order, as_set(again.matrices, code.q)) == (order, as_set(code.matrices, code.q))
    assert lexicode.verify("short.json").invariant


def test_duality_counts_only_on_request(random):
    through_a_point = [[[1, 0, 0, 0], row] for row in np.eye(4, dtype=int)[1:].tolist()]
    code = Code.from_matrices(through_a_point, 3)
    dual = in_another_basis(lexicode.dual(code), random)
    assert lexicode.equivalent(code, dual) is None
    found = lexicode.equivalent(code, dual, with_duality=True)
    assert found.dual
    assert maps_onto(found, code, dual)


def test_codes_with_one_graph_of_points_and_words_may_differ():
    """Three disjoint lines can span four, five or six dimensions."""
    rows = np.eye(6, dtype=int)
    wide, narrow = (
        Code.from_matrices([rows[:2], rows[2:4], third], 2) for third in (rows[4:], rows[:2] + rows[2:4])
    )
    assert lexicode.equivalent(wide, narrow) is None


def test_the_hyperplanes_come_in_when_a_map_is_no_collineation(monkeypatch, random):
    monkeypatch.setattr(Incidence, "_has_twins", lambda _: False)
    spread = lexicode.construct(2, 4, 2, 4)
    assert lexicode.symmetry(spread).group_order == 360
    copy = in_another_basis(spread, random)
    assert maps_onto(lexicode.equivalent(spread, copy), spread, copy)


def test_a_wrong_answer_of_the_library_is_never_reported(monkeypatch, random):
    code, shear = lexicode.load(ROOT / "results/g2_6_3_d4.json"), np.tri(6, dtype=np.uint8)
    monkeypatch.setattr(maps, "_ask", lambda *_: [None])
    monkeypatch.setattr(Incidence, "collineations", lambda *_: Group(2, shear[None], (0,)))
    for call in (lambda: lexicode.symmetry(code), lambda: lexicode.equivalent(code, code)):
        with pytest.raises(InputError, match="refused a map"):
            call()


def test_the_commands(cli, random):
    stored = ROOT / "results/g2_6_3_d4.json"
    np.save("other.npy", in_another_basis(lexicode.load(stored), random).matrices)
    facts = cli(f"symmetry {stored} --json").json
    assert (facts["group_order"], sum(int(it) * count for it, count in facts["orbit_lengths"].items())) == (
        168,
        77,
    )
    assert naive.is_invariant(lexicode.load(stored).matrices, facts["generators"], facts["frobenius"], 2)
    ran = cli(f"equivalent {stored} other.npy --json")
    found = lexicode.Equivalence(*(ran.json[it] for it in ("matrix", "frobenius", "dual")))
    assert ran.status == 0
    assert maps_onto(found, lexicode.load(stored), lexicode.load("other.npy", q=2))
    ran = cli(f"equivalent {stored} {ROOT}/results/g2_7_3_d4.json")
    assert (ran.status, ran.out) == (1, "not equivalent: one is in G_2(6,3), and the other in G_2(7,3)\n")


def test_refusals(cli, tmp_path):
    (tmp_path / "twice.txt").write_text("1000 0100\n0010 0001\n1100 0100\n")
    assert cli("symmetry twice.txt -q 2").refused("words 1 and 3 are one subspace")
    (tmp_path / "close.txt").write_text("1000 0100\n1000 0001\n")
    assert cli("symmetry close.txt -q 2 -d 4 -o out.json").refused("not a valid code")
    assert cli("symmetry close.txt -q 2 -o out.txt").refused("end its name in .json")
    lexicode.construct(2, 19, 3, 4, output="long.h5")
    assert cli("symmetry long.h5").refused("at most 65536 points")
    lexicode.construct(2, 12, 6, 4, output="many.h5")
    assert cli("equivalent many.h5 many.h5").refused("past the limit of 2^26")
    assert not (tmp_path / "out.json").exists()


def test_the_time_limit_stops_the_library(cli):
    lexicode.construct(2, 12, 2, 4, output="spread.h5")
    ran = cli("symmetry spread.h5 --time-limit 0")
    assert (ran.status, ran.out, ran.err) == (3, "", "lexicode: stopped at the time limit, with no answer\n")
