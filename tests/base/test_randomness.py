from collections import Counter

import numpy as np

import lexicode
from lexicode.base import randomness
from lexicode.base.hashing import scramble
from lexicode.base.randomness import Random


def test_the_stream_is_splitmix64_and_that_of_the_kernels():
    assert randomness._output(1) == 0xE220A8397B1DCDAF  # the first output for the seed 0
    assert [randomness._output(it + 1) for it in range(9)] == [scramble(it) % 2**64 for it in range(9)]


def test_many_lots_at_once_are_the_same_as_one_by_one():
    one, other = Random("a"), Random("a")
    assert [*one.lots(50), one.random()] == [other.random() for _ in range(51)]
    assert Random("a").random() != Random("b").random()


def test_draws_are_uniform():
    random = Random(1)
    for counts, kinds in (
        (Counter(random.randrange(3 * 2**70) >> 70 for _ in range(6000)), 3),
        (Counter(random.randint(2, 6) for _ in range(6000)), 5),
        (Counter(tuple(random.sample("abc", 2)) for _ in range(6000)), 6),
    ):
        assert len(counts) == kinds and all(abs(it * kinds - 6000) < 600 for it in counts.values())


def test_a_search_uses_no_other_generator(monkeypatch):
    monkeypatch.delattr(np.random, "default_rng")
    monkeypatch.setattr("random.Random.seed", None)
    assert len(lexicode.improve(lexicode.search(2, 7, 3, 4), steps=50_000, threads=1)) > 291
