import csv
from pathlib import Path

import numpy as np
import pytest

import lexicode
from lexicode.runs.sweeps.grid import read_plan
from tests.support import ROOT

SHORT, LONG = [2, 8, 4, 4], [2, 16, 4, 4]


def sweep(cli, cases, find, flags="--json"):
    Path("hunt.toml").write_text(f"cases = {cases}\n[find]\n{find}\n")
    return cli(f"sweep hunt.toml -o out {flags}")


def test_a_short_code_serves_a_long_one_and_a_rerun_does_nothing(cli):
    ran = sweep(cli, [LONG, SHORT], "steps = 250_000\nrandom_seed = [1, 2]")
    short, long = ran.json["cases"]
    assert ran.status == 0
    assert short["found"] > lexicode.construct(*SHORT).size
    assert long["found"] >= lexicode.construct(*LONG, using=f"out/{short['file']}").size > long["lower"]
    assert {tuple(SHORT), (2, 12, 4, 4)} < set(map(tuple, short["raised"]))
    for case in short["raised"]:
        assert lexicode.construct(*case, using=f"out/{short['file']}").size > lexicode.construct(*case).size
    stamps = {path: path.stat().st_mtime_ns for path in Path("out").glob("*.h5")}
    again = sweep(cli, [LONG, SHORT], "steps = 30_000\nrandom_seed = [1, 2]", "")
    assert (again.err.count("done before"), len(stamps)) == (4, 4)
    assert stamps == {path: path.stat().st_mtime_ns for path in stamps}
    assert "the code for (2,8,4,4) raises" in again.out
    with open("out/summary.csv", newline="") as file:
        assert "(2,12,4,4)" in next(csv.DictReader(file))["raised"]


def test_a_larger_budget_goes_on_to_the_code_of_one_long_run(cli):
    for steps in (5000, 60_000):
        assert sweep(cli, [[2, 8, 3, 4]], f"steps = {steps}").status == 0
    alone = lexicode.find(2, 8, 3, 4, steps=60_000)
    assert np.array_equal(lexicode.load("out/g2_8_3_d4_find_r0.h5").indices, alone.indices)


@pytest.mark.parametrize(("case", "part"), [([2, 10, 3, 4], "g2_7_3_d4.json"), (LONG, "g2_8_4_d4.json")])
def test_a_finished_run_takes_in_better_parts(case, part, cli):
    path = ROOT / "results" / part
    before = sweep(cli, [case], "steps = 1").json["cases"][0]["found"]
    ran = sweep(cli, [case], f"steps = 1\nusing = '{path}'")
    assert ran.json["cases"][0]["found"] == lexicode.construct(*case, using=path).size > before
    assert sweep(cli, [case], f"steps = 50\nusing = '{path}'").json["cases"][0]["found"] > before


def test_a_failed_run_stops_no_other_and_feeds_none(cli):
    Path("out").mkdir()
    lexicode.load(ROOT / "results/g2_8_4_d4.json").save("out/g2_8_4_d4_find_r0.h5")
    ran = sweep(cli, [SHORT, LONG], "steps = 1")
    assert (ran.status, ran.err.count("FAILED")) == (1, 1)
    assert [row["found"] for row in ran.json["cases"]] == [lexicode.construct(*LONG).size]


@pytest.mark.parametrize(
    ("find", "cause"),
    [
        ("step = 5", "[find]: unknown config key 'step'"),
        ("steps = 0", "[find]: steps must be at least 1"),
        ("steps = [1, 2]", "[find]: steps must be a whole number"),
        ("steps = 5\ntime_limit = 5", "one budget"),
        ("time_limit = 'soon'", "time_limit"),
        ("random_seed = []", "random_seed has no values"),
        ("random_seed = { from = 1, to = 10_000_000 }", "limit"),
        ("using = 'nowhere'", "does not exist"),
        ("using = 5", "using must be text"),
    ],
)
def test_a_bad_table_is_refused_before_any_run(find, cause, cli):
    assert sweep(cli, [SHORT], find).refused(cause)
    assert not Path("out").exists()


def test_a_code_and_its_dual_do_not_hide_each_other(cli):
    rows = sweep(cli, [[2, 7, 3, 4], [2, 7, 4, 4]], "steps = 20_000").json["cases"]
    assert all([2, 10, 3, 4] in row["raised"] for row in rows)


def test_our_own_hunt_has_only_finds():
    plan = read_plan(ROOT / "configs/hunt.toml")
    assert plan.finds
    assert not plan.searches
    assert not plan.skipped
