import galois
import numpy as np
import pytest

import lexicode
from lexicode import GF, InputError

PRIME_POWERS = [q for q in range(2, 257) if galois.is_prime_power(q)]


def test_every_field_against_galois(random):
    assert len(PRIME_POWERS) == 70
    for q in PRIME_POWERS:
        ours, (p,), (m,) = GF(q), *galois.factors(q)
        x = np.arange(q)
        if m == 1:
            assert ours.polynomial == (q - galois.primitive_root(q), 1)
            assert (ours.multiply(x[:, None], x) == x[:, None] * x % q).all()
            assert (ours.add(x[:, None], x) == (x[:, None] + x) % q).all()
        galois.GF(p, compile="python-calculate")
        theirs = galois.GF(q, compile="python-calculate")
        assert m == 1 or ours.polynomial == tuple(theirs.irreducible_poly.coeffs.tolist()[::-1])
        a, b = np.tile(x, 3), random.integers(0, q, 3 * q)
        assert ours.add(a, b).tolist() == (theirs(a) + theirs(b)).tolist()
        assert ours.subtract(a, b).tolist() == (theirs(a) - theirs(b)).tolist()
        assert ours.multiply(a, b).tolist() == (theirs(a) * theirs(b)).tolist()
        assert (ours.multiply(x[1:], ours.inverse(x[1:])) == 1).all()


def test_other_sizes_are_refused():
    for q in set(range(-1, 300)) - set(PRIME_POWERS):
        with pytest.raises(InputError, match="prime power"):
            GF(q)


def test_galois_arrays_are_read_and_left_alone():
    field = galois.GF(16, compile="python-calculate")
    matrix = field.Random((3, 5), seed=1)
    before = matrix.copy()
    assert lexicode.rref(matrix, 16).tolist() == before.row_reduce().tolist()
    assert (matrix == before).all()
    with pytest.raises(InputError, match=r"over GF\(16\), not GF\(17\)"):
        lexicode.rank(matrix, 17)
    other = galois.GF(16, irreducible_poly="x^4 + x^3 + 1", compile="python-calculate")
    with pytest.raises(InputError, match="Conway"):
        lexicode.rank([other([1, 2])], 16)


@pytest.mark.parametrize("entry", [3, -1, 256, 2**70, 0.5, float("nan"), "1", None])
def test_entries_outside_the_field(entry):
    with pytest.raises(InputError, match=r"outside GF|whole numbers"):
        lexicode.rank([[1, entry]], 3)
