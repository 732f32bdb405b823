from collections import Counter

import numpy as np
import pytest

import lexicode
from lexicode.base import randomness
from lexicode.base.hashing import scramble
from lexicode.base.randomness import Random


@pytest.mark.filterwarnings("ignore:overflow")
def test_lots_come_from_splitmix64_like_the_kernels_numbers():
    outputs = randomness._split_mix(np.arange(1, 10, dtype=np.uint64)).tolist()
    assert outputs[0] == 0xE220A8397B1DCDAF  # the first for the seed 0
    assert outputs == [int(scramble(it)) % 2**64 for it in range(9)]


def test_the_draws_for_a_seed_never_change():
    random = Random("0 task 1")
    drawn = [
        random.randrange(10**20),
        random.sample(range(9), 2),
        random.choices("abc", k=2),
        random.lots(1)[0],
    ]
    assert drawn == [77283644555153441117, [3, 4], ["b", "c"], 0.5209339139197465]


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
    for name in ("_randbelow", "choices", "sample", "randbytes"):
        monkeypatch.setattr(f"random.Random.{name}", None)
    assert len(lexicode.improve(lexicode.search(2, 7, 3, 4, "extended"), steps=300_000, threads=1)) > len(
        lexicode.search(2, 7, 3, 4)
    )
