import itertools
from collections import Counter

from lexicode import alphas, gaussian, partitions_in_box


def test_partitions_against_enumeration():
    for k, eta in itertools.product(range(6), repeat=2):
        sizes = Counter(map(sum, itertools.combinations_with_replacement(range(k + 1), eta)))
        assert [partitions_in_box(m, k, eta) for m in range(-2, 28)] == [sizes[m] for m in range(-2, 28)]


def test_alphas_sum_to_the_gaussian_coefficient():
    for q, n, k in ((2, 8, 4), (3, 9, 2), (256, 5, 5), (2, 60, 27)):
        assert sum(alpha * q**size for size, alpha in enumerate(alphas(n, k))) == gaussian(q, n, k)
    assert [gaussian(2, 4, k) for k in range(-1, 6)] == [0, 1, 15, 35, 15, 1, 0]
