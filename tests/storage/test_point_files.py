"""Words that are given by their points, or by exponents of a root."""

import numpy as np
import pytest

import lexicode
from tests import naive
from tests.small_files import U, V, read, rows, write


@pytest.mark.parametrize("q", [2, 3, 4])
def test_words_as_their_points(q, random):
    code = lexicode.search(q, 5, 2, 4)
    combinations = list(naive.subspaces(q, 2, 1))
    points = [[naive.moved(it, word.tolist(), 0, q)[0] for it in combinations] for word in code]
    points = np.array(points)[:, random.permutation(q + 1)]
    np.save("points.npy", points)
    uneven = [word[: 2 + at % q] for at, word in enumerate(points.tolist())]
    for text in (uneven, {"words": uneven}, "\n\n".join(map(rows, uneven))):
        assert np.array_equal(read(text, q=q, points=True).matrices, code.matrices)
    assert np.array_equal(lexicode.load("points.npy", q=q, points=True).matrices, code.matrices)


def test_points_that_span_too_little_or_too_much(cli):
    flags = "-q 2 -n 4 -d 4 --points --row-integers left-low"
    assert "word 2 has rank 1" in cli(f"verify {write('low', '1 2 3' + chr(10) + '4 4 0')} {flags}").out
    assert cli(f"verify {write('high', '1 2 3' + chr(10) + '4 8 13')} {flags}").refused("line 2")
    assert cli(f"verify {write('rows', rows(U + V))} -q 2 --points").refused("-k")


@pytest.mark.parametrize(
    ("q", "polynomial", "word", "size"),
    [
        (2, "x^6+x+1", [0, 9, 18], 9),
        (2, "1,1,0,0,1", [0, 5], 5),
        (3, "x^4 - x - 1", [0, 10, 20, 30], 10),
        (4, "x^4 + x^2 + w*x + w^2", [0, 17], 17),
    ],
)
def test_a_subfield_as_exponents_gives_a_spread(q, polynomial, word, size):
    for text in (str(word), rows([word]), {"words": [word]}, f"{{{rows([word], entries=',')}}}"):
        for group in ("singer", "singer-normalizer"):
            code = read(text, q=q, powers_of=polynomial, orbits_of=group)
            assert len(code) == size and lexicode.verify(code).minimum_distance == 2 * code.k


def test_bad_powers(cli):
    for text, flags, cause in (
        ("0 5", "x^4+x^3+x^2+x+1", "not primitive"),
        ("0 5", "x^4+x+1 -n 5", "degree 4"),
        ("0 16", "x^4+x+1", "from 0 to 15"),
        ("0 5", "x^41+x^3+1", "too high"),
        ("0 5", "banana", "--powers-of"),
        ("0 5", "x^4+x+1 --row-integers left-low", "goes with none"),
    ):
        assert cli(f"verify {write('code', text)} -q 2 --powers-of {flags}").refused(cause)


@pytest.mark.parametrize(
    "text",
    [
        "[0,5,10; 1,6,11]",
        "0 5 10; 1 6 11",
        "2\xd73 Matrix{Int64}:\n 0  5  10\n 1  6  11",
        "     [,1] [,2] [,3]\n[1,]    0    5   10\n[2,]    1    6   11",
        "[[1]]\n[1]  0  5\n[3] 10\n\n[[2]]\n[1]  1  6 11\n",
        "0;5;10\n1;6;11",
    ],
)
def test_a_table_of_exponents_has_a_word_in_each_row(text):
    expected = read([[0, 5], [1, 6]], q=2, powers_of="x^4+x+1")
    assert np.array_equal(read(text, q=2, powers_of="x^4+x+1").matrices, expected.matrices)
