import csv
import re

import pytest

import lexicode
from lexicode.codes.bounds.published import published
from tests.support import ORDERS, ROOT

RESULTS = ROOT / "results"


def rows_of(name):
    with (RESULTS / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def case_of(row):
    return tuple(int(row[name]) for name in "qnkd")


CODES = rows_of("codes.csv")


@pytest.mark.parametrize("row", CODES, ids=lambda row: row["file"])
def test_a_stored_code_is_what_the_tables_say(row):
    found = lexicode.verify(RESULTS / row["file"])
    assert found.ok
    assert (found.q, found.n, found.k, found.minimum_distance) == case_of(row)
    assert found.size == int(row["size"])

    limits = lexicode.bounds(*case_of(row))
    traced = limits.published.lower if limits.published else ""
    size = f"**{found.size}**" if traced and found.size > traced else found.size
    line = "| ({},{},{},{}) | {} | {} | {} |".format(*case_of(row), size, traced, limits.proved_upper)
    assert re.search(
        rf"{re.escape(line)}.*\({row['file']}\)", (RESULTS / "README.md").read_text(encoding="utf-8")
    )

    runs = [run for run in rows_of("runs.csv") if case_of(run) == case_of(row)]
    assert max(int(run["size"]) for run in runs) == found.size
    assert row["command"].endswith(f"--random-seed {row['random_seed']} --steps {row['steps']}")


def test_the_folder_has_no_unlisted_code():
    files = [*RESULTS.glob("*.h5"), *RESULTS.glob("*.json")]
    assert {path.name for path in files} == {row["file"] for row in CODES}
    assert sum(path.stat().st_size for path in RESULTS.iterdir()) <= 20 * 10**6


def test_the_front_page_lists_just_the_codes_that_pass_a_published_size():
    gains = {
        (case, int(row["size"]), published()[case].lower)
        for row in CODES
        if (case := case_of(row)) in published() and int(row["size"]) > published()[case].lower
    }
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"\| \(([\d,]+)\) \| (\d+) \| (\d+) \|", page)
    assert {
        (tuple(map(int, case.split(","))), int(ours), int(theirs)) for case, ours, theirs in listed
    } == gains


def test_every_published_size_is_reached():
    stored = {case_of(row): int(row["size"]) for row in CODES}
    for case, theirs in published().items():
        assert max(stored.get(case, 0), lexicode.bounds(*case).constructed) >= theirs.lower


@pytest.mark.parametrize(
    "row", sorted(CODES, key=lambda row: int(row["steps"]))[:2], ids=lambda row: row["file"]
)
def test_the_shortest_commands_give_their_sizes_again(row, cli):
    """The words may differ: each row names the version that made them."""
    assert cli(f"{row['command'].removeprefix('lexicode')} --json").json["size"] == int(row["size"])
    for order in ORDERS:
        assert len(lexicode.search(*case_of(row), order)) == int(row[f"{order}_lexicode"])
